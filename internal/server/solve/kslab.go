package solve

import (
	"context"
	"math"
	"math/rand/v2"
	"time"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// KSlab returns the at most k slabs whose widest is narrowest, for k ≥ 1, and an
// argument for [bound.KSlab]. If the budget or the protocol's limits run out, it
// returns the best bracket so far.
func KSlab(ctx context.Context, data *shard.Set, k int, budget time.Duration) (SlabSolution, error) {
	if k == 1 {
		return oneSlab(ctx, data, budget)
	}
	return search(ctx, data, budget, func(searching context.Context, w *workingSet) (SlabSolution, error) {
		slabs := &slabFamily{working: w, cones: newConeSearch(data.Dim), random: rand.New(rand.NewPCG(2, 2))}
		starting, cancelStart := context.WithTimeout(searching, budget/2)
		defer cancelStart()
		whole := narrowSlab(starting, w, slabs.cones.game)
		slabs.extent = whole.extent
		c := &clustering{working: w, family: slabs, k: k, noise: whole.noise(), negligible: whole.negligible(), upper: math.Inf(1)}
		c.improve(searching, layers(newSlabForm(w, whole.members, whole.normal), k))
		var spared shard.Covering
		if c.noise > bound.VisibleGap*c.upper {
			spared = spareOutliers(starting, w, slabs, k)
		}
		if data.Dim <= bound.MaxConeDim {
			c.run(searching)
		}
		return slabSolution(w, narrower(w, c.forms, spared), c.steps(), func(witnesses [][]float64, steps bound.Steps) (float64, error) {
			return bound.KSlab(witnesses, k, 0, steps)
		})
	})
}

// oneSlab puts the argument for the width under the only case that there is.
func oneSlab(ctx context.Context, data *shard.Set, budget time.Duration) (SlabSolution, error) {
	solution, err := Width(ctx, data, budget)
	if len(solution.Steps) > 0 {
		var branches []bound.Step
		for witness := range solution.Witnesses {
			branches = append(branches, bound.Step{Kind: bound.BranchStep, Witness: witness})
		}
		solution.Steps = append(branches, solution.Steps...)
	}
	return solution, err
}

// newSlabForm returns the narrowest slab with a unit normal around the members.
func newSlabForm(w *workingSet, members []int, normal []float64) *shard.SlabForm {
	s := &shard.SlabForm{Height: shard.Height{Anchor: w.rows[members[0]], Normal: normal}}
	var top, bottom float64
	for _, member := range members[1:] {
		h := s.Height.At(w.rows[member])
		top, bottom = max(top, h), min(bottom, h)
	}
	s.Middle, s.Width = (top+bottom)/2, top-bottom
	return s
}

// layers slices the slab into k of equal width.
func layers(s *shard.SlabForm, k int) (forms shard.Covering) {
	width := s.Width / float64(k)
	for i := range k {
		forms = append(forms, &shard.SlabForm{Height: s.Height, Middle: s.Middle + width*(float64(i)-float64(k-1)/2), Width: width})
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

func (f *slabFamily) extend(ctx context.Context, members []int, hint shard.Form, limit float64) (shard.Form, *caseNode) {
	dim := f.cones.dim
	c := newCaliper(f.working, members, limit, f.extent)
	c.settle = true
	if hint != nil {
		c.measure(hint.(*shard.SlabForm).Normal)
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

func (f *slabFamily) smallest(ctx context.Context, members []int, hint shard.Form) shard.Form {
	const maxWork = 1 << 16
	c := newCaliper(f.working, members, math.Inf(1), f.extent)
	c.measure(hint.(*shard.SlabForm).Normal)
	if !c.finished() {
		c.flatten(ctx, f.random)
		f.cones.run(ctx, c, maxWork)
		c.descend(ctx, f.cones.game, c.normal)
	}
	return newSlabForm(f.working, members, c.normal)
}
