// Package vecs teaches package table to read .fvecs, .ivecs and .bvecs files, in which
// each vector follows its length as a little-endian int32. Import it for that effect.
package vecs

import (
	"encoding/binary"
	"io"
	"slices"

	"github.com/sketchproof/sketchproof/internal/format/table"
)

const lengthBytes = 4

func init() {
	for name, scalar := range map[string]table.Scalar{"fvecs": {Kind: 'f', Size: 4}, "ivecs": {Kind: 'i', Size: 4}, "bvecs": {Kind: 'u', Size: 1}} {
		table.Register(table.Format{Name: name, Open: table.OpenTyped(func(in *table.Input, s *table.Settings) (table.Typed, error) {
			return open(in, s, scalar)
		})})
	}
}

type file struct {
	in              *table.Input
	scalar          table.Scalar
	width, rowBytes int
}

func errShort() error { return table.ErrTruncated("it ends in the middle of a vector") }

func open(in *table.Input, s *table.Settings, scalar table.Scalar) (table.Typed, error) {
	if len(in.Head) < lengthBytes {
		return nil, errShort()
	}
	width := binary.LittleEndian.Uint32(in.Head)
	if width == 0 || width > uint32(s.MaxColumns) {
		return nil, table.Problemf("the first vector's length is %d, not from 1 to the limit of %d; check `format`", width, s.MaxColumns)
	}
	return &file{in, scalar, int(width), lengthBytes + int(width)*scalar.Size}, nil
}

func (f *file) Fields() []table.Field {
	return slices.Repeat([]table.Field{{Kind: table.NumberField}}, f.width)
}

// Rows counts a last vector that is cut short, so that reading reaches it.
func (f *file) Rows() int64 {
	if f.in.File == nil {
		return -1
	}
	return (f.in.File.Size() + int64(f.rowBytes) - 1) / int64(f.rowBytes)
}

func (f *file) Cursor(q table.Query) (table.Cursor, error) {
	r := f.in.Stream()
	if f.in.File != nil {
		from, to := table.Share(f.Rows(), q.Part, q.Parts), table.Share(f.Rows(), q.Part+1, q.Parts)
		r = io.NewSectionReader(f.in.File, from*int64(f.rowBytes), (to-from)*int64(f.rowBytes))
	} else if q.Parts > 1 {
		return nil, table.ErrNotSplittable
	}
	var data []byte
	return func(values []float64) (rows int, err error) {
		// Few columns may be chosen from many.
		rows = min(len(values)/len(q.Columns), max(1, table.LongHeadBytes/f.rowBytes))
		if data, _, err = table.Fill(r, data[:0], rows*f.rowBytes); err != nil || len(data) == 0 {
			return 0, err
		}
		for at := 0; at+lengthBytes <= len(data); at += f.rowBytes {
			if width := binary.LittleEndian.Uint32(data[at:]); width != uint32(f.width) {
				return 0, &table.ValueError{Row: at / f.rowBytes, Err: table.Problemf("the vector's length is %d, and the first one's is %d; check `format`", width, f.width)}
			}
		}
		if len(data)%f.rowBytes != 0 {
			return 0, errShort()
		}
		return len(data) / f.rowBytes, f.scalar.Gather(values, data[lengthBytes:], f.rowBytes, q)
	}, nil
}
