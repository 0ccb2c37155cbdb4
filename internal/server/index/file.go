package index

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"hash/crc32"
	"os"
	"sync/atomic"

	"github.com/edsrzf/mmap-go"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/bigslice"
	"github.com/sketchproof/sketchproof/internal/server/parallel"
	"github.com/sketchproof/sketchproof/internal/server/rolled"
	"github.com/sketchproof/sketchproof/internal/server/sealtree"
)

// An index file is its heading, the arrays as they lie in memory, its contents in gob,
// and the length and CRC-32C of those. It is a cache, so another version is built again.
var heading = binary.NativeEndian.AppendUint64([]byte("sketchproof index 1\n\x00\x00\x00\x00"), 1)

const footerBytes = 8

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

type contents struct {
	Source []byte
	// Summary is that of the points, and Mask that of the keys.
	Summary                cell.Summary
	Mask                   cell.Mask
	Coords, Blocks, Excess section
	Keys                   []section
}

type section struct {
	Start, Bytes int64
	Checksum     uint32
}

type mappedFile struct {
	region mmap.MMap
	pool   *bigslice.Pool
}

// ErrStale means that a file is damaged, or is not the index that was wanted.
var ErrStale = errors.New("the index file is damaged or out of date")

// Open maps a file that [Write] made for this source, and checks all of it.
// Questions take their scratch from the pool. The caller must close the index.
func Open(file *os.File, source []byte, pool *bigslice.Pool) (ix *Index, err error) {
	region, err := mmap.Map(file, mmap.RDONLY, 0)
	if err != nil {
		return nil, err
	}
	defer func() {
		if ix == nil {
			_ = region.Unmap()
		}
	}()
	defer bigslice.Catch(&err)
	bigslice.Guard()
	c, ok := readContents(region)
	if !ok || !bytes.Equal(c.Source, source) || !intact(region, append([]section{c.Coords, c.Blocks, c.Excess}, c.Keys...)) {
		return nil, ErrStale
	}
	ix = &Index{
		moments: new(keptMoments),
		Points:  shape.Points{Dim: len(c.Mask), Coords: array[float64](region, c.Coords)},
		Summary: c.Summary, Layout: cell.NewLayout(c.Mask), mapped: &mappedFile{region, pool}, Sealed: sealtree.NewCache(), rolled: new(rolled.Cache),
	}
	for _, words := range c.Keys {
		ix.keys = append(ix.keys, array[uint64](region, words))
	}
	if excess := array[int64](region, c.Excess); len(excess) > 1 {
		ix.counts = &multiplicities{array[repeatBlock](region, c.Blocks), excess}
	}
	return ix, nil
}

// Close unmaps an index that was opened. No question may be using it.
func (ix *Index) Close() {
	if ix.mapped != nil {
		_ = ix.mapped.region.Unmap()
	}
}

func readContents(region []byte) (c contents, ok bool) {
	body, ok := bytes.CutPrefix(region, heading)
	if !ok || len(body) < footerBytes {
		return c, false
	}
	body, footer := body[:len(body)-footerBytes], body[len(body)-footerBytes:]
	length := int64(binary.LittleEndian.Uint32(footer))
	if length > int64(len(body)) {
		return c, false
	}
	encoded := body[int64(len(body))-length:]
	ok = crc32.Checksum(encoded, castagnoli) == binary.LittleEndian.Uint32(footer[4:]) && gob.NewDecoder(bytes.NewReader(encoded)).Decode(&c) == nil
	return c, ok
}

func intact(region []byte, sections []section) bool {
	var next atomic.Int64
	var damaged atomic.Bool
	parallel.Each(len(sections), parallel.Shards(len(sections), 1), func(int, int, int) {
		for i := next.Add(1) - 1; i < int64(len(sections)); i = next.Add(1) - 1 {
			if s := sections[i]; s.Start+s.Bytes > int64(len(region)) || crc32.Checksum(array[byte](region, s), castagnoli) != s.Checksum {
				damaged.Store(true)
			}
		}
	})
	return !damaged.Load()
}

func array[T any](region []byte, s section) []T {
	return bigslice.View[T](region[s.Start : s.Start+s.Bytes])
}
