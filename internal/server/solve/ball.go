package solve

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/parallel"
)

// BallSolution is a smallest enclosing ball and the evidence for its lower bound.
type BallSolution struct {
	// The ball holds every point, in exact arithmetic.
	Center []float64
	Radius float64
	// Witnesses index at most Dim+1 distinct points, and Weights are their
	// positive multipliers for bound.Ball.
	Witnesses []int
	Weights   []float64
}

// ErrRadiusOverflows reports points that lie too far apart for a float64 radius.
var ErrRadiusOverflows = errors.New("the radius exceeds the largest float64; scale the data down")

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
func Ball(ctx context.Context, points shape.Points) (BallSolution, error) {
	n := points.Len()
	if n == 0 {
		return BallSolution{}, errors.New("there are no points to enclose")
	}
	blocks := make([]ballBlock, min(n, ballBlocks))
	working := newWorkingBall(points)
	for b := range blocks {
		blocks[b].start, blocks[b].end = b*n/len(blocks), (b+1)*n/len(blocks)
		working.admit(blocks[b].start)
	}
	for {
		if err := working.solve(ctx); err != nil {
			return BallSolution{}, err
		}
		center := working.center()
		witnesses, weights := working.witnesses()
		var reached float64
		for _, witness := range witnesses {
			reached = max(reached, scaledGap(points.At(witness), center, working.scale))
		}
		err := eachBlock(ctx, len(blocks), len(points.Coords), func(b int) {
			if block := &blocks[b]; block.liesWithin(reached, center, working.scale) {
				block.first, block.second = 0, 0
			} else {
				block.scan(points, center, working.scale)
			}
		})
		if err != nil {
			return BallSolution{}, err
		}
		if working.admitOutliers(blocks) {
			continue
		}
		radius := coveringRadius(points, blocks, center, working.scale)
		if !shape.Finite(radius) {
			return BallSolution{}, ErrRadiusOverflows
		}
		return BallSolution{Center: center, Radius: radius, Witnesses: witnesses, Weights: weights}, nil
	}
}

// coveringRadius returns a radius that reaches every point of the scanned
// blocks. It is the least such float64 unless many points tie for farthest.
func coveringRadius(points shape.Points, blocks []ballBlock, center []float64, scale float64) float64 {
	var top float64
	for _, b := range blocks {
		top = max(top, b.first)
	}
	padding := 1 + shape.SumError(points.Dim)
	budget := exactRadiusCoords
	var exact shape.Exact
	var rest float64
	for _, b := range blocks {
		if b.first*padding*padding*padding >= top && budget > 0 {
			budget -= points.Dim
			exact = exact.Max(shape.SquaredDistance(points.At(b.farthest), center))
			rest = max(rest, b.second)
		} else {
			rest = max(rest, b.first)
		}
	}
	if !shape.Finite(rest) {
		return math.Inf(1)
	}
	padded := shape.Exactly(rest * padding).Mul(shape.Exactly(1 / scale).Square())
	return shape.SqrtUp(exact.Max(padded), shape.Exactly(1))
}

// parallelWork is the number of coordinates below which a goroutine costs more
// than it saves.
const parallelWork = 1 << 15

// eachBlock calls visit(0) … visit(blocks−1), on all cores if the work, counted
// in coordinates, is large.
func eachBlock(ctx context.Context, blocks, work int, visit func(block int)) error {
	parallel.Each(blocks, min(blocks, parallel.Shards(work, parallelWork)), func(_, from, to int) {
		for b := from; b < to && ctx.Err() == nil; b++ {
			visit(b)
		}
	})
	return ctx.Err()
}

// admitOutliers admits each block's farthest point if it is new and outside the
// ball, and reports whether any was.
func (w *workingBall) admitOutliers(blocks []ballBlock) bool {
	if len(w.members) == w.points.Len() {
		return false
	}
	known := slices.Sorted(slices.Values(w.members))
	limit := w.support.limit()
	local := make([]float64, w.points.Dim)
	for _, b := range blocks {
		if _, found := slices.BinarySearch(known, b.farthest); found {
			continue
		}
		if squaredGap(w.toFrame(local, b.farthest), w.support.center) > limit {
			w.admit(b.farthest)
		}
	}
	return len(w.members) > len(known)
}
