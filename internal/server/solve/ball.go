package solve

import (
	"context"
	"math"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// BallSolution is a smallest enclosing ball and the evidence for its lower bound.
type BallSolution struct {
	// The ball holds every point, in exact arithmetic.
	Center []float64
	Radius float64
	// Witnesses are at most Dim+1 distinct points, and Weights are their
	// positive multipliers for bound.Ball.
	Witnesses [][]float64
	Weights   []float64
}

// ErrRadiusOverflows reports points that lie too far apart for a float64 radius.
var ErrRadiusOverflows = protocol.Refuse(protocol.BadData, "the radius exceeds the largest float64; scale the data down")

const (
	// ballBlocks is the size of the first sample, and the most points that one
	// pass over the data adds to the working set.
	ballBlocks = 2048
	// exactRadiusCoords caps the coordinates that the last step handles in exact
	// arithmetic. Beyond it the radius is padded by the float error instead.
	exactRadiusCoords = 4096
)

// Ball returns the smallest ball that holds the points.
//
// It solves a sample, adds the farthest point of each block of the data if that
// lies outside, and repeats. As in Clarkson's algorithm, a few passes suffice.
func Ball(ctx context.Context, data *shard.Set) (BallSolution, error) {
	rim := shard.Rim{Blocks: min(data.Distinct, ballBlocks)}
	blocks, err := data.Farthest(ctx, rim)
	if err != nil {
		return BallSolution{}, err
	}
	working := &workingBall{origin: data.First, known: make(map[string]bool), local: shape.Points{Dim: data.Dim}}
	for _, b := range blocks {
		working.admit(b.Point)
	}
	for {
		if err := working.solve(ctx); err != nil {
			return BallSolution{}, err
		}
		rim.Center, rim.Scale, rim.Reached = working.center(), working.scale, 0
		witnesses, weights := working.witnesses()
		for _, witness := range witnesses {
			rim.Reached = max(rim.Reached, shard.ScaledGap(witness, rim.Center, rim.Scale))
		}
		if blocks, err = data.Farthest(ctx, rim); err != nil {
			return BallSolution{}, err
		}
		if working.admitOutliers(blocks) {
			continue
		}
		radius := coveringRadius(blocks, rim.Center, rim.Scale)
		if !shape.Finite(radius) {
			return BallSolution{}, ErrRadiusOverflows
		}
		return BallSolution{Center: rim.Center, Radius: radius, Witnesses: witnesses, Weights: weights}, nil
	}
}

// coveringRadius returns a radius that reaches every point of the scanned
// blocks. It is the least such float64 unless many points tie for farthest.
func coveringRadius(blocks []shard.Far, center []float64, scale float64) float64 {
	var top float64
	for _, b := range blocks {
		top = max(top, b.Score)
	}
	padding := 1 + shape.SumError(len(center))
	budget := exactRadiusCoords
	var exact shape.Exact
	var rest float64
	for _, b := range blocks {
		if b.Score*padding*padding*padding >= top && budget > 0 {
			budget -= len(center)
			exact = exact.Max(shape.SquaredDistance(b.Point, center))
			rest = max(rest, b.RunnerUp)
		} else {
			rest = max(rest, b.Score)
		}
	}
	if !shape.Finite(rest) {
		return math.Inf(1)
	}
	padded := shape.Exactly(rest * padding).Mul(shape.Exactly(1 / scale).Square())
	return shape.SqrtUp(exact.Max(padded), shape.Exactly(1))
}

// admitOutliers admits each block's farthest point if it is new and outside the
// ball, and reports whether any was.
func (w *workingBall) admitOutliers(blocks []shard.Far) bool {
	before, limit, local := len(w.members), w.support.limit(), make([]float64, len(w.origin))
	for _, b := range blocks {
		if squaredGap(w.toFrame(local, b.Point), w.support.center) > limit {
			w.admit(b.Point)
		}
	}
	return len(w.members) > before
}
