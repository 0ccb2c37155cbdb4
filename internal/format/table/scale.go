package table

import (
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

func checkScaling(s protocol.Scaling) error {
	if len(s.Mean) != len(s.Scale) {
		return usage.Errorf(usage.BadOption, "`scale` needs a mean and a scale for each column, and has %d and %d", len(s.Mean), len(s.Scale))
	}
	for j, scale := range s.Scale {
		if !(scale > 0 && scale <= math.MaxFloat64 && math.Abs(s.Mean[j]) <= math.MaxFloat64) {
			return usage.Errorf(usage.BadOption, "`scale` needs finite means and positive scales, and its pair %d is %v and %v; give a constant column the scale 1", j+1, s.Mean[j], scale)
		}
	}
	return nil
}

// Rescale scales rows in place. Each value takes one subtraction and one division, which
// round alike on every machine, and as in scikit-learn.
func Rescale(values []float64, s protocol.Scaling, columns []string) error {
	for row := range slices.Chunk(values, len(s.Scale)) {
		for j, x := range row {
			if row[j] = (x - s.Mean[j]) / s.Scale[j]; math.IsInf(row[j], 0) {
				return Problemf("%v in column %s is too large for float64 after `scale`; give that column a larger scale", x, Quote(columns[j])).Because(usage.BadData)
			}
		}
	}
	return nil
}

// finished puts the chosen keys into each row, and scales it, before fn sees it.
func (r *Reader) finished(fn func(Batch) error) func(Batch) error {
	scaling := r.plan.Scale
	if scaling.IsZero() && r.chosenKeys == nil {
		return fn
	}
	var values []float64
	return func(b Batch) error {
		if values = values[:0]; r.chosenKeys == nil {
			values = append(values, b.Values...)
		}
		for at := 0; at < len(b.Values) && r.chosenKeys != nil; at += r.plan.dimension {
			start := len(values)
			values = append(values, b.Values[at:at+r.plan.dimension]...)
			for _, key := range r.chosenKeys {
				values = slices.Insert(values, start+key.slot, key.value)
			}
		}
		if b.Values = values; !scaling.IsZero() {
			if err := Rescale(values, scaling, r.schema.Columns); err != nil {
				return err
			}
		}
		return fn(b)
	}
}
