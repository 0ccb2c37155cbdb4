package solve

import (
	"context"
	"math"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// A family is the balls or the slabs.
type family interface {
	// extend returns a form smaller than limit around the members, or else a leaf
	// that shows that there is none. The hint holds all members but the last; it is
	// nil if there is only one. Both results are nil if it cannot tell.
	extend(ctx context.Context, members []int, hint shard.Form, limit float64) (shard.Form, *caseNode)
	// smallest returns a small form around the members, no larger than hint needs.
	smallest(ctx context.Context, members []int, hint shard.Form) shard.Form
	// effort is a clock that counts work, in about a microsecond a tick.
	effort() int
}

// caseTolerance is how far below the best known size the last case tree aims.
// With coneTolerance it stays within what bound.Tight allows.
const caseTolerance = 4e-10

// A clustering narrows a bracket on the least size at which k forms cover the
// data. Each probe asks whether some limit can be beaten, and ends with better
// forms, with a case tree, or with its effort spent.
type clustering struct {
	working *workingSet
	family  family
	k       int

	noise      float64 // sizes closer than this cannot be told apart
	negligible float64 // sizes below this cannot be told from zero

	forms shard.Covering
	upper float64
	tree  *caseNode
	lower float64
}

// run returns when the bracket is closed, or ctx or the protocol's limits end it.
//
// A probe costs most near the optimum. So the effort allowed grows in rounds,
// and each round first takes what is cheap at both ends of the bracket.
func (c *clustering) run(ctx context.Context) {
	for effort := 20_000; ; effort *= 4 {
		floor, ceiling := c.lower, c.upper // limits known to be hard, or not to be beaten
		for range 8 {
			ceiling = min(ceiling, c.upper)
			if ceiling-c.lower <= 0.04*ceiling || c.closed() {
				break
			}
			limit := (c.lower + ceiling) / 2
			if result := c.probe(ctx, limit, effort); result == tired || result == tooLong {
				floor, ceiling = max(floor, limit), limit
			}
		}
		result := beaten
		for result == beaten && !c.closed() {
			if result = c.probe(ctx, c.goal(), effort); result != beaten {
				break
			}
			// Without this, many answers that differ little would come one by one.
			if limit := (max(floor, c.lower) + c.upper) / 2; limit < c.goal() && c.probe(ctx, limit, effort) != beaten {
				floor = limit
			}
		}
		if c.closed() || ctx.Err() != nil || result == tooLong {
			return
		}
	}
}

// crowded reports that the working set must stop growing: a search holds memory
// for each member at each depth.
func (c *clustering) crowded() bool { return len(c.working.rows) >= 1<<12 }

func (c *clustering) goal() float64 { return c.upper*(1-caseTolerance) - c.noise }

func (c *clustering) closed() bool { return c.lower >= c.goal() || c.upper <= c.negligible }

func (c *clustering) probe(ctx context.Context, limit float64, effort int) outcome {
	s := newCaseSearch(c, limit, effort)
	tree, _, result := s.visit(ctx)
	switch result {
	case beaten:
		if c.improve(ctx, s.forms()); c.upper >= limit { // only rounding made it look beaten
			c.noise = 2*c.noise + c.upper*progress
		}
	case refuted:
		c.tree, c.lower = tree, limit
	case tired, tooLong:
	}
	return result
}

// improve offers forms as an answer, and then as the start of a local search:
// each member goes to its nearest form, each form shrinks around its members,
// and the worst-covered point of the data joins them.
func (c *clustering) improve(ctx context.Context, forms shard.Covering) {
	previous := math.Inf(1)
	for range 100 + 20*c.k {
		worst, reach := c.working.highest(forms)
		if reach < c.upper {
			c.forms, c.upper = forms, reach
		}
		if ctx.Err() != nil || c.crowded() || c.closed() {
			return
		}
		known := len(c.working.rows)
		if c.working.admit(worst) < known {
			if reach >= previous*(1-progress) {
				return
			}
			previous = reach
		}
		forms = c.refit(ctx, forms)
	}
}

func (c *clustering) refit(ctx context.Context, forms shard.Covering) (fitted shard.Covering) {
	members := make([][]int, len(forms))
	for member, row := range c.working.rows {
		nearest, _ := forms.Nearest(row)
		members[nearest] = append(members[nearest], member)
	}
	for i, f := range forms {
		if len(members[i]) > 0 {
			fitted = append(fitted, c.family.smallest(ctx, members[i], f))
		}
	}
	return fitted
}

// steps lists the best case tree in preorder.
func (c *clustering) steps() (steps []bound.Step) {
	var visit func(node *caseNode)
	visit = func(node *caseNode) {
		steps = append(steps, node.steps...)
		for _, child := range node.children {
			visit(child)
		}
	}
	if c.tree != nil {
		visit(c.tree)
	}
	return steps
}
