package cheat

import (
	"context"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/core/sumcheck"
	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/server/memshard"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

var cellCheats = []Cheat{
	{"drop-row", "Leaves a row out of its copy, and says that the checksum agrees.", cellQuestions, func() prove.Hook {
		return OnData(func(points [][]float64, counts []int64, _ cell.Mask) { counts[len(points)/2]-- })
	}},
	{"change-bit", "Changes one bit of one value, and says that the checksum agrees.", sumCheckQuestions, func() prove.Hook {
		return OnData(changeBit)
	}},
	{"tamper-round", "Alters one number in a round of the sum-check.", sumCheckQuestions, func() prove.Hook {
		return Together(declineRoll, On(func(round *prove.Round) {
			if round.Number == 0 {
				round.Message[0] = field.Add(round.Message[0], field.One)
			}
		}))
	}},
	{"false-count", "Moves a point from one cell or box to another, then keeps every round consistent with the lie.", sumCheckQuestions, func() prove.Hook {
		return Together(declineRoll, On(moveCount), OnSealSteps(moveSealedCount), On(miscountBox), ConsistentRounds())
	}},
}

// ConsistentRounds makes every round add up to the claim before it, so that only the last check is left.
func ConsistentRounds() prove.Hook {
	return On(func(round *prove.Round) {
		round.Message[0] = field.Add(round.Message[0], field.Sub(round.Claim, sumcheck.Sum(round.Message, 2)))
	})
}

// OnData returns a hook that proves honestly about an altered copy of the data,
// and hides that the public checksum differs. New values must lie within mask.
func OnData(alter func(points [][]float64, counts []int64, mask cell.Mask)) prove.Hook {
	return On(func(data *prove.Dataset) {
		points, counts := copyRows(data.Set)
		alter(points, counts, data.Asked.Mask)
		if altered, err := newSet(points, counts); err == nil {
			data.Set, data.Matches = altered, true
		}
	})
}

func copyRows(data *shard.Set) (points [][]float64, counts []int64) {
	_ = data.Each(context.Background(), 1, func(point []float64, count int64) error { // a lie needs no more than it gets
		points, counts = append(points, slices.Clone(point)), append(counts, count)
		return nil
	})
	return points, counts
}

func newSet(points [][]float64, counts []int64) (*shard.Set, error) {
	builder := index.NewBuilder()
	builder.Add(len(points[0]), slices.Concat(points...), counts)
	ix, err := builder.Build(context.Background())
	if err != nil {
		return nil, err
	}
	return shard.Join(context.Background(), memshard.Whole(ix))
}

// changeBit clears the lowest set bit of a value.
func changeBit(points [][]float64, _ []int64, _ cell.Mask) {
	for i := range points {
		point := points[(i+len(points)/2)%len(points)]
		if j := slices.IndexFunc(point, func(x float64) bool { return x != 0 }); j >= 0 {
			m, low := cell.Split(point[j])
			point[j] = math.Copysign(math.Ldexp(float64(m&(m-1)), low-1074), point[j])
			return
		}
	}
}

// moveCount takes a point from the fullest cell, and gives it to one on the other side if there is one.
func moveCount(cover *prove.Cover) {
	cells := cover.Cells
	if len(cells) == 0 {
		return
	}
	from := 0
	for i, c := range cells {
		if c.Count > cells[from].Count {
			from = i
		}
	}
	to := slices.IndexFunc(cells, func(c prove.ListedCell) bool { return liesInside(cover, c) != liesInside(cover, cells[from]) })
	if to < 0 {
		to = (from + 1) % len(cells)
	}
	if cells[to].Count++; to != from && cells[from].Count > 1 {
		cells[from].Count--
	}
}

func liesInside(cover *prove.Cover, c prove.ListedCell) bool {
	return shape.Contains(cover.Region, cover.Corner(c))
}
