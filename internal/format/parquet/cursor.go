package parquet

import (
	"errors"
	"fmt"
	"io"
	"math"

	"github.com/parquet-go/parquet-go"

	"github.com/sketchproof/sketchproof/internal/format/table"
)

// valueStream reads one stored column through some row groups.
type valueStream struct {
	file       *file
	group, end int // the next row group, and the one after the last
	column     *parquet.Column
	budget     *budget
	pages      *checkedPages
	page       parquet.Page
	reader     parquet.ValueReader
	buffer     [128]parquet.Value
	ready      []parquet.Value
}

// peek returns the next value, which is valid until advance, or io.EOF.
func (s *valueStream) peek() (*parquet.Value, error) {
	for len(s.ready) == 0 {
		if err := s.refill(); err != nil {
			return nil, err
		}
	}
	return &s.ready[0], nil
}

func (s *valueStream) advance() { s.ready = s.ready[1:] }

func (s *valueStream) refill() error {
	switch {
	case s.reader != nil:
		n, err := s.reader.ReadValues(s.buffer[:])
		if s.ready = s.buffer[:n]; n == 0 || err != nil {
			s.reader = nil
		}
		if !errors.Is(err, io.EOF) {
			return err
		}
	case s.pages != nil:
		s.releasePage()
		page, err := s.pages.next()
		if errors.Is(err, io.EOF) {
			s.close()
			return nil
		}
		if err != nil {
			return err
		}
		s.page, s.reader = page, page.Values()
	case s.group == s.end:
		return io.EOF
	default:
		pages, err := s.file.openPages(s.group, s.column, s.budget)
		if err != nil {
			return err
		}
		s.pages = pages
		s.group++
	}
	return nil
}

func (s *valueStream) releasePage() {
	if s.page != nil {
		parquet.Release(s.page)
		s.page = nil
	}
}

func (s *valueStream) close() {
	s.releasePage()
	if s.pages != nil {
		s.pages.close()
		s.pages = nil
	}
}

// columnCursor copies one stored column into its slots of each row.
type columnCursor struct {
	*leaf
	values valueStream
	slots  []int // of each item, or -1
	round  bool
}

// Cursor splits a file into parts by whole row groups.
func (f *file) Cursor(q table.Query) (table.Cursor, error) {
	groups := f.stored.RowGroups()
	first, end := len(groups)*q.Part/q.Parts, len(groups)*(q.Part+1)/q.Parts
	var left int64
	for _, group := range groups[first:end] {
		left += max(group.NumRows(), 0)
	}
	var columns []*columnCursor
	byLeaf, shared := map[*leaf]*columnCursor{}, f.newBudget()
	for slot, field := range q.Columns {
		at := f.places[field]
		if at.leaf.convert == nil {
			return nil, fmt.Errorf("column %d (%q) holds %s, not numbers; choose other --columns", field+1, at.leaf.name, f.fields[field].Example)
		}
		c := byLeaf[at.leaf]
		if c == nil {
			c = &columnCursor{leaf: at.leaf, values: valueStream{file: f, group: first, end: end, column: at.leaf.stored, budget: shared}, round: q.RoundIntegers}
			for range c.width {
				c.slots = append(c.slots, -1)
			}
			byLeaf[at.leaf], columns = c, append(columns, c)
		}
		c.slots[at.item] = slot
	}
	return func(values []float64) (rows int, err error) {
		defer guard(&err)
		stride := len(q.Columns)
		n := int(min(int64(len(values)/stride), left))
		for _, c := range columns {
			if err := c.read(values, n, stride); err != nil {
				return 0, err
			}
		}
		left -= int64(n)
		return n, nil
	}, nil
}

// read fills some rows or, given none, checks that the column has ended.
func (c *columnCursor) read(values []float64, rows, stride int) error {
	if rows == 0 {
		if _, err := c.values.peek(); !errors.Is(err, io.EOF) {
			return damaged(errors.New("a column has more values than the file has rows"))
		}
	}
	for row := range rows {
		out := values[row*stride:]
		items, err := c.readRow(out, row)
		switch {
		case err != nil:
			return err
		case items == 0:
			for _, slot := range c.slots {
				if slot >= 0 {
					out[slot] = math.NaN()
				}
			}
		case items != c.width:
			return &table.ValueError{Row: row, Column: c.field, Err: fmt.Errorf(
				"the list has %d items, and the first has %d; leave it out with --columns", items, c.width)}
		}
	}
	return nil
}

// readRow returns how many items the row has: none if its list is empty or null.
func (c *columnCursor) readRow(out []float64, row int) (items int, err error) {
	for first := true; first || c.list; first = false {
		v, err := c.values.peek()
		if !first && (errors.Is(err, io.EOF) || err == nil && v.RepetitionLevel() == 0) {
			break
		}
		if err != nil {
			return 0, damaged(err)
		}
		if !c.list || v.DefinitionLevel() >= c.itemLevel {
			if items < c.width && c.slots[items] >= 0 {
				number := math.NaN()
				if !v.IsNull() {
					if number, err = c.convert(v, c.round); err != nil {
						return 0, &table.ValueError{Row: row, Column: c.field + items, Err: err}
					}
				}
				out[c.slots[items]] = number
			}
			items++
		}
		c.values.advance()
	}
	return items, nil
}
