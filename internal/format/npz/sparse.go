package npz

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"math"

	"github.com/sketchproof/sketchproof/internal/format/container"
	"github.com/sketchproof/sketchproof/internal/format/npy"
	"github.com/sketchproof/sketchproof/internal/format/table"
)

func errSparse() error {
	return table.Problemf("the sparse matrix is damaged: its arrays do not fit together; save it again")
}

// sparse reads the arrays of scipy.sparse.save_npz side by side. It keeps the first error.
type sparse struct {
	archive
	settings *table.Settings
	opened   []func() (float64, error)
	err      error
}

// array returns a function that gives each value in turn.
func (r *sparse) array(name string) func() float64 {
	var next func() (float64, error)
	if r.err == nil && r.archive[name] == nil {
		r.err = errSparse()
	}
	if r.err == nil {
		var in *table.Input
		if in, r.err = container.Open(r.archive[name]); r.err == nil {
			next, r.err = npy.Values(in, r.settings.RoundIntegers)
			r.opened = append(r.opened, next)
		}
	}
	return func() (v float64) {
		if r.err == nil {
			v, r.err = next()
		}
		return v
	}
}

// index checks that a value is a whole number from 0 to below some limit.
func (r *sparse) index(v, limit float64) int {
	if !(v >= 0 && v < limit && v == math.Trunc(v)) {
		r.err = cmp.Or(r.err, errSparse())
		return 0
	}
	return int(v)
}

// finish checks that every array has ended, which also checks their sums.
func (r *sparse) finish() error {
	for _, next := range r.opened {
		if r.err != nil && r.err != io.EOF { //nolint:errorlint // Values returns it bare
			return r.err
		}
		if _, err := next(); r.err != nil || err == nil {
			return errSparse()
		} else if err != io.EOF { //nolint:errorlint // as above
			return err
		}
	}
	return r.err
}

func (a archive) openSparse(m *table.Matrix, s *table.Settings) error {
	in, err := container.Open(a["format"])
	if err != nil {
		return err
	}
	text := bytes.ReplaceAll(in.Head, []byte{0}, nil) // a string of bytes or of UTF-32
	layout := string(text[max(len(text)-3, 0):])
	if layout != "csr" && layout != "csc" && layout != "coo" {
		return table.Problemf("the sparse matrix has the layout %s; save matrix.tocsr()", table.Quote(layout))
	}
	r := &sparse{archive: a, settings: s}
	side := r.array("shape")
	rows, columns := r.index(side(), 1<<53), r.index(side(), 1<<53)
	if err := r.finish(); err != nil {
		return err
	}
	if rows == 0 || columns == 0 {
		return table.NoRows("the matrix is empty")
	}
	m.SetReader(true, func(ctx context.Context, fn func(table.Entries) error) ([]string, error) {
		return nil, (&sparse{archive: a, settings: s}).read(ctx, layout, rows, columns, fn)
	})
	return m.SetShape(int64(rows), int64(columns)).OrNil()
}

func (r *sparse) read(ctx context.Context, layout string, rows, columns int, fn func(table.Entries) error) error {
	var batch table.Entries
	flush := func() {
		if r.err = cmp.Or(r.err, ctx.Err()); r.err == nil && len(batch.Values) > 0 {
			r.err = fn(batch)
		}
		batch.Rows, batch.Columns, batch.Values = batch.Rows[:0], batch.Columns[:0], batch.Values[:0]
	}
	value := r.array("data")
	add := func(row, column, v float64) {
		i, j := r.index(row, float64(rows)), r.index(column, float64(columns))
		if v == r.settings.MissingValue {
			v = math.NaN()
		}
		if v-v != 0 {
			fault := r.settings.ErrNotFinite(v)
			fault.Row, r.err = int64(i)+1, cmp.Or(r.err, error(fault))
		}
		batch.Rows, batch.Columns, batch.Values = append(batch.Rows, i), append(batch.Columns, j), append(batch.Values, v)
		if len(batch.Values) == table.BatchValues {
			flush()
		}
	}
	if layout == "coo" {
		row, column := r.array("row"), r.array("col")
		for r.err == nil {
			v := value()
			if errors.Is(r.err, io.EOF) {
				r.err = nil
				break
			}
			add(row(), column(), v)
		}
	} else { // a line is a row or a column, and indptr counts the entries before each
		lines, place, start := rows, r.array("indices"), r.array("indptr")
		if layout == "csc" {
			lines = columns
		}
		for line, done := 0, r.index(start(), 1); line < lines && r.err == nil; line++ {
			end := done + r.index(start()-float64(done), 1<<53)
			for ; done < end && r.err == nil; done++ {
				if layout == "csc" {
					add(place(), float64(line), value())
				} else {
					add(float64(line), place(), value())
				}
			}
		}
	}
	flush()
	return r.finish()
}
