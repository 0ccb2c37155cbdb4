package table

import (
	"context"
	"io"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// Symmetrize is a key of Options.Dialect that package matrixfile applies. A preview shows the file as it is.
const Symmetrize = "symmetrize"

// SymmetrizeFlag describes it.
var SymmetrizeFlag = Flag{Symmetrize, "read a matrix as (A + Aᵀ)/2", []string{"yes", "no"}}

// Entries are some of a matrix.
type Entries = matrix.Entries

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
	s, err := NewSettings(o, true)
	if err != nil {
		return err
	}
	in, format, err := detect(m.name, r, s)
	switch {
	case err != nil:
		return err
	case o.Weight != "":
		return Problemf("a matrix has no `weight`").Because(usage.BadOption)
	case format.OpenMatrix != nil && len(o.Columns) == 0:
		return format.OpenMatrix(m, in, s)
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

// SetReader is for a Format's OpenMatrix. The function returns further notes.
func (m *Matrix) SetReader(sparse bool, read func(ctx context.Context, fn func(Entries) error) ([]string, error)) {
	m.sparse, m.read = sparse, func(ctx context.Context, fn func(Entries) error) (err error) {
		m.notes, err = read(ctx, fn)
		return err
	}
}

// SetShape is for a Format's OpenMatrix.
func (m *Matrix) SetShape(rows, columns int64) *Problem {
	if rows > MaxMatrixSide || columns > MaxMatrixSide {
		return Problemf("the matrix is %d×%d, and the limit is %d on each side", rows, columns, MaxMatrixSide).Because(usage.OverLimit)
	}
	m.rows, m.columns = int(rows), int(columns)
	return nil
}

func (m *Matrix) openRows(in *Input, format *Format, s *Settings) error {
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
		return m.SetShape(stats.Rows, int64(m.columns)).OrNil()
	}
	return m.SetShape(t.contents.Rows, int64(t.plan.dimension)).OrNil()
}
