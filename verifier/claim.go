package verifier

import (
	"fmt"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/claim"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

func planClaim(r request) (plan, error) {
	sketch, err := r.sketch()
	if err != nil {
		return plan{}, err
	}
	problem, planner := r.claimedProblem()
	c, err := r.parseClaim(problem, sketch)
	if err != nil {
		return plan{}, err
	}
	switch {
	case problem == claim.Ball && c.Shapes() > 1:
		return plan{}, fmt.Errorf("ball takes one centre, and the claim has %d: ask kcenter", c.Shapes())
	case problem == claim.Width && c.Shapes() > 1:
		return plan{}, fmt.Errorf("width takes one slab, and the claim has %d: ask kslab", c.Shapes())
	case problem == claim.Ball || problem == claim.Width:
	case r.K == 0:
		r.K = c.Shapes()
	case r.K < c.Shapes():
		return plan{}, fmt.Errorf("the claim has %d centres or slabs, and k is %d: leave out -k, or raise it", c.Shapes(), r.K)
	}
	// The question itself supplies the usage checks and the values for its lower bound.
	question, err := planner(r)
	if err != nil {
		return plan{}, err
	}
	return plan{
		kind: "claim", sketch: sketch,
		params: func(ch *protocol.Channel) {
			ch.PutInt(int(problem))
			c.Put(ch)
			if question.params != nil {
				question.params(ch)
			}
		},
		check: func(s *session) (*Result, error) {
			s.K = r.K
			result, err := s.checkClaim(problem, c)
			if err == nil {
				result.Measured, result.Unchecked = c.Open && s.Within == 0, c.Unchecked
			}
			return result, err
		},
	}, nil
}

func (r request) claimedProblem() (claim.Problem, func(request) (plan, error)) {
	switch {
	case r.Kind == "ball":
		return claim.Ball, planBall
	case r.Kind == "width":
		return claim.Width, planWidth
	case r.Kind == "kslab":
		return claim.KSlab, planKSlab
	case r.Exact:
		return claim.ExactKCenter, planExactKCenter
	}
	return claim.KCenter, planKCenter
}

func (r request) parseClaim(problem claim.Problem, sketch *Sketch) (claim.Claim, error) {
	dim := len(sketch.Info().Columns)
	if problem.HasSlabs() {
		return claim.ParseSlabs(r.Claim, dim)
	}
	metric, err := r.metric(sketch)
	if err != nil {
		return claim.Claim{}, err
	}
	return claim.ParseBalls(r.Claim, metric, dim)
}

// checkClaim proves that the claim covers the data and how much smaller the best
// answer can be, or else that a point of the data lies outside it.
//
// The prover never names a size. It names the points that stick out farthest, and
// must then prove a cover by the claim grown to reach them.
func (s *session) checkClaim(problem claim.Problem, c claim.Claim) (*Result, error) {
	extremes, err := s.readPlaces(c.Metric, c.Extremes())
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
			s.trace(Event{Step: "answer", Text: "The prover holds a point against your claim. Nothing is proven yet.", Answer: claimedAnswer(problem, c)})
			return s.checkRefutation(c, grown, extremes[0])
		}
		c = grown
	}
	lower, witnesses, err := s.checkClaimBound(problem, c.Metric)
	if err != nil {
		return nil, err
	}
	answer := claimedAnswer(problem, c)
	s.trace(Event{Step: "answer", Text: "The cover that follows is that of your claim.", Answer: answer})
	bracket, err := s.proveBracket(c.Region(), lower, c.Size(), answer, slices.Concat(witnesses, extremes))
	if err != nil {
		return nil, err
	}
	return s.applyWithin(&Result{Verdict: Verified, Reason: claimQuality(problem, bracket), Bracket: bracket, Answer: answer, Witnesses: witnesses}), nil
}

// checkClaimBound checks the problem's own lower-bound argument.
func (s *session) checkClaimBound(problem claim.Problem, metric shape.Metric) (lower float64, witnesses [][]float64, err error) {
	var p proposal
	switch problem {
	case claim.Ball:
		return s.checkBallBound()
	case claim.KCenter:
		return s.checkSeparation(metric)
	case claim.ExactKCenter:
		p, err = readExactKCenter(s)
	case claim.Width:
		p, err = readWidth(s)
	case claim.KSlab:
		p, err = readKSlab(s)
	}
	return p.lower, p.witnesses, err
}

// checkRefutation proves that farthest is in the data, and that no point misses
// the claim by more.
func (s *session) checkRefutation(c, grown claim.Claim, farthest []float64) (*Result, error) {
	side := c.Region().Judge(farthest, farthest)
	if side == shape.Inside {
		return nil, protocol.Reject("claim-counterexample", "the point that the prover holds against the claim lies inside it")
	}
	points := [][]float64{farthest}
	if err := s.proveCover(grown.Region(), points); err != nil {
		return nil, err
	}
	repair := fmt.Sprintf("the radius %v, which is %.3g more, covers every point", grown.Radius, grown.Radius-c.Radius)
	if len(c.Slabs) > 0 {
		repair = fmt.Sprintf("moving each plane outward by %v, and on to the next float, covers every point", c.Gap(farthest))
	}
	result := &Result{Verdict: Refuted, Counterexample: farthest, Reason: "a point of the data lies outside the claim; " + repair}
	switch {
	case side == shape.Straddles:
		return &Result{Verdict: Bounded, Cause: "rounding", Reason: "a point lies on the claim's rim, too close for float rounding to tell the side; " + repair}, nil
	case c.MissesByRounding(farthest):
		result.Cause, result.Reason = "rounding", "the claim misses a point, but only by float rounding; "+repair
	}
	return result, nil
}

func claimedAnswer(problem claim.Problem, c claim.Claim) *Answer {
	switch problem {
	case claim.Ball:
		return &Answer{Center: c.Centers[0], Radius: &c.Radius}
	case claim.Width:
		return &Answer{Slab: (*Slab)(&c.Slabs[0])}
	case claim.KSlab:
		answer := &Answer{}
		for _, slab := range c.Slabs {
			answer.Slabs = append(answer.Slabs, Slab(slab))
		}
		return answer
	default:
		return &Answer{Centers: c.Centers, Radius: &c.Radius}
	}
}

// claimQuality says how far from the best a claim that covers can be.
func claimQuality(problem claim.Problem, b *Bracket) string {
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
