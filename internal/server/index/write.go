package index

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/gob"
	"hash/crc32"
	"io"
	"math"
	"math/bits"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/bigslice"
)

// A Draft is an index that is yet to be written. It may turn out to have no points.
type Draft struct {
	// Source names the data, for [Open].
	Source []byte
	Runs   []Run
	// Mask has the bits of every row. A verifier that read the same rows asks with it, so the keys use it.
	Mask cell.Mask
}

// Rows counts the points of the runs, of which some may be equal.
func (d Draft) Rows() (rows int64) {
	for _, run := range d.Runs {
		rows += int64(run.Len())
	}
	return rows
}

// Bytes is at least the size of the file's arrays.
func (d Draft) Bytes() int64 {
	_, end := d.layOut()
	return end
}

// layOut gives each array room for every row. What repeats leave unused is a hole in the file.
func (d Draft) layOut() (c contents, end int64) {
	rows, end := d.Rows(), int64(len(heading))
	next := func(words int64) section {
		const cacheLine = 64
		start := (end + cacheLine - 1) / cacheLine * cacheLine
		end = start + 8*words
		return section{Start: start}
	}
	c = contents{Source: d.Source, Mask: d.Mask, Summary: cell.NewSummary(len(d.Mask)), Coords: next(rows * int64(len(d.Mask)))}
	for range keyWords(cell.NewLayout(d.Mask)) {
		c.Keys = append(c.Keys, next(rows))
	}
	c.Blocks = next(2 * (rows/64 + 1))
	c.Excess = next(rows + 1)
	return c, end
}

// Write merges the runs into a file, a tile of points at a time. It tells progress how many points it has written.
func (d Draft) Write(ctx context.Context, file io.WriterAt, progress func(points int64)) (err error) {
	defer bigslice.Catch(&err)
	bigslice.Guard()
	if d.Rows() > math.MaxInt32 {
		return errTooMany
	}
	w := &writer{file: file, tile: Index{Layout: cell.NewLayout(d.Mask)}}
	w.contents, _ = d.layOut()
	w.append(&section{}, heading)
	w.append(&w.Excess, bigslice.Bytes([]int64{0}))

	columns := len(d.Mask)
	size := 64 * (1 + 1<<12/columns) // whole blocks of multiplicities
	merged := newMerger(append(slices.Clip(d.Runs), Run{Points: shape.Points{Dim: columns}}))
	coords, counts := make([]float64, 0, size*columns), make([]int64, 0, size)
	for written := int64(0); ; {
		point, count := merged.pop()
		if count < 0 {
			return overDeleted(point, count)
		}
		if count > 0 {
			coords, counts = append(coords, point...), append(counts, count)
		}
		if point != nil && len(counts) < size {
			continue
		}
		if err := w.addTile(ctx, shape.Points{Dim: columns, Coords: coords}, counts, point == nil); err != nil {
			return err
		}
		if point == nil {
			return w.finish()
		}
		written, coords, counts = written+int64(size), coords[:0], counts[:0]
		progress(written)
	}
}

type writer struct {
	contents
	file io.WriterAt
	err  error

	tile     Index
	repeated int   // points so far whose count is not 1
	excess   int64 // their counts, less 1 each
}

func (w *writer) append(s *section, data []byte) {
	if w.err == nil {
		if _, err := w.file.WriteAt(data, s.Start+s.Bytes); err != nil {
			w.err = bigslice.Explain(err)
		}
	}
	s.Bytes, s.Checksum = s.Bytes+int64(len(data)), crc32.Update(s.Checksum, castagnoli, data)
}

func (w *writer) addTile(ctx context.Context, points shape.Points, counts []int64, last bool) error {
	w.tile.Points = points
	if err := w.tile.computeKeys(ctx, w.tile.keys); err != nil {
		return err
	}
	if err := w.Summary.Add(points.Coords, counts); err != nil {
		return err
	}
	w.append(&w.Coords, bigslice.Bytes(points.Coords))
	for i, words := range w.tile.keys {
		w.append(&w.Keys[i], bigslice.Bytes(words))
	}

	blocks, excess := make([]repeatBlock, len(counts)/64, len(counts)/64+1), []int64(nil)
	if last {
		blocks = append(blocks, repeatBlock{})
	}
	for i, count := range counts {
		if count != 1 {
			blocks[i/64].repeated |= 1 << (i % 64)
			w.excess += count - 1
			excess = append(excess, w.excess)
		}
	}
	for b := range blocks {
		blocks[b].earlier = w.repeated
		w.repeated += bits.OnesCount64(blocks[b].repeated)
	}
	w.append(&w.Blocks, bigslice.Bytes(blocks))
	w.append(&w.Excess, bigslice.Bytes(excess))
	return w.err
}

func (w *writer) finish() error {
	var encoded bytes.Buffer
	if err := gob.NewEncoder(&encoded).Encode(w.contents); err != nil {
		return err
	}
	tail := section{Start: w.Excess.Start + w.Excess.Bytes}
	w.append(&tail, encoded.Bytes())
	w.append(&tail, binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32(nil, uint32(tail.Bytes)), tail.Checksum))
	return w.err
}
