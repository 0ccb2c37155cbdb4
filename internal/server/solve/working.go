package solve

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// A workingSet is the few points that a search reasons about, its members, and
// the data from which it draws them.
type workingSet struct {
	data    *shard.Set
	scale   float64   // a power of two that keeps squares in range
	extents []float64 // of the data, scaled

	originals [][]float64    // of each member
	rows      [][]float64    // of each member, scaled
	memberAt  map[string]int // by key

	// ctx outlives the search's budget. A failure of the data ends both.
	ctx  context.Context
	fail context.CancelCauseFunc
}

// key identifies a point.
func key(point []float64) string {
	bytes, _ := binary.Append(nil, binary.LittleEndian, point) // floats have a fixed size
	return string(bytes)
}

// search runs a search over a new working set, whose context ends with the budget.
func search[T any](ctx context.Context, data *shard.Set, budget time.Duration, run func(context.Context, *workingSet) (T, error)) (none T, err error) {
	w := &workingSet{data: data, scale: 1, memberAt: make(map[string]int)}
	w.ctx, w.fail = context.WithCancelCause(ctx)
	defer w.fail(nil)
	searching, cancel := context.WithTimeout(w.ctx, budget)
	defer cancel()
	lo, hi, err := data.Extent(ctx)
	if err != nil {
		return none, err
	}
	if _, exponent := math.Frexp(max(floats.Max(hi), -floats.Min(lo))); exponent > 400 || exponent < -100 {
		w.scale = math.Ldexp(1, min(400-exponent, 1023))
	}
	w.extents = floats.SubTo(make([]float64, data.Dim), shard.Scaled(hi, w.scale), shard.Scaled(lo, w.scale))
	w.admit(data.First)
	solution, err := run(searching, w)
	return solution, cmp.Or(context.Cause(w.ctx), err)
}

// admit makes a point of the data a member, and returns its number.
func (w *workingSet) admit(point []float64) int {
	name := key(point)
	member, known := w.memberAt[name]
	if !known {
		member = len(w.rows)
		w.memberAt[name] = member
		w.rows, w.originals = append(w.rows, shard.Scaled(point, w.scale)), append(w.originals, point)
	}
	return member
}

// highest returns the point of the data with the highest score. After a failure
// that is any member, with a score that ends the search.
func (w *workingSet) highest(s shard.Score) (point []float64, score float64) {
	far, err := w.data.Farthest(w.ctx, shard.Peak{Score: s, Scale: w.scale})
	if err != nil {
		w.fail(err)
		return w.originals[0], 0
	}
	return far[0].Point, far[0].Score
}
