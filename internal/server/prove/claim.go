package prove

import (
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/claim"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// Claim is the step that holds the user's claim, and the points that settle its
// size or stick out of it farthest. A claim that holds as it stands has none.
type Claim struct {
	claim.Claim
	Farthest [][]float64
}

func proveClaim(s *session) error {
	problem := claim.Problem(s.ch.Int(len(problems) - 1))
	c, err := claim.Read(s.ch, s.data.Dim, problem.HasSlabs())
	if err != nil {
		return err
	}
	sendBound, err := problems[problem](s)
	if err != nil {
		return err
	}
	if err := s.checkPlaces(c.Metric); err != nil {
		return err
	}
	step := Claim{Claim: c}
	if step.Farthest, err = s.data.Sift(s.ctx, shard.Beyond{Claim: c}); err != nil {
		return err
	}
	s.show(&step)
	s.putPoints(step.Farthest)
	if len(step.Farthest) == c.Extremes() {
		grown, _ := c.Reaching(step.Farthest)
		if !c.Open {
			return s.proveCover(shard.Region{Shapes: grown}, step.Farthest)
		}
		c = grown
	}
	_, witnesses, err := sendBound(true)
	if err != nil {
		return err
	}
	return s.proveShapes(c, slices.Concat(witnesses, step.Farthest))
}
