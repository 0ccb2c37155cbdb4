package question

import (
	"cmp"
	"fmt"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/claim"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// orClaim plans a question about shapes, or the check of the user's own shapes against its lower bound.
// Several names the question for more shapes, if this one takes just one.
func orClaim(ask func(Asking) (optimum, error), several string) func(Asking) (Plan, error) {
	return func(a Asking) (Plan, error) {
		o, err := ask(a)
		if err != nil || len(a.Claim) == 0 {
			return o.withSlack(), err
		}
		c, err := claim.Parse(a.Claim, o.problem, o.metric, len(a.Columns))
		switch {
		case err != nil:
			return Plan{}, usage.Errorf(usage.BadClaim, "%w", err)
		case several != "" && c.Shapes() > 1:
			return Plan{}, usage.Errorf(usage.BadClaim, "%s takes one shape, and the claim has %d: ask %s", a.Kind, c.Shapes(), several)
		case a.K != 0 && a.K < c.Shapes():
			return Plan{}, usage.Errorf(usage.BadOption, "the claim has %d centres or slabs, and k is %d: leave out `k`, or raise it", c.Shapes(), a.K)
		}
		a.K = cmp.Or(a.K, c.Shapes())
		if o, err = ask(a); err != nil {
			return Plan{}, err
		}
		plan := o.plan()
		plan.Wire = "claim"
		plan.Put = func(ch *protocol.Channel) {
			ch.PutInt(int(o.problem))
			if c.Put(ch); o.put != nil {
				o.put(ch)
			}
		}
		plan.Check = func(p Proof) (*model.Result, error) {
			result, err := o.checkClaim(p, c)
			if err == nil {
				result.Measured, result.Unchecked = c.Open && a.Within == 0, c.Unchecked
			}
			return result, err
		}
		return plan, nil
	}
}

// checkClaim proves that the claim covers the data and how much smaller the best
// answer can be, or else that a point of the data lies outside it.
//
// The prover never names a size. It names the points that stick out farthest, and
// must then prove a cover by the claim grown to reach them.
func (o optimum) checkClaim(p Proof, c claim.Claim) (*model.Result, error) {
	extremes, err := o.readPlaces(p, c.Metric, c.Extremes())
	if err != nil {
		return nil, err
	}
	if c.Open || len(extremes) > 0 {
		if len(extremes) != c.Extremes() {
			return nil, protocol.Reject("claim-extremes", "the prover does not name the points that settle the claim's size")
		}
		grown, ok := c.Reaching(extremes)
		if !ok {
			return nil, protocol.Reject("claim-overflow", "the prover names a point that no finite size reaches")
		}
		if !c.Open {
			p.Trace(model.Event{Step: "answer", Text: "The prover holds a point against your claim. Nothing is proven yet.", Answer: o.answer(c)})
			return checkRefutation(p, c, grown, extremes[0])
		}
		c = grown
	}
	if o.problem > claim.KCenter { // a search sends its own answer before its bound
		if _, err := o.shapes(p); err != nil {
			return nil, err
		}
	}
	p.Trace(model.Event{Step: "answer", Text: "The cover that follows is that of your claim.", Answer: o.answer(c)})
	result, narrow, err := o.bracket(p, c, extremes)
	if err != nil {
		return nil, err
	}
	if result.Reason = claimQuality(o.problem, result.Bracket); o.problem != claim.KCenter {
		narrow = "" // the claim is what is loose
	}
	return o.applyWithin(result, narrow), nil
}

// checkRefutation proves that farthest is in the data, and that no point misses the claim by more.
func checkRefutation(p Proof, c, grown claim.Claim, farthest []float64) (*model.Result, error) {
	side := c.Region().Judge(farthest, farthest)
	if side == shape.Inside {
		return nil, protocol.Reject("claim-counterexample", "the point that the prover holds against the claim lies inside it")
	}
	if err := p.Census.Cover(grown.Region(), [][]float64{farthest}, nil); err != nil {
		return nil, err
	}
	repair := fmt.Sprintf("the radius %v, which is %.3g more, covers every point", grown.Radius, grown.Radius-c.Radius)
	if len(c.Slabs) > 0 {
		repair = fmt.Sprintf("moving each plane outward by %v, and on to the next float, covers every point", c.Gap(farthest))
	}
	result := &model.Result{Verdict: model.Refuted, Counterexample: farthest, Reason: "a point of the data lies outside the claim; " + repair}
	switch {
	case side == shape.Straddles:
		return &model.Result{Verdict: model.Bounded, Cause: "rounding", Reason: "a point lies on the claim's rim, too close for float rounding to tell the side; " + repair}, nil
	case c.MissesByRounding(farthest):
		result.Cause, result.Reason = "rounding", "the claim misses a point, but only by float rounding; "+repair
	}
	return result, nil
}

// claimQuality says how far from the best a claim that covers can be.
func claimQuality(problem claim.Problem, b *model.Bracket) string {
	size := "radius"
	if problem.HasSlabs() {
		size = "width"
	}
	switch ratio := b.Upper / b.Lower; {
	case b.Optimal && b.Upper-b.Lower > bound.VisibleGap*b.Upper:
		return "the claim covers every point, and is " + roundingGap(b)
	case b.Optimal:
		return "the claim covers every point, and is optimal"
	case !shape.Finite(1000 * ratio):
		return fmt.Sprintf("the claim covers every point; the best %s may be as small as %v", size, b.Lower)
	default:
		// Four digits are printed, and the nudge makes them round upward.
		return fmt.Sprintf("the claim covers every point, and its %s is at most %.4g%% above the best", size, 100*(ratio-1)*1.0005)
	}
}
