package solve

import (
	"context"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/shape"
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
func ExactKCenter(ctx context.Context, points shape.Points, k int, budget time.Duration) (CenterSolution, error) {
	if points.Len() == 0 {
		return CenterSolution{}, errNoPoints
	}
	searching, cancel := context.WithTimeout(ctx, budget)
	defer cancel()
	w := newWorkingSet(points)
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
		centers = append(centers, ball.(*ballForm).center(w.scale))
	}
	coverage, err := CoverageBy(ctx, points, shape.Euclidean, centers)
	if err != nil {
		return CenterSolution{}, err
	}
	argument, err := newArgument(ctx, w, c.steps(), func(witnesses [][]float64, steps bound.Steps) (float64, error) {
		return bound.KCenter(witnesses, k, 0, steps)
	})
	return CenterSolution{Centers: centers, Radius: coverage.Radius, Argument: argument}, err
}

// startFarthestFirst takes the bracket of [Gonzalez], whose k+1 separated points
// make a case tree with one path: each must open a cluster, and the last cannot.
func (c *clustering) startFarthestFirst(ctx context.Context) error {
	dim := c.working.original.Dim
	centers, coverage, err := Gonzalez(ctx, c.working.data.points, shape.Euclidean, c.k)
	if err != nil {
		return err
	}
	var separated []int
	for _, index := range centers {
		separated = append(separated, c.working.admit(index))
		c.forms = append(c.forms, &ballForm{anchor: c.working.data.points.At(index), offset: make([]float64, dim)})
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

// A ballForm is centred at anchor + offset. The anchor is one of its points, so
// errors are relative to its radius.
type ballForm struct {
	anchor, offset []float64
	radius         float64
}

// center returns the centre in the data's coordinates.
func (b *ballForm) center(scale float64) []float64 {
	center := make([]float64, len(b.anchor))
	for j := range center {
		center[j] = max(-math.MaxFloat64, min((b.anchor[j]+b.offset[j])/scale, math.MaxFloat64))
	}
	return center
}

func (b *ballForm) size() float64 { return b.radius }

func (b *ballForm) at(point []float64) float64 {
	var squared float64
	for j, offset := range b.offset {
		gap := point[j] - b.anchor[j] - offset
		squared += gap * gap
	}
	return math.Sqrt(squared)
}

func (b *ballForm) over(lo, hi []float64) float64 {
	var squared float64
	for j, offset := range b.offset {
		gap := max(hi[j]-b.anchor[j]-offset, offset-(lo[j]-b.anchor[j]))
		squared += gap * gap
	}
	return math.Sqrt(squared)
}

type ballFamily struct {
	working *workingSet
	ticks   int
	local   shape.Points // scratch
}

func (f *ballFamily) effort() int { return f.ticks }

func (f *ballFamily) extend(ctx context.Context, members []int, _ form, limit float64) (form, *caseNode) {
	rows, dim := f.working.rows, f.working.original.Dim
	last := members[len(members)-1]
	for _, member := range members[:len(members)-1] {
		if squaredGap(rows[member], rows[last]) >= 4*limit*limit {
			return nil, farApart(dim, member, last)
		}
	}
	ball, support := f.enclose(ctx, members)
	if ball.radius < limit {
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

func (f *ballFamily) smallest(ctx context.Context, members []int, _ form) form {
	ball, _ := f.enclose(ctx, members)
	return ball
}

func (f *ballFamily) enclose(ctx context.Context, members []int) (*ballForm, *ballSupport) {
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
			return &ballForm{anchor: anchor, offset: support.center, radius: math.Sqrt(squared)}, support
		}
		support.enter(farthest)
	}
}
