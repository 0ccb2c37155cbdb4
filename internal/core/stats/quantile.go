package stats

import (
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/boxes"
	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// MaxLevels is the most quantiles of one summary.
const MaxLevels = 256

// A Position is where a quantile lies among the sorted values: Share of the way from
// the value of rank Low to that of rank High. Ranks count from 0.
type Position struct {
	Low, High int64
	Share     float64
}

// Locate returns the position of a level from 0 to 1 among n values. As in NumPy, (n−1)·level is
// rounded first, so that the level 0.1 of 11 values is the second, though 0.1 is no float.
func Locate(n int64, level float64) Position {
	whole, share := math.Modf(float64(float64(n-1) * level))
	return Position{int64(whole), int64(whole) + int64(math.Ceil(share)), share}
}

// Between returns the quantile, given the values of the two ranks. It rounds as NumPy
// does, bit for bit: the conversions keep a compiler from fusing two operations.
func (p Position) Between(low, high float64) float64 {
	switch gap := high - low; {
	case !shape.Finite(gap):
		return float64(low*(1-p.Share)) + float64(high*p.Share)
	case p.Share < 0.5:
		return low + float64(gap*p.Share)
	default:
		return high - float64(gap*(1-p.Share))
	}
}

// Ranks returns, in rising order, those that the extremes and the quantiles of n values need.
func Ranks(n int64, levels []float64) []int64 {
	ranks := []int64{0, n - 1}
	for _, level := range levels {
		p := Locate(n, level)
		ranks = append(ranks, p.Low, p.High)
	}
	slices.Sort(ranks)
	return slices.Compact(ranks)
}

// RankBoxes returns two boxes for each value v of each column j: x_j < v, and x_j ≤ v.
// v has the rank k exactly if the first holds at most k points, and the second more.
func RankBoxes(values [][]float64) (all []boxes.Box) {
	for j, column := range values {
		for _, v := range column {
			all = append(all, boxes.Box{{Column: j, Lo: math.Inf(-1), Hi: shape.Below(v)}}, boxes.Box{{Column: j, Lo: math.Inf(-1), Hi: v}})
		}
	}
	return all
}
