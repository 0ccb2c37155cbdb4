package table

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sketchproof/sketchproof/internal/format/number"
)

// WithCells is a Typed file that has more than numbers.
type WithCells interface {
	// Cells starts reading one column for Where or Label. Its function fills in the next
	// row's cell, whose Text it reuses. It is nil if the column is only for a Cursor.
	Cells(column int, q Query) (func(*Cell) error, error)
}

// typedRows reads a Typed file for a Plan that picks or tracks its rows.
type typedRows struct {
	*Plan
	numbers Cursor
	stride  int
	// Each of Sides has a reader of its own, or else a slot among the numbers.
	readers  []func(*Cell) error
	slots    []int
	rowsRead int64
}

// A typedPiece is what one worker took.
type typedPiece struct {
	first  int64
	values []float64
	cells  []Cell
}

func readTypedRows(ctx context.Context, file Typed, j *Job) (err error) {
	t := &typedRows{Plan: j.Plan, readers: make([]func(*Cell) error, len(j.Sides)), slots: make([]int, len(j.Sides))}
	q := Query{Columns: slices.Clone(j.Sources), Part: j.Part, Parts: j.Parts, RoundIntegers: j.RoundIntegers, MayBeNull: j.OneOfMany}
	for side, column := range j.Sides {
		if rich, ok := file.(WithCells); ok {
			if t.readers[side], err = rich.Cells(column, q); err != nil {
				return asProblem(err, j.Fields, 0)
			}
		}
		if t.readers[side] == nil && !slices.Contains(q.Columns, column) {
			q.Columns = append(q.Columns, column)
		}
		t.slots[side] = slices.Index(q.Columns, column)
	}
	if t.numbers, err = file.Cursor(q); err != nil {
		return asProblem(err, j.Fields, 0)
	}
	t.stride = len(q.Columns)
	steps := make([]step, len(j.Sinks))
	for i, s := range j.Sinks {
		var piece typedPiece
		steps[i].take = func() (bool, error) { return t.take(&piece) }
		steps[i].work = func() (int64, error) { return 0, t.deliver(&piece, s) }
	}
	return runSteps(ctx, 0, steps)
}

func (t *typedRows) take(p *typedPiece) (last bool, err error) {
	const leastRows, mostValues = 256, 1 << 20
	size := max(BatchValues/t.stride, min(leastRows, mostValues/t.stride), 1) * t.stride
	p.first, p.values = t.rowsRead, slices.Grow(p.values[:0], size)[:size]
	rows, err := t.numbers(p.values)
	if err != nil {
		return true, asProblem(err, t.Fields, t.rowsRead)
	}
	p.values, t.rowsRead = p.values[:rows*t.stride], t.rowsRead+int64(rows)
	p.cells = slices.Grow(p.cells[:0], rows*len(t.Sides))[:rows*len(t.Sides)]
	for side, read := range t.readers {
		for row := range rows {
			cell := &p.cells[row*len(t.Sides)+side]
			if *cell = (Cell{Text: cell.Text[:0]}); read == nil {
				cell.Number, cell.IsNumber = p.values[row*t.stride+t.slots[side]], true
			} else if err := read(cell); err != nil {
				return true, asProblem(&ValueError{Row: row, Column: t.Sides[side], Err: err}, t.Fields, p.first)
			}
		}
	}
	return rows == 0, nil
}

func (t *typedRows) deliver(p *typedPiece, s *Sink) error {
	s.row, s.Line, s.origin = p.first, 0, func() Place { return Place{} }
	for row := 0; row*t.stride < len(p.values); row++ {
		s.cells = p.cells[row*len(t.Sides):][:len(t.Sides)]
		admitted, fault := s.Admit()
		if admitted {
			fault = s.copyChecked(p.values[row*t.stride:][:len(t.Sources)])
		}
		if fault != nil {
			fault.Row = p.first + int64(row) + 1
			return fault
		}
		if admitted {
			if err := s.KeepUnlessMissing(); err != nil {
				return err
			}
		}
	}
	return s.release()
}

// copyChecked puts a row into the sink's space.
func (s *Sink) copyChecked(row []float64) *Problem {
	space := s.Space()
	for slot, v := range row {
		if v == s.MissingValue {
			v = math.NaN()
		}
		if space[slot] = v; v-v == 0 && slot < s.dimension {
			continue
		}
		if fault := s.check(slot, v); fault != nil {
			fault.Column = DescribeColumn(s.Fields, s.Sources[slot])
			return fault
		}
	}
	return nil
}

// SetText makes the cell a copy of text that should be in UTF-8.
func (c *Cell) SetText(text []byte) {
	// Beyond this, a text equals no condition's value and is no label.
	const most = 1 << 13
	if text = number.Trim(text); len(text) > most {
		text = text[:most]
	}
	if c.Text = append(c.Text[:0], text...); !utf8.Valid(text) {
		c.Text = append(c.Text[:0], strings.ToValidUTF8(string(text), "\ufffd")...)
	}
}

// SetNumber takes the outcome of a conversion that does not round, and keeps every digit of a large integer.
func (c *Cell) SetNumber(v float64, err error) error {
	if p, ok := errors.AsType[*Problem](err); ok && p.digits != "" {
		c.Text = append(c.Text[:0], p.digits...)
		return nil
	}
	c.Number, c.IsNumber = v, true
	return err
}
