// Package matrixfile opens a matrix as both sides read it.
package matrixfile

import (
	"context"
	"io"
	"maps"

	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// Symmetrize is the dialect setting that, if "yes", reads a matrix as (A + Aᵀ)/2.
const Symmetrize = table.Symmetrize

// A File is a matrix as both sides read it. Its methods are those of [table.Matrix].
type File interface {
	Shape() (rows, columns int)
	Sparse() bool
	Notes() []string
	Each(ctx context.Context, fn func(table.Entries) error) error
}

// Open is [table.OpenMatrix] with the setting [Symmetrize].
func Open(name string, r io.Reader, o table.Options) (File, error) {
	setting := o.Dialect[Symmetrize]
	if setting != "" && setting != "auto" && setting != "yes" && setting != "no" {
		return nil, usage.Errorf(usage.BadOption, "`symmetrize` is yes or no, not %q", setting)
	}
	o.Dialect = maps.Clone(o.Dialect)
	delete(o.Dialect, Symmetrize)
	file, err := table.OpenMatrix(name, r, o)
	if err != nil {
		return nil, err
	}
	if setting != "yes" {
		return file, nil
	}
	s := symmetrized{file, name}
	return s, s.checkSquare()
}

// symmetrized lists each entry halved at both places. Repeated entries add exactly, so no sum is rounded.
type symmetrized struct {
	*table.Matrix
	name string
}

func (s symmetrized) Shape() (rows, columns int) {
	_, columns = s.Matrix.Shape()
	return columns, columns
}

func (symmetrized) Sparse() bool { return true }

func (s symmetrized) checkSquare() error {
	if rows, columns := s.Matrix.Shape(); rows >= 0 && rows != columns {
		return usage.Errorf(usage.BadData, "`symmetrize` needs a square matrix, and %s is %d×%d", s.name, rows, columns)
	}
	return nil
}

func (s symmetrized) Each(ctx context.Context, fn func(table.Entries) error) error {
	n, _ := s.Shape()
	var out table.Entries
	err := s.Matrix.Each(ctx, func(in table.Entries) error {
		out.Rows, out.Columns, out.Values = out.Rows[:0], out.Columns[:0], out.Values[:0]
		for k, x := range in.Values {
			switch i, j := in.At(k); {
			case i >= n || x == 0: // a text file with too many rows is refused at its end
			case i == j:
				out.Rows, out.Columns, out.Values = append(out.Rows, i), append(out.Columns, j), append(out.Values, x)
			default:
				half := float64(x / 2)
				if i > j { // half a subnormal may round: this one rounds the other way, so equal twins stay whole
					half = x - half
				}
				out.Rows, out.Columns, out.Values = append(out.Rows, i, j), append(out.Columns, j, i), append(out.Values, half, half)
			}
		}
		return fn(out)
	})
	if err != nil {
		return err
	}
	return s.checkSquare()
}
