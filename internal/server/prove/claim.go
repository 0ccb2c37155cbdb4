package prove

import (
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/claim"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Claim is the step that holds the user's claim, and the points that settle its
// size or stick out of it farthest. A claim that holds as it stands has none.
type Claim struct {
	claim.Claim
	Farthest [][]float64
}

var errClaimOverflows = protocol.Refuse(protocol.BadData, "the data lies farther from the claim than the largest float64")

func proveClaim(s *session) error {
	problem := claim.Problem(s.ch.Int(int(claim.KSlab)))
	c, err := claim.Read(s.ch, s.ix.Points.Dim, problem.HasSlabs())
	if err != nil {
		return err
	}
	sendBound, err := s.readClaimBound(problem)
	if err != nil {
		return err
	}
	if err := s.checkPlaces(c.Metric); err != nil {
		return err
	}
	step := Claim{Claim: c}
	if step.Farthest, err = s.findExtremes(c); err != nil {
		return err
	}
	s.show(&step)
	s.putPoints(step.Farthest)
	if len(step.Farthest) == c.Extremes() {
		grown, _ := c.Reaching(step.Farthest)
		if !c.Open {
			return s.proveCover(grown.Region(), step.Farthest)
		}
		c = grown
	}
	witnesses, err := sendBound()
	if err != nil {
		return err
	}
	return s.proveCover(c.Region(), slices.Concat(witnesses, step.Farthest))
}

// readClaimBound reads the problem's own values and ends the verifier's turn. The
// function that it returns writes the lower bound, and returns its witnesses.
func (s *session) readClaimBound(problem claim.Problem) (func() ([][]float64, error), error) {
	switch problem {
	case claim.Ball:
		return s.sendBallBound, s.ch.End()
	case claim.KCenter:
		k, metric, err := s.readKCenter()
		return func() ([][]float64, error) {
			step, err := s.solveKCenter(metric, k)
			if err != nil {
				return nil, err
			}
			s.putSeparation(step)
			return step.Witnesses, nil
		}, err
	case claim.Width:
		budget := s.readBudget()
		return func() ([][]float64, error) { return witnessesOf(s.sendWidth(budget)) }, s.ch.End()
	default:
		send := s.sendKSlab
		if problem == claim.ExactKCenter {
			send = s.sendExactKCenter
		}
		c, err := s.readClusters()
		if err != nil {
			return nil, err
		}
		return func() ([][]float64, error) { return witnessesOf(send(c)) }, s.ch.End()
	}
}

func (s *session) sendBallBound() ([][]float64, error) {
	ball, err := s.solveBall()
	if err != nil {
		return nil, err
	}
	s.putBallBound(ball)
	return ball.Witnesses, nil
}

func witnessesOf(_ shape.Region, search *Search, err error) ([][]float64, error) {
	if err != nil {
		return nil, err
	}
	return search.Witnesses, nil
}

// findExtremes grows the claim to each point that it does not yet hold. Coarse
// passes come first, or sorted data would make it grow at almost every point.
func (s *session) findExtremes(c claim.Claim) (extremes [][]float64, err error) {
	region := c.Region()
	if c.Open {
		region = shape.Union{}
	}
	for _, stride := range []int{4096, 64, 1} {
		for i := 0; i < s.ix.Len(); i += stride {
			if i%1024 == 0 && s.ctx.Err() != nil {
				return nil, s.ctx.Err()
			}
			point := s.ix.Points.At(i)
			if shape.Contains(region, point) {
				continue
			}
			switch {
			case len(extremes) < 2:
				extremes = slices.Repeat([][]float64{point}, c.Extremes())
			case shape.Dot(c.Slabs[0].Normal, point).Cmp(shape.Dot(c.Slabs[0].Normal, extremes[0])) < 0:
				extremes[0] = point
			default:
				extremes[1] = point
			}
			grown, ok := c.Reaching(extremes)
			if !ok {
				return nil, errClaimOverflows
			}
			region = grown.Region()
		}
	}
	return extremes, nil
}
