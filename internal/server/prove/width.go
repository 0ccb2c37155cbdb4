package prove

import (
	"time"

	"github.com/sketchproof/sketchproof/internal/core/ranges"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/solve"
)

func proveWidth(s *session) error {
	budget := s.readBudget()
	if err := s.ch.End(); err != nil {
		return err
	}
	region, search, err := s.sendWidth(budget)
	if err != nil {
		return err
	}
	return s.proveCover(region, search.Witnesses)
}

// sendWidth writes the narrowest slab and its lower bound.
func (s *session) sendWidth(budget time.Duration) (shape.Region, *Search, error) {
	solution, err := solve.Width(s.ctx, s.ix.Points, budget)
	search := &Search{Slabs: solution.Slabs}
	if err := s.showSearch(search, solution.Argument, err); err != nil {
		return nil, nil, err
	}
	s.putSlab(search.Slabs[0])
	return search.Slabs[0], search, s.putLowerBound(search, ranges.Slabs, clusters{k: 1})
}

func (s *session) putSlab(slab shape.Slab) {
	s.ch.PutFloats(slab.Normal...)
	s.ch.PutFloats(slab.Low, slab.High)
}
