package prove

import (
	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/claim"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// A problem asks for the smallest shapes that cover the data. It reads its own
// values and ends the verifier's turn. The solver is for use if there is no error.
type problem func(*session) (solver, error)

// A solver writes a problem's shapes and their lower bound, and returns them with the
// bound's witnesses. Against a claim, it may leave out shapes that the bound does not need.
type solver func(claimed bool) (shapes claim.Claim, witnesses [][]float64, err error)

// covering answers a problem, and then proves that its shapes cover the data.
func covering(p problem) func(*session) error {
	return func(s *session) error {
		send, err := p(s)
		if err != nil {
			return err
		}
		shapes, witnesses, err := send(false)
		if err != nil {
			return err
		}
		return s.proveShapes(shapes, witnesses)
	}
}

// proveShapes proves a cover. Slabs that are optimal only up to each point's own rounding list every point, to show that.
func (s *session) proveShapes(shapes claim.Claim, witnesses [][]float64) error {
	region, size := shard.Region{Shapes: shapes}, shapes.Size()
	if len(shapes.Slabs) > 0 && size-s.lower > bound.VisibleGap*size && s.slack == 0 {
		rounding := bound.NewSlabRounding(shapes.Slabs)
		if err := s.data.Each(s.ctx, 1, func(point []float64, count int64) error {
			rounding.Add(point, point, count)
			return nil
		}); err != nil {
			return err
		}
		region.Pointwise = rounding.Optimal(s.lower, s.data.Summary.Points)
	}
	return s.proveCover(region, witnesses)
}
