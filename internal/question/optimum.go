package question

import (
	"fmt"
	"slices"

	"github.com/sketchproof/sketchproof/internal/census"
	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/claim"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

var searchBudget = Use{Option: Budget, Default: 30}

// An optimum is a question about the smallest shapes that cover the data. The prover
// sends shapes, a lower bound that holds for some witnesses, and a census.
type optimum struct {
	Asking
	wire    string
	problem claim.Problem
	metric  shape.Metric
	put     func(*protocol.Channel)
	shapes  func(Proof) (claim.Claim, error)
	// bound returns a size that any answer which holds the witnesses reaches. They are not yet known to be in the data.
	bound func(Proof) (lower float64, witnesses [][]float64, err error)
	// narrow says how the user may get a narrower bracket.
	narrow string
	notes  []string
}

func (o optimum) plan() Plan {
	plan := Plan{Wire: o.wire, Put: o.put, Check: o.check, Seconds: o.BudgetSeconds, Notes: o.notes}
	if o.metric == shape.Euclidean {
		plan.Directions = max(o.K, 1)
	}
	return plan
}

// withSlack tells the prover how far from the best it may be, which can make the census short.
func (o optimum) withSlack() Plan {
	plan, plain := o.plan(), o.plan()
	if o.Within > 0 && o.problem != claim.KCenter {
		plan.Wire, plan.Fallback = "within", &plain
		plan.Put = func(ch *protocol.Channel) {
			ch.PutFloats(o.Within)
			if ch.PutInt(int(o.problem)); o.put != nil {
				o.put(ch)
			}
		}
	}
	return plan
}

// check proves that the prover's shapes hold every point, and that none smaller than the lower bound do.
func (o optimum) check(p Proof) (*model.Result, error) {
	shapes, err := o.shapes(p)
	if err != nil {
		return nil, err
	}
	p.claims(o.answer(shapes))
	result, narrow, err := o.bracket(p, shapes, nil)
	switch {
	case err != nil:
		return nil, err
	case o.problem == claim.KCenter:
		if !bound.Tight(2*result.Lower, result.Upper) {
			result.Verdict, result.Reason = model.Bounded, "the answer covers the data, but the prover did not show that it is within twice the best radius"
		}
	case !result.Optimal:
		result.Verdict, result.Reason = model.Bounded, "the answer covers the data, but the prover did not show that it is the best one"+narrow
	case !bound.Tight(result.Lower, result.Upper):
		result.Reason = roundingGap(result.Bracket)
	}
	return o.applyWithin(result, narrow), nil
}

// bracket checks the lower bound, and then proves the cover. Extremes are further points that must be in the data.
func (o optimum) bracket(p Proof, shapes claim.Claim, extremes [][]float64) (_ *model.Result, narrow string, _ error) {
	lower, witnesses, err := o.bound(p)
	if err != nil {
		return nil, "", err
	}
	upper, all, rounding := shapes.Size(), slices.Concat(witnesses, extremes), bound.NewSlabRounding(shapes.Slabs)
	b := &model.Bracket{Lower: lower, Upper: upper, Optimal: bound.Tight(lower, upper)}
	var visit census.Visitor
	if !b.Optimal && len(shapes.Slabs) > 0 {
		visit = rounding.Add
	}
	if err := p.Census.Cover(shapes.Region(), all, visit); err != nil {
		return nil, "", err
	}
	if narrow = o.narrow; visit != nil {
		if b.Optimal = rounding.Optimal(lower, o.Points); bound.Tight(lower+rounding.Largest(), upper) {
			narrow = ": the gap is as small as the rounding of the largest coordinates, so look for an outlier or a fill value (`missing`)"
		}
	} else if !b.Optimal && o.problem != claim.KCenter { // whose centres can be points of the data, and need no rounding
		b.Optimal = bound.BallsOptimal(lower, upper, shapes.Centers, all)
	}
	return &model.Result{Verdict: model.Verified, Bracket: b, Answer: o.answer(shapes), Witnesses: witnesses}, narrow, nil
}

func roundingGap(b *model.Bracket) string {
	return fmt.Sprintf("optimal only to within %.2g, which is the rounding of the data's coordinates", b.Upper-b.Lower)
}

// applyWithin replaces the question's own standard by the user's.
func (o optimum) applyWithin(result *model.Result, narrow string) *model.Result {
	if o.Within == 0 {
		return result
	}
	lower := shape.Exactly(result.Lower)
	if shape.Exactly(result.Upper).Cmp(lower.Add(lower.Mul(shape.Exactly(o.Within)))) > 0 {
		result.Verdict = model.Bounded
		result.Reason = fmt.Sprintf("every point is covered, but that is not shown to be within %.6g%% of the best%s", 100*o.Within, narrow)
	} else if result.Verdict == model.Bounded {
		result.Verdict, result.Reason = model.Verified, ""
	}
	return result
}

func (o optimum) answer(c claim.Claim) *model.Answer {
	switch {
	case o.problem == claim.Ball:
		return &model.Answer{Center: c.Centers[0], Radius: &c.Radius}
	case o.problem == claim.Width:
		return &model.Answer{Slab: (*model.Slab)(&c.Slabs[0])}
	case !o.problem.HasSlabs():
		return &model.Answer{Centers: c.Centers, Radius: &c.Radius}
	}
	answer := &model.Answer{}
	for _, slab := range c.Slabs {
		answer.Slabs = append(answer.Slabs, model.Slab(slab))
	}
	return answer
}
