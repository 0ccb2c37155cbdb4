package verifier

import (
	"fmt"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

func planBall(r request) (plan, error) {
	sketch, err := r.sketch()
	return plan{kind: "ball", sketch: sketch, check: checkBall}, err
}

// checkBall proves that the prover's ball holds every point, and that no ball
// with a radius below its lower bound does.
func checkBall(s *session) (*Result, error) {
	ball := shape.Ball{Center: s.ch.Floats(s.dim), Radius: s.ch.Float()}
	answer := &Answer{Center: ball.Center, Radius: &ball.Radius}
	s.traceAnswer(answer)
	lower, witnesses, err := s.checkBallBound()
	if err != nil {
		return nil, err
	}
	return s.bracketed(ball, lower, ball.Radius, answer, witnesses)
}

// checkBallBound returns a radius that every ball around the witnesses reaches.
// They are not yet known to be in the data.
func (s *session) checkBallBound() (lower float64, witnesses [][]float64, err error) {
	claimed := s.ch.Float()
	if witnesses, err = s.readPoints(s.dim + 1); err != nil {
		return 0, nil, err
	}
	if lower, err = bound.Ball(witnesses, s.ch.Floats(len(witnesses)), s.ch.Err); err != nil {
		return 0, nil, err
	}
	if lower < claimed {
		return 0, nil, protocol.Reject("ball-bound", "the witnesses show a radius of only %v, not the %v that the prover claims", lower, claimed)
	}
	s.trace(Event{Step: "argument", Text: fmt.Sprintf("No ball smaller than %v holds the %d witnesses.", lower, len(witnesses))})
	return lower, witnesses, nil
}
