package solve

import (
	"context"
	"math"
	"math/rand/v2"
	"time"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// KSlab returns the at most k slabs whose widest is narrowest, for k ≥ 1, and an
// argument for [bound.KSlab]. If the budget or the protocol's limits run out, it
// returns the best bracket so far.
func KSlab(ctx context.Context, points shape.Points, k int, budget time.Duration) (SlabSolution, error) {
	if k == 1 {
		return oneSlab(ctx, points, budget)
	}
	if points.Len() == 0 {
		return SlabSolution{}, errNoPoints
	}
	searching, cancel := context.WithTimeout(ctx, budget)
	defer cancel()
	w := newWorkingSet(points)
	slabs := &slabFamily{working: w, cones: newConeSearch(points.Dim), random: rand.New(rand.NewPCG(2, 2))}
	starting, cancelStart := context.WithTimeout(searching, budget/2)
	defer cancelStart()
	whole := narrowSlab(starting, w, slabs.cones.game)
	slabs.extent = whole.extent
	c := &clustering{working: w, family: slabs, k: k, noise: whole.noise(), negligible: whole.negligible(), upper: math.Inf(1)}
	c.improve(searching, newSlabForm(w, whole.members, whole.normal).layers(k))
	if points.Dim <= bound.MaxConeDim {
		c.run(searching)
	}
	return slabSolution(ctx, w, c.forms, c.steps(), func(witnesses [][]float64, steps bound.Steps) (float64, error) {
		return bound.KSlab(witnesses, k, 0, steps)
	})
}

// oneSlab puts the argument for the width under the only case that there is.
func oneSlab(ctx context.Context, points shape.Points, budget time.Duration) (SlabSolution, error) {
	solution, err := Width(ctx, points, budget)
	if len(solution.Steps) > 0 {
		var branches []bound.Step
		for witness := range solution.Witnesses {
			branches = append(branches, bound.Step{Kind: bound.BranchStep, Witness: witness})
		}
		solution.Steps = append(branches, solution.Steps...)
	}
	return solution, err
}

// A slabForm is the points whose height lies within width/2 of middle.
type slabForm struct {
	height
	middle, width float64
}

// newSlabForm returns the narrowest slab with a unit normal around the members.
func newSlabForm(w *workingSet, members []int, normal []float64) *slabForm {
	s := &slabForm{height: height{w.rows[members[0]], normal}}
	var top, bottom float64
	for _, member := range members[1:] {
		h := s.height.at(w.rows[member])
		top, bottom = max(top, h), min(bottom, h)
	}
	s.middle, s.width = (top+bottom)/2, top-bottom
	return s
}

func (s *slabForm) size() float64 { return s.width }

func (s *slabForm) at(point []float64) float64 { return 2 * math.Abs(s.height.at(point)-s.middle) }

func (s *slabForm) over(lo, hi []float64) float64 {
	return 2 * max(s.height.over(lo, hi)-s.middle, s.middle-s.height.over(hi, lo))
}

// layers slices the slab into k of equal width.
func (s *slabForm) layers(k int) (forms []form) {
	width := s.width / float64(k)
	for i := range k {
		forms = append(forms, &slabForm{s.height, s.middle + width*(float64(i)-float64(k-1)/2), width})
	}
	return forms
}

type slabFamily struct {
	working *workingSet
	cones   *coneSearch
	random  *rand.Rand
	extent  float64 // of the data, across its narrowest slab
}

func (f *slabFamily) effort() int {
	return f.cones.played * f.cones.dim * f.cones.dim / 4
}

func (f *slabFamily) extend(ctx context.Context, members []int, hint form, limit float64) (form, *caseNode) {
	dim := f.cones.dim
	c := newCaliper(f.working, members, limit, f.extent)
	c.settle = true
	if hint != nil {
		c.measure(hint.(*slabForm).normal)
	}
	if c.normal == nil && (len(members) <= dim || c.finished()) {
		// Such members lie in a hyperplane, or the limit is lost in their noise.
		c.width = math.Inf(1)
		c.settle = false
		c.flatten(ctx, f.random)
		return newSlabForm(f.working, members, c.normal), nil
	}
	closed := f.cones.run(ctx, c, bound.MaxWork/8)
	switch {
	case c.normal != nil:
		return newSlabForm(f.working, members, c.normal), nil
	case closed:
		if steps := f.cones.steps(c); steps != nil {
			return nil, newCaseNode(dim, steps...)
		}
	}
	return nil, nil
}

func (f *slabFamily) smallest(ctx context.Context, members []int, hint form) form {
	const maxWork = 1 << 16
	c := newCaliper(f.working, members, math.Inf(1), f.extent)
	c.measure(hint.(*slabForm).normal)
	if !c.finished() {
		c.flatten(ctx, f.random)
		f.cones.run(ctx, c, maxWork)
		c.descend(ctx, f.cones.game, c.normal)
	}
	return newSlabForm(f.working, members, c.normal)
}
