package columnar

import (
	"encoding/binary"
	"errors"
	"io"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/format/table"
)

// A stream reads one leaf in one group of rows.
type stream struct {
	pages        Pages
	page         Page
	entry, value int // the next of each
}

// peek returns the next entry's mark, or io.EOF.
func (s *stream) peek() (Mark, error) {
	for s.entry == s.page.Entries {
		page, err := s.pages()
		if err != nil {
			return 0, err
		}
		s.page, s.entry, s.value = *page, 0, 0
	}
	if s.page.Marks == nil {
		return 0, nil
	}
	return s.page.Marks[s.entry], nil
}

// take passes the entry that peek saw, and returns the index of its value, or -1.
func (s *stream) take(mark Mark) int {
	if s.entry++; mark&Missing != 0 {
		return -1
	}
	s.value++
	return s.value - 1
}

// eachItem passes over a row, and counts its items. A flat column has one.
func (s *stream) eachItem(visit func(item, value int) error) (items int, err error) {
	for first := true; ; first = false {
		mark, err := s.peek()
		switch {
		case !first && (errors.Is(err, io.EOF) || err == nil && mark&Continues == 0):
			return items, nil
		case err != nil:
			return 0, err
		}
		if value := s.take(mark); mark&NoItem == 0 {
			if err := visit(items, value); err != nil {
				return 0, err
			}
			items++
		}
	}
}

// A reader copies one source into its slots of each row.
type reader struct {
	*source
	streams []stream
	slots   []int // of each item, or -1
	indices []int // of a sparse vector
}

func (r *reader) start(open func(leaf, group int) Pages, group int) {
	r.streams = r.streams[:0]
	for _, leaf := range r.leaves {
		r.streams = append(r.streams, stream{pages: open(leaf, group)})
	}
}

// fault is about an item of the current row.
func (r *reader) fault(item int, err error) error {
	return &table.ValueError{Column: r.first + item, Err: err}
}

// set puts a number in an item's slot, if it has one.
func (r *reader) set(out []float64, item int, number float64) {
	if item < len(r.slots) && r.slots[item] >= 0 {
		out[r.slots[item]] = number
	}
}

// copyValue is set for a value of a stream, which may be -1.
func (r *reader) copyValue(out []float64, item int, s *stream, value int) (err error) {
	number := math.NaN()
	if value >= 0 && item < len(r.slots) && r.slots[item] >= 0 {
		if number, err = s.page.Number(value); err != nil {
			return r.fault(item, err)
		}
	}
	r.set(out, item, number)
	return nil
}

func readList(r *reader, out []float64) (items int, err error) {
	s := &r.streams[0]
	return s.eachItem(func(item, value int) error { return r.copyValue(out, item, s, value) })
}

// firstItems returns the width of a group's first row that has a value, or 0.
func (f *file) firstItems(src *source, group int, rows int64) (items int, err error) {
	defer Guard(f.Format, &err)
	r, out := &reader{source: src, slots: []int{0}}, []float64{0}
	r.start(f.Pass(true), group)
	for ; rows > 0 && items == 0 && err == nil; rows-- {
		if items, err = src.readRow(r, out); src.flat && math.IsNaN(out[0]) {
			items = 0
		}
	}
	return items, err
}

func (f *file) readers(q table.Query) (readers []*reader, err error) {
	bySource := map[*source]*reader{}
	for slot, field := range q.Columns {
		at := f.places[field]
		switch name := table.DescribeColumn(f.fields, field); {
		case at.source.empty && (!q.MayBeNull || at.source.readRow == nil):
			return nil, table.Problemf("%s is null in every row; choose other `columns`", name)
		case at.source.readRow == nil:
			return nil, table.Problemf("%s holds %s, not numbers; choose other `columns`", name, f.fields[field].Example)
		}
		r := bySource[at.source]
		if r == nil {
			r = &reader{source: at.source, slots: slices.Repeat([]int{-1}, at.source.width)}
			bySource[at.source], readers = r, append(readers, r)
		}
		r.slots[at.item] = slot
	}
	return readers, nil
}

// Cursor splits a file into parts by whole groups of rows.
func (f *file) Cursor(q table.Query) (table.Cursor, error) {
	readers, err := f.readers(q)
	if err != nil {
		return nil, err
	}
	groups := int64(len(f.Groups))
	group, end := int(table.Share(groups, q.Part, q.Parts)), int(table.Share(groups, q.Part+1, q.Parts))
	open, stride := f.Pass(q.RoundIntegers), len(q.Columns)
	var left int64 // in the current group
	return func(values []float64) (rows int, err error) {
		defer Guard(f.Format, &err)
		for ; left == 0; group++ {
			for _, r := range readers {
				if err := r.checkEnd(); err != nil {
					return 0, err
				}
			}
			if group == end {
				return 0, nil
			}
			for _, r := range readers {
				r.start(open, group)
			}
			left = f.Groups[group]
		}
		rows = int(min(int64(len(values)/stride), left))
		for _, r := range readers {
			if err := r.read(values, rows, stride); err != nil {
				return 0, err
			}
		}
		left -= int64(rows)
		return rows, nil
	}, nil
}

func (r *reader) checkEnd() error {
	for i := range r.streams {
		if _, err := r.streams[i].peek(); !errors.Is(err, io.EOF) {
			return errors.Join(errors.New("a column does not end with its rows"), err)
		}
	}
	r.streams = r.streams[:0]
	return nil
}

func (r *reader) read(values []float64, rows, stride int) error {
	for row := 0; row < rows; row++ {
		if r.flat {
			if row = r.copyRun(values, row, rows, stride); row == rows {
				break
			}
		}
		out := values[row*stride:]
		items, err := r.readRow(r, out)
		switch {
		case err != nil:
		case items == 0:
			for item := range r.slots {
				r.set(out, item, math.NaN())
			}
		case items != r.width:
			err = r.fault(0, table.Problemf("the row has %s here, and the first has %d; choose other `columns`", table.Plural(items, "item"), r.width))
		}
		if err != nil {
			if fault, ok := errors.AsType[*table.ValueError](err); ok {
				fault.Row = row
			}
			return err
		}
	}
	return nil
}

// copyRun is the quick way through a flat column. It stops at a fault or the end of the page.
func (r *reader) copyRun(values []float64, row, rows, stride int) (next int) {
	s, slot := &r.streams[0], r.slots[0]
	entry, value, marks, number := s.entry, s.value, s.page.Marks, s.page.Number
	rows = min(rows, row+s.page.Entries-entry)
	if doubles := s.page.Doubles; doubles != nil && marks == nil {
		for ; row < rows; row, entry, value = row+1, entry+1, value+1 {
			values[row*stride+slot] = math.Float64frombits(binary.LittleEndian.Uint64(doubles[8*value:]))
		}
	}
	for ; row < rows; row, entry = row+1, entry+1 {
		if marks != nil && marks[entry] != 0 {
			values[row*stride+slot] = math.NaN()
			continue
		}
		v, err := number(value)
		if err != nil {
			break
		}
		values[row*stride+slot], value = v, value+1
	}
	s.entry, s.value = entry, value
	return row
}
