package solve

import (
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// A CenterSolution is balls of one radius that hold every point, in exact
// arithmetic, and an argument for how small that radius could be.
type CenterSolution struct {
	Centers [][]float64
	Radius  float64
	Argument
}

// ExactKCenter returns the at most k Euclidean balls of least radius, for k ≥ 1,
// and an argument for [bound.KCenter]. If the budget or the protocol's limits
// run out, it returns the best bracket so far, which starts at a factor of 2.
func ExactKCenter(ctx context.Context, data *shard.Set, k int, budget time.Duration) (CenterSolution, error) {
	return search(ctx, data, budget, func(searching context.Context, w *workingSet) (CenterSolution, error) {
		c := &clustering{working: w, family: &ballFamily{working: w}, k: k}
		if err := c.startFarthestFirst(ctx); err != nil {
			return CenterSolution{}, err
		}
		if searching.Err() == nil {
			c.improve(searching, c.forms)
			c.run(searching)
		}
		var centers [][]float64
		for _, ball := range c.forms {
			centers = append(centers, centerOf(ball.(*shard.BallForm), w.scale))
		}
		coverage, err := coverageBy(w.ctx, data, shard.Nearest{Centers: centers, Scale: 1})
		if err != nil {
			return CenterSolution{}, err
		}
		argument, err := newArgument(w, c.steps(), func(witnesses [][]float64, steps bound.Steps) (float64, error) {
			return bound.KCenter(witnesses, k, 0, steps)
		})
		return CenterSolution{Centers: centers, Radius: coverage.Radius, Argument: argument}, err
	})
}

// startFarthestFirst takes the bracket of [Gonzalez], whose k+1 separated points
// make a case tree with one path: each must open a cluster, and the last cannot.
func (c *clustering) startFarthestFirst(ctx context.Context) error {
	dim := c.working.data.Dim
	centers, coverage, err := scaledGonzalez(ctx, c.working.data, shard.Nearest{Scale: c.working.scale}, c.k)
	if err != nil {
		return err
	}
	var separated []int
	for _, center := range centers {
		separated = append(separated, c.working.admit(center))
		c.forms = append(c.forms, &shard.BallForm{Anchor: shard.Scaled(center, c.working.scale), Offset: make([]float64, dim)})
	}
	if c.upper = coverage.Radius; c.upper == 0 {
		return nil
	}
	var tree *caseNode
	for i, member := range slices.Backward(append(separated, c.working.admit(coverage.Farthest))) {
		node := newCaseNode(dim, bound.Step{Kind: bound.BranchStep, Witness: member})
		for _, other := range separated[:i] {
			node.children = append(node.children, farApart(dim, other, member))
		}
		if tree != nil {
			node.children = append(node.children, tree)
		}
		for _, child := range node.children {
			node.work += child.work
		}
		tree = node
	}
	if tree.work <= bound.MaxWork {
		c.tree, c.lower = tree, c.upper/2
	}
	return nil
}

// farApart is the leaf that rests on the distance between two members.
func farApart(dim, a, b int) *caseNode {
	return newCaseNode(dim, bound.Step{Kind: bound.BallStep, Members: []int{a, b}, Weights: []float64{1, 1}})
}

// centerOf returns the centre in the data's coordinates.
func centerOf(b *shard.BallForm, scale float64) []float64 {
	center := make([]float64, len(b.Anchor))
	for j := range center {
		center[j] = max(-math.MaxFloat64, min((b.Anchor[j]+b.Offset[j])/scale, math.MaxFloat64))
	}
	return center
}

type ballFamily struct {
	working *workingSet
	ticks   int
	local   shape.Points // scratch
}

func (f *ballFamily) effort() int { return f.ticks }

func (f *ballFamily) extend(ctx context.Context, members []int, _ shard.Form, limit float64) (shard.Form, *caseNode) {
	rows, dim := f.working.rows, f.working.data.Dim
	last := members[len(members)-1]
	for _, member := range members[:len(members)-1] {
		if squaredGap(rows[member], rows[last]) >= 4*limit*limit {
			return nil, farApart(dim, member, last)
		}
	}
	ball, support := f.enclose(ctx, members)
	if ball.Radius < limit {
		return ball, nil
	}
	step := bound.Step{Kind: bound.BallStep}
	for i, position := range support.members {
		step.Members, step.Weights = append(step.Members, members[position]), append(step.Weights, support.weights[i])
	}
	if ctx.Err() != nil {
		return nil, nil
	}
	return nil, newCaseNode(dim, step)
}

func (f *ballFamily) smallest(ctx context.Context, members []int, _ shard.Form) shard.Form {
	ball, _ := f.enclose(ctx, members)
	return ball
}

func (f *ballFamily) enclose(ctx context.Context, members []int) (*shard.BallForm, *ballSupport) {
	anchor := f.working.rows[members[0]]
	f.local = shape.Points{Dim: len(anchor), Coords: f.local.Coords[:0]}
	for i, member := range members {
		f.local.Coords = append(f.local.Coords, f.working.rows[member]...)
		floats.Sub(f.local.At(i), anchor)
	}
	support := newBallSupport(&f.local)
	for round := 0; ; round++ {
		f.ticks += 1 + len(f.local.Coords)/512
		farthest, squared := 0, 0.0
		for i := range members {
			if gap := squaredGap(f.local.At(i), support.center); gap > squared {
				farthest, squared = i, gap
			}
		}
		if squared <= support.limit() || round > 100+100*len(anchor) || ctx.Err() != nil {
			return &shard.BallForm{Anchor: anchor, Offset: support.center, Radius: math.Sqrt(squared)}, support
		}
		support.enter(farthest)
	}
}
