package prove

import (
	"github.com/sketchproof/sketchproof/internal/core/ranges"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/solve"
)

func proveExactKCenter(s *session) error { return s.proveClusters(s.sendExactKCenter) }

// sendExactKCenter writes the best balls and their lower bound.
func (s *session) sendExactKCenter(c clusters) (shape.Region, *Search, error) {
	solution, err := solve.ExactKCenter(s.ctx, s.ix.Points, c.k, c.budget)
	search := &Search{Centers: solution.Centers, Radius: solution.Radius}
	if err := s.showSearch(search, solution.Argument, err); err != nil {
		return nil, nil, err
	}
	s.putPoints(search.Centers)
	s.ch.PutFloats(search.Radius)
	return shape.Euclidean.Balls(search.Centers, search.Radius).Simplest(), search, s.putLowerBound(search, ranges.Discs, c)
}
