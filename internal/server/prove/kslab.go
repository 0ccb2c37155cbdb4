package prove

import (
	"github.com/sketchproof/sketchproof/internal/core/ranges"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/solve"
)

func proveKSlab(s *session) error { return s.proveClusters(s.sendKSlab) }

// sendKSlab writes the best slabs and their lower bound.
func (s *session) sendKSlab(c clusters) (shape.Region, *Search, error) {
	solution, err := solve.KSlab(s.ctx, s.ix.Points, c.k, c.budget)
	search := &Search{Slabs: solution.Slabs}
	if err := s.showSearch(search, solution.Argument, err); err != nil {
		return nil, nil, err
	}
	var union shape.Union
	s.ch.PutInt(len(search.Slabs))
	for _, slab := range search.Slabs {
		s.putSlab(slab)
		union = append(union, slab)
	}
	return union.Simplest(), search, s.putLowerBound(search, ranges.Slabs, c)
}
