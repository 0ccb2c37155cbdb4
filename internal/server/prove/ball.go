package prove

import (
	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/claim"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/solve"
)

// Ball is the step that holds a smallest enclosing ball and its lower bound.
type Ball struct {
	shape.Ball
	Lower     float64
	Witnesses [][]float64
	Weights   []float64
}

func proveBall(s *session) (solver, error) {
	return func(claimed bool) (shapes claim.Claim, witnesses [][]float64, err error) {
		solution, err := solve.Ball(s.ctx, s.data)
		if err != nil {
			return shapes, nil, err
		}
		ball := Ball{Ball: shape.Ball{Center: solution.Center, Radius: solution.Radius}, Witnesses: solution.Witnesses, Weights: solution.Weights}
		if ball.Lower, err = bound.Ball(ball.Witnesses, ball.Weights, s.ctx.Err); err != nil {
			return shapes, nil, err
		}
		if shapes, err = s.loosen(claim.Claim{Centers: [][]float64{ball.Center}, Radius: ball.Radius}, ball.Lower); err != nil {
			return shapes, nil, err
		}
		ball.Radius = shapes.Radius
		if s.show(&ball); !claimed {
			s.ch.PutFloats(ball.Center...)
			s.ch.PutFloats(ball.Radius)
		}
		s.ch.PutFloats(ball.Lower)
		s.putPoints(ball.Witnesses)
		s.ch.PutFloats(ball.Weights...)
		return claim.Claim{Centers: [][]float64{ball.Center}, Radius: ball.Radius}, ball.Witnesses, nil
	}, s.ch.End()
}
