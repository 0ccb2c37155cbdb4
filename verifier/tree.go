package verifier

import (
	"fmt"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/ranges"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A proposal is the prover's answer to a search, with its lower bound checked. It
// is not yet known that region holds the data, nor that the witnesses are in it.
type proposal struct {
	answer       *Answer
	region       shape.Region
	lower, upper float64
	witnesses    [][]float64
}

// planSearch plans a question whose prover sends a proposal and then its cover.
func planSearch(r request, kind string, params func(*protocol.Channel), read func(*session) (proposal, error)) (plan, error) {
	sketch, err := r.sketch()
	return plan{kind: kind, sketch: sketch, params: params, check: func(s *session) (*Result, error) {
		p, err := read(s)
		if err != nil {
			return nil, err
		}
		return s.bracketed(p.region, p.lower, p.upper, p.answer, p.witnesses)
	}}, err
}

func (s *session) wayToNarrow() string {
	switch {
	case s.outlier:
		return ": the gap is as small as the rounding of the largest coordinates, so look for an outlier or a fill value (`missing`)"
	case s.Kind == "ball":
		return ""
	case s.Kind == "kcenter" && !s.Exact:
		return ": without `exact`, the lower bound may be half the best"
	case s.Kind != "kcenter" && s.dim > bound.MaxConeDim:
		return fmt.Sprintf(": a width has a lower bound in at most %d columns, so choose fewer with --columns", bound.MaxConeDim)
	case s.K > 1:
		return ": a longer --budget or a smaller -k may narrow the bracket"
	}
	return ": a longer --budget or fewer --columns may narrow the bracket"
}

// checkClusters checks the settings of a question that a case tree answers.
func (r request) checkClusters() error {
	switch {
	case r.K < 1 || r.K > bound.MaxClusters:
		return fmt.Errorf("%s needs -k from 1 to %d for an exact answer, not %d", r.Kind, bound.MaxClusters, r.K)
	case r.Metric != "" && r.Metric != "euclidean":
		return fmt.Errorf("--exact is for the euclidean metric, not %q: leave it out to get within a factor of 2", r.Metric)
	case r.Optimality == "gkr":
		sketch, err := r.sketch()
		if err != nil {
			return err
		}
		return checkGKRUsage(r.K, len(sketch.Info().Columns))
	case r.Optimality != "" && r.Optimality != "tree":
		return fmt.Errorf("--optimality is tree or gkr, not %q", r.Optimality)
	}
	return nil
}

// putClusters writes the values of a question that a case tree answers.
func (r request) putClusters(ch *protocol.Channel) {
	ch.PutInt(r.K)
	ch.PutBool(r.Optimality == "gkr")
	r.putBudget(ch)
}

// checkLowerBound reads a claimed bound, its witnesses and its argument, and
// returns the bound that holds for the witnesses.
func (s *session) checkLowerBound(kind ranges.Kind) (lower float64, witnesses [][]float64, err error) {
	claimed := s.ch.Float()
	if witnesses, err = s.readPoints(bound.MaxWitnesses); err != nil {
		return 0, nil, err
	}
	if s.Optimality == "gkr" {
		return max(claimed, 0), witnesses, s.checkGKR(kind, s.K, witnesses, claimed)
	}
	steps := bound.ReadSteps(s.ch, s.dim, len(witnesses))
	text := "However the %d witnesses are clustered, one cluster needs a width of %v."
	switch {
	case s.Kind == "width":
		text = "In every direction, the %d witnesses spread at least %v."
		lower, err = bound.Width(witnesses, claimed, steps)
	case kind == ranges.Slabs:
		lower, err = bound.KSlab(witnesses, s.K, claimed, steps)
	default:
		text = "However the %d witnesses are clustered, one cluster needs a radius of %v."
		lower, err = bound.KCenter(witnesses, s.K, claimed, steps)
	}
	if err != nil {
		return 0, nil, err
	}
	s.trace(Event{Step: "argument", Text: fmt.Sprintf(text, len(witnesses), lower)})
	return lower, witnesses, nil
}
