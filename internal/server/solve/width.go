package solve

import (
	"context"
	"math"
	"math/rand/v2"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A SlabSolution is slabs that hold every point, in exact arithmetic, and an
// argument for how narrow the widest could be.
type SlabSolution struct {
	Slabs []shape.Slab
	Argument
}

// ErrSlabOverflows reports points that lie too far out for a float64 slab.
var ErrSlabOverflows = protocol.Refuse(protocol.BadData, "a slab's limits or width exceed the largest float64; scale the data down")

// Width returns the narrowest slab and an argument for [bound.Width]. If the
// budget or the protocol's limits run out, it returns the best bracket so far.
func Width(ctx context.Context, data *shard.Set, budget time.Duration) (SlabSolution, error) {
	return search(ctx, data, budget, func(searching context.Context, w *workingSet) (SlabSolution, error) {
		cones := newConeSearch(data.Dim)
		c := narrowSlab(searching, w, cones.game)
		// A case tree for k = 1 adds one branch for each witness.
		if !cones.run(searching, c, bound.MaxWork-bound.MaxWitnesses*bound.Step{Kind: bound.BranchStep}.Work(data.Dim)) {
			c.descend(searching, cones.game, c.normal)
		}
		slab := newSlabForm(w, c.members, c.normal)
		return slabSolution(w, shard.Covering{slab}, cones.steps(c), func(witnesses [][]float64, steps bound.Steps) (float64, error) {
			return bound.Width(witnesses, 0, steps)
		})
	})
}

// narrowSlab looks for a narrow slab around all the data by local search. The
// caliper that it returns has a normal, even if ctx is done.
func narrowSlab(ctx context.Context, w *workingSet, game *coneGame) *caliper {
	extents := w.extents
	c := &caliper{working: w, members: []int{0}, wholeData: true, width: math.Inf(1), extents: extents}
	axis := make([]float64, len(extents))
	axis[floats.MinIdx(extents)] = 1
	c.measure(axis)
	random := rand.New(rand.NewPCG(1, 1))
	starts := min(len(extents), 32)
	if len(extents) > maxDescentDim {
		starts = 1
	}
	for ; starts > 0 && !c.finished() && ctx.Err() == nil; starts-- {
		c.descend(ctx, game, c.flatten(ctx, random))
	}
	return c
}

func slabSolution(w *workingSet, forms shard.Covering, steps []bound.Step, check stepChecker) (SlabSolution, error) {
	slabs, width, err := coveringSlabs(w, forms)
	if err != nil {
		return SlabSolution{}, err
	}
	argument, err := newArgument(w, steps, check)
	if err != nil {
		return SlabSolution{}, err
	}
	rounded := true
	for _, slab := range slabs {
		explained, err := argument.showScale(w, slab)
		if err != nil {
			return SlabSolution{}, err
		}
		rounded = rounded && explained
	}
	if rounded && width-argument.Lower > bound.VisibleGap*width {
		if slabs, err = straighten(w, slabs); err != nil {
			return SlabSolution{}, err
		}
	}
	if rounded {
		width = argument.Lower // only its own rounding excuses a wider slab
	}
	// A slab with room to spare needs fewer cells.
	for i, slab := range slabs {
		room := 0.499 * max(0, width-bound.SlabWidth(slab))
		slabs[i].Low, slabs[i].High = shape.Difference(slab.Low, room).Up(), shape.Difference(slab.High, -room).Down()
	}
	return SlabSolution{Slabs: slabs, Argument: argument}, nil
}

// coveringSlabs turns forms into slabs that hold every point exactly, and
// returns the largest width.
func coveringSlabs(w *workingSet, forms shard.Covering) (slabs []shape.Slab, width float64, err error) {
	stretch := &shard.Stretch{Forms: forms, Scale: w.scale}
	for _, point := range w.originals {
		stretch.Admit(point)
	}
	extremes, err := w.data.Gather(w.ctx, stretch)
	if err != nil {
		return nil, 0, err
	}
	for _, point := range extremes {
		stretch.Admit(point)
	}
	for _, slab := range stretch.Slabs {
		if !shape.Finite(slab.Low, slab.High) || !shape.Finite(bound.SlabWidth(slab)) {
			return nil, 0, ErrSlabOverflows
		}
		slabs, width = append(slabs, slab), max(width, bound.SlabWidth(slab))
	}
	return slabs, width, nil
}
