package sketch

import (
	"context"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// ReadDense reads a claim of at most limit entries.
func ReadDense(ctx context.Context, in Input, limit int) (*matrix.Dense, error) {
	file, err := openMatrix(in)
	if err != nil {
		return nil, err
	}
	rows, columns := file.Shape()
	tooLarge := usage.Errorf(usage.BadClaim, "the claim %s has more than %d entries: check it in blocks", in.Name, limit)
	if int64(rows)*int64(columns) > int64(limit) {
		return nil, tooLarge
	}
	values := make([]float64, max(rows, 0)*columns)
	repeated := map[int]*matrix.Exact{} // they add exactly, and are rounded once
	err = file.Each(ctx, func(entries table.Entries) error {
		for k, x := range entries.Values {
			i, j := entries.At(k)
			for i*columns >= len(values) {
				if values = slices.Grow(values, columns)[:len(values)+columns]; len(values) > limit {
					return tooLarge
				}
			}
			at := i*columns + j
			if values[at] == 0 && repeated[at] == nil {
				values[at] = x
				continue
			}
			if repeated[at] == nil {
				repeated[at] = new(matrix.Exact).SetFloat(values[at])
			}
			values[at], _ = repeated[at].Add(new(matrix.Exact).SetFloat(x)).Float()
		}
		return nil
	})
	if at := slices.IndexFunc(values, func(x float64) bool { return math.IsInf(x, 0) }); at >= 0 && err == nil {
		err = usage.Errorf(usage.BadClaim, "the claim's entries at row %d, column %d add up to more than a float64 holds", at/columns+1, at%columns+1)
	}
	if rows, columns = file.Shape(); err == nil && len(values) == 0 {
		err = usage.Errorf(usage.BadClaim, "the claim %s is empty", in.Name)
	}
	return &matrix.Dense{Name: in.Name, Rows: rows, Columns: columns, Values: values}, err
}
