package cheat

import (
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/prove"
)

// Where the prover sends no tally, these tell the like lie about a cell.
var tallyCheats = []Cheat{
	{"move-bin", "Moves a point between two bins of the tally (or two cells), and keeps every round consistent.", []string{"ball", "count"}, func() prove.Hook {
		return Together(declineRoll, On(moveBin), ConsistentRounds())
	}},
	{"unlisted-outlier", "Shrinks the ball, and counts the points that it leaves out among those inside.", []string{"ball"}, func() prove.Hook {
		return Together(declineRoll, On(shrinkBall), On(unlistOutliers), ConsistentRounds())
	}},
}

func firstBin(t *prove.Tally) int {
	return max(0, slices.IndexFunc(t.Histogram, func(count int64) bool { return count > 0 }))
}

func moveBin(cover *prove.Cover) {
	if cover.Tally == nil {
		moveCount(cover)
		return
	}
	from := firstBin(cover.Tally)
	cover.Tally.Histogram[from]--
	cover.Tally.Histogram[from+1]++
}

// shrinkBall keeps one witness, which bounds nothing, and pulls the ball in toward it.
func shrinkBall(ball *prove.Ball) {
	const pull = 0.002
	anchor := ball.Witnesses[0]
	for j := range ball.Center {
		ball.Center[j] += pull * (anchor[j] - ball.Center[j])
	}
	ball.Radius *= 1 - pull/2
	ball.Lower, ball.Witnesses, ball.Weights = 0, [][]float64{anchor}, []float64{1}
}

func unlistOutliers(cover *prove.Cover) {
	var kept []prove.ListedCell
	var hidden int64
	for _, c := range cover.Cells {
		if !liesInside(cover, c) {
			hidden += c.Count
			continue
		}
		if len(kept) > 0 {
			c.Shared = c.Prefix.Shared(kept[len(kept)-1].Prefix)
		}
		kept = append(kept, c)
	}
	cover.Cells = kept
	if t := cover.Tally; t != nil {
		for value, count := range t.Histogram {
			if t.Judge(value) != shape.Inside {
				hidden, t.Histogram[value] = hidden+count, 0
			}
		}
		t.Histogram[firstBin(t)] += hidden
	} else if len(kept) > 0 {
		kept[0].Count += hidden
	}
}
