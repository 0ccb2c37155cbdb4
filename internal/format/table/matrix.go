package table

import (
	"context"
	"errors"
	"io"
	"math"
	"strconv"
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
	name          string
	rows, columns int
	sparse        bool
	notes         []string
	read          func(ctx context.Context, fn func(Entries) error) error
}

// OpenMatrix opens a Matrix Market file, a NumPy array, or the chosen columns
// of any table. A value that is missing or not finite is an error.
func OpenMatrix(name string, r io.Reader, o Options) (*Matrix, error) {
	m := &Matrix{name: name}
	if err := m.open(r, o); err != nil {
		return nil, inFile(name, err)
	}
	return m, nil
}

func (m *Matrix) open(r io.Reader, o Options) error {
	s, err := newSettings(o, true)
	if err != nil {
		return err
	}
	in, format, err := detect(r, s)
	switch {
	case err != nil:
		return err
	case o.Weight != "":
		return problemf("a matrix has no --weight")
	case format == "mtx" && len(o.Columns) > 0:
		return problemf("--columns does not apply to a Matrix Market file")
	case format == "mtx":
		return m.openMarket(in, s)
	case format == "npy" && len(o.Columns) == 0:
		return m.openArray(in, s)
	}
	return m.openRows(in, format, s)
}

// Shape returns the size. For delimited text and JSON, rows is -1 until Each
// has read the whole file.
func (m *Matrix) Shape() (rows, columns int) { return m.rows, m.columns }

// Sparse reports whether the file lists entries by their coordinates.
func (m *Matrix) Sparse() bool { return m.sparse }

// Notes says what was left out or assumed. Each may add to it.
func (m *Matrix) Notes() []string { return m.notes }

// Each passes every stored entry to fn, and its mirror image if the file holds
// one triangle. The entries are finite and lie within Shape.
func (m *Matrix) Each(ctx context.Context, fn func(Entries) error) error {
	read := m.read
	if m.read = nil; read == nil {
		return errReadTwice
	}
	return inFile(m.name, read(ctx, fn))
}

func (m *Matrix) setShape(rows, columns int64) *problem {
	if rows > maxMatrixSide || columns > maxMatrixSide {
		return problemf("the matrix is %d×%d, and the limit is %d on each side", rows, columns, maxMatrixSide)
	}
	m.rows, m.columns = int(rows), int(columns)
	return nil
}

func (m *Matrix) openRows(in *input, format string, s *settings) error {
	t, err := openTable(m.name, in, format, s)
	if err == nil {
		err = t.checkChoice()
	}
	if err != nil {
		return err
	}
	m.notes = t.schema.Notes
	m.read = func(ctx context.Context, fn func(Entries) error) error {
		row := 0
		stats, err := t.Each(ctx, 1, func(_ int, b Batch) error {
			for values := b.Values; len(values) > 0; values = values[m.columns:] {
				if err := fn(Entries{Row: row, Values: values[:m.columns]}); err != nil {
					return err
				}
				row++
			}
			return nil
		})
		if m.notes = t.schema.Notes; err != nil {
			return err
		}
		return m.setShape(stats.Rows, int64(m.columns)).orNil()
	}
	return m.setShape(t.contents.rows, int64(t.plan.dimension)).orNil()
}

// openArray reads a NumPy array in its stored order, so it may be of any width.
func (m *Matrix) openArray(in *input, s *settings) error {
	f, err := parseNPY(in)
	if err != nil {
		return err
	}
	m.read = func(ctx context.Context, fn func(Entries) error) error {
		stream, values := f.stream(), make([]float64, batchValues)
		lines, length := m.rows, m.columns
		if f.columnMajor {
			lines, length = length, lines
		}
		var data []byte
		for line, at, left := 0, 0, f.rows*f.columns; line < lines; {
			if len(data) == 0 {
				if data, err = stream.next(int(min(left, batchValues))); err != nil {
					return err
				}
				if err := ctx.Err(); err != nil {
					return err
				}
			}
			n := min(length-at, len(data)/f.scalar.size)
			run := Entries{Row: line, Column: at, Values: values[:n]}
			if f.columnMajor {
				run.Row, run.Column, run.Down = at, line, true
			}
			if err := decodeRun(run, data, f.scalar, s); err != nil {
				return err
			}
			if err := fn(run); err != nil {
				return err
			}
			data, left = data[n*f.scalar.size:], left-int64(n)
			if at += n; at == length {
				line, at = line+1, 0
			}
		}
		return stream.end()
	}
	return m.setShape(f.rows, f.columns).orNil()
}

func decodeRun(run Entries, data []byte, t scalar, s *settings) error {
	for i := range run.Values {
		v, err := t.decode(data[i*t.size:], s.roundIntegers)
		if v == s.missingValue {
			v = math.NaN()
		}
		if run.Values[i] = v; err == nil && math.Abs(v) <= math.MaxFloat64 {
			continue
		}
		fault, ok := errors.AsType[*problem](err)
		if !ok {
			fault = s.errNotFinite(v)
		}
		row, column := run.At(i)
		fault.row, fault.column = int64(row)+1, positionPrefix+strconv.Itoa(column+1)
		return fault
	}
	return nil
}
