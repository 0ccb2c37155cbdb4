package table

import (
	"context"
	"io"
)

// Entries holds some entries of a matrix, counted from 0. It is valid only
// during the call that receives it. Entries at the same place add.
//
// If Rows is nil it is a dense run that starts at (Row, Column) and stays in
// one row, or in one column if Down. Otherwise Values[i] is at
// (Rows[i], Columns[i]).
type Entries struct {
	Row, Column   int
	Down          bool
	Rows, Columns []int
	Values        []float64
}

// At returns the place of Values[i].
func (e Entries) At(i int) (row, column int) {
	switch {
	case e.Rows != nil:
		return e.Rows[i], e.Columns[i]
	case e.Down:
		return e.Row + i, e.Column
	}
	return e.Row, e.Column + i
}

// Matrix reads one matrix file, once.
type Matrix struct {
	rows, columns int
	table         *Reader
}

// OpenMatrix opens a matrix file or a table.
func OpenMatrix(name string, r io.Reader, o Options) (*Matrix, error) {
	t, err := Open(name, r, o)
	if err != nil {
		return nil, err
	}
	return &Matrix{rows: -1, columns: len(t.chosen), table: t}, nil
}

// Shape returns the size. For text, rows is -1 until Each has returned.
func (m *Matrix) Shape() (rows, columns int) { return m.rows, m.columns }

// Sparse reports whether the file lists entries by their coordinates.
func (m *Matrix) Sparse() bool { return false }

// Notes says what was left out or assumed.
func (m *Matrix) Notes() []string { return m.table.schema.Notes }

// Each passes every entry to fn.
func (m *Matrix) Each(ctx context.Context, fn func(Entries) error) error {
	m.rows = 0
	_, err := m.table.Each(ctx, 1, func(_ int, b Batch) error {
		for v := b.Values; len(v) > 0; v = v[m.columns:] {
			if err := fn(Entries{Row: m.rows, Values: v[:m.columns]}); err != nil {
				return err
			}
			m.rows++
		}
		return nil
	})
	return err
}
