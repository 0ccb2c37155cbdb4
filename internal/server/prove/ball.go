package prove

import (
	"errors"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/solve"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Ball is the step that holds a smallest enclosing ball and its lower bound.
type Ball struct {
	shape.Ball
	Lower     float64
	Witnesses [][]float64
	Weights   []float64
}

func proveBall(s *session) error {
	if err := s.ch.End(); err != nil {
		return err
	}
	ball, err := s.solveBall()
	if err != nil {
		return err
	}
	s.ch.PutFloats(ball.Center...)
	s.ch.PutFloats(ball.Radius)
	s.putBallBound(ball)
	return s.proveCover(ball.Ball, ball.Witnesses)
}

func (s *session) solveBall() (*Ball, error) {
	solution, err := solve.Ball(s.ctx, s.ix.Points)
	if errors.Is(err, solve.ErrRadiusOverflows) {
		return nil, protocol.Refuse(protocol.BadData, "%v", err)
	} else if err != nil {
		return nil, err
	}
	ball := &Ball{
		Ball:      shape.Ball{Center: solution.Center, Radius: solution.Radius},
		Witnesses: s.ix.Points.Rows(solution.Witnesses), Weights: solution.Weights,
	}
	if ball.Lower, err = bound.Ball(ball.Witnesses, ball.Weights, s.ctx.Err); err != nil {
		return nil, err
	}
	s.show(ball)
	return ball, nil
}

func (s *session) putBallBound(ball *Ball) {
	s.ch.PutFloats(ball.Lower)
	s.putPoints(ball.Witnesses)
	s.ch.PutFloats(ball.Weights...)
}
