package npy

import (
	"context"
	"errors"
	"math"
	"strconv"

	"github.com/sketchproof/sketchproof/internal/format/table"
)

// openArray reads a NumPy array in its stored order, so it may be of any width.
func openArray(m *table.Matrix, in *table.Input, s *table.Settings) error {
	f, err := parseNPY(in)
	if err != nil {
		return err
	}
	read := func(ctx context.Context, fn func(table.Entries) error) error {
		stream, values := f.stream(), make([]float64, table.BatchValues)
		lines, length := m.Shape()
		if f.columnMajor {
			lines, length = length, lines
		}
		var data []byte
		for line, at, left := 0, 0, f.rows*f.columns; line < lines; {
			if len(data) == 0 {
				if data, err = stream.next(int(min(left, table.BatchValues))); err != nil {
					return err
				}
				if err := ctx.Err(); err != nil {
					return err
				}
			}
			n := min(length-at, len(data)/f.scalar.Size)
			run := table.Entries{Row: line, Column: at, Values: values[:n]}
			if f.columnMajor {
				run.Row, run.Column, run.Down = at, line, true
			}
			if err := decodeRun(run, data, f.scalar, s); err != nil {
				return err
			}
			if err := fn(run); err != nil {
				return err
			}
			data, left = data[n*f.scalar.Size:], left-int64(n)
			if at += n; at == length {
				line, at = line+1, 0
			}
		}
		return stream.end()
	}
	m.SetReader(false, func(ctx context.Context, fn func(table.Entries) error) ([]string, error) { return nil, read(ctx, fn) })
	return m.SetShape(f.rows, f.columns).OrNil()
}

func decodeRun(run table.Entries, data []byte, t table.Scalar, s *table.Settings) error {
	for i := range run.Values {
		v, err := t.Decode(data[i*t.Size:], s.RoundIntegers)
		if v == s.MissingValue {
			v = math.NaN()
		}
		if run.Values[i] = v; err == nil && math.Abs(v) <= math.MaxFloat64 {
			continue
		}
		fault, ok := errors.AsType[*table.Problem](err)
		if !ok {
			fault = s.ErrNotFinite(v)
		}
		row, column := run.At(i)
		fault.Row, fault.Column = int64(row)+1, table.PositionPrefix+strconv.Itoa(column+1)
		return fault
	}
	return nil
}
