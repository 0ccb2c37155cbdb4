package cheat

import (
	"context"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/solve"
)

var ballCheats = []Cheat{
	{"hide-outlier", "Moves the farthest point inward, and proves a smaller ball about that data.", []string{"ball"}, func() prove.Hook {
		return OnData(hideOutlier)
	}},
	{"invent-witness", "Sends a larger ball, and makes up a witness to show that it is needed.", []string{"ball"}, func() prove.Hook {
		return On(inventWitness)
	}},
}

func hideOutlier(points [][]float64, _ []int64, _ cell.Mask) {
	ctx := context.Background()
	data, err := newSet(points, nil)
	if err != nil || data.Place(ctx, data.Summary.Mask) != nil {
		return
	}
	if ball, err := solve.Ball(ctx, data); err == nil {
		heaviest := ball.Witnesses[slices.Index(ball.Weights, slices.Max(ball.Weights))]
		outlier := slices.IndexFunc(points, func(point []float64) bool { return slices.Equal(point, heaviest) })
		copy(points[outlier], points[(outlier+1)%len(points)])
	}
}

// inventWitness grows the ball by half, away from a true witness, and puts a false one on the far side.
func inventWitness(ball *prove.Ball) {
	anchor := ball.Witnesses[0]
	invented := make([]float64, len(anchor))
	for j, c := range ball.Center {
		ball.Center[j], invented[j] = c+(c-anchor[j])/2, c+2*(c-anchor[j])
	}
	if ball.Radius == 0 {
		invented[0]++
	}
	ball.Witnesses, ball.Weights = [][]float64{anchor, invented}, []float64{1, 1}
	ball.Lower, _ = bound.Ball(ball.Witnesses, ball.Weights, context.Background().Err)
	ball.Radius = max(ball.Lower, 1.5*ball.Radius) * (1 + 1e-10)
}
