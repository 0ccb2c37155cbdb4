package arrow

import (
	"errors"
	"io"
	"strconv"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"

	"github.com/sketchproof/sketchproof/internal/format/columnar"
	"github.com/sketchproof/sketchproof/internal/format/table"
)

const (
	pageEntries = 1 << 12
	maxItems    = 1 << 22 // in a list; no table has so many columns
)

// A flattener lists the entries of one leaf of a batch, a page at a time.
type flattener struct {
	marks   []columnar.Mark
	indices []int // of the entries' values in the leaf's array
	values  arrow.Array
}

func (l leaf) pages(batch arrow.RecordBatch, round bool) columnar.Pages {
	var f flattener
	add := f.adder(batch.Column(l.path[0]), l.path[1:], l.Lists)
	page, row, rows := new(columnar.Page), 0, int(batch.NumRows())
	if blobs, ok := f.values.(interface{ Value(int) []byte }); ok {
		page.Bytes = func(i int) []byte { return blobs.Value(f.indices[i]) }
	} else if l.Spell != nil {
		var text []byte
		page.Bytes = func(i int) []byte {
			text = append(text[:0], f.values.ValueStr(f.indices[i])...)
			return text
		}
	} else {
		number := numbers(f.values, round)
		page.Number = func(i int) (float64, error) { return number(f.indices[i]) }
	}
	return func() (*columnar.Page, error) {
		if row == rows {
			return nil, io.EOF
		}
		for f.marks, f.indices = f.marks[:0], f.indices[:0]; row < rows && len(f.marks) < pageEntries; row++ {
			add(row, 0)
		}
		page.Entries, page.Marks = len(f.marks), f.marks
		return page, nil
	}
}

// adder returns a function that adds the entries of an array's i-th element.
func (f *flattener) adder(a arrow.Array, path []int, lists int) func(i int, mark columnar.Mark) {
	missing := columnar.Missing
	if lists > 0 {
		missing |= columnar.NoItem
	}
	var add func(int, columnar.Mark)
	switch a := a.(type) {
	case *array.Dictionary:
		inner := f.adder(a.Dictionary(), path, lists)
		add = func(i int, mark columnar.Mark) { inner(a.GetValueIndex(i), mark) }
	case *array.RunEndEncoded:
		inner := f.adder(a.Values(), path, lists)
		return func(i int, mark columnar.Mark) { inner(a.GetPhysicalIndex(i), mark) }
	case *array.Struct:
		add = f.adder(a.Field(path[0]), path[1:], lists)
	case array.ListLike:
		inner := f.adder(a.ListValues(), path, lists-1)
		add = func(i int, mark columnar.Mark) {
			start, end := a.ValueOffsets(i)
			if uint64(end-start) > maxItems {
				panic(errors.New("a list has an impossible length"))
			}
			if start == end {
				f.marks = append(f.marks, mark|missing)
			}
			for ; start < end; start, mark = start+1, columnar.Continues {
				inner(int(start), mark)
			}
		}
	default:
		f.values = a
		add = func(i int, mark columnar.Mark) { f.marks, f.indices = append(f.marks, mark), append(f.indices, i) }
	}
	if a.NullN() == 0 {
		return add
	}
	return func(i int, mark columnar.Mark) {
		if a.IsNull(i) {
			f.marks = append(f.marks, mark|missing)
		} else {
			add(i, mark)
		}
	}
}

func numbers(a arrow.Array, round bool) func(int) (float64, error) {
	decimal := func(digits func(int) []byte) func(int) (float64, error) {
		t, _ := a.DataType().(arrow.DecimalType)
		return func(i int) (float64, error) { return columnar.FromDecimal(digits(i), t.GetScale(), round) }
	}
	room := make([]byte, 0, 128)
	switch a := a.(type) {
	case *array.Decimal32:
		return decimal(func(i int) []byte { return strconv.AppendInt(room, int64(a.Value(i)), 10) })
	case *array.Decimal64:
		return decimal(func(i int) []byte { return strconv.AppendInt(room, int64(a.Value(i)), 10) })
	case *array.Decimal128:
		return decimal(func(i int) []byte { return a.Value(i).BigInt().Append(room, 10) })
	case *array.Decimal256:
		return decimal(func(i int) []byte { return a.Value(i).BigInt().Append(room, 10) })
	}
	t, _ := a.DataType().(arrow.FixedWidthDataType)
	scalar := table.Scalar{Kind: t.Name()[0], Size: t.Bytes()} // float, int or uint
	var data []byte
	if buffer := a.Data().Buffers()[1]; buffer != nil {
		data = buffer.Bytes()[a.Data().Offset()*scalar.Size:]
	}
	return scalar.Values(data, round)
}
