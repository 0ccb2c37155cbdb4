package prove

import (
	"github.com/sketchproof/sketchproof/internal/core/claim"
	"github.com/sketchproof/sketchproof/internal/core/ranges"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/solve"
)

func proveWidth(s *session) (solver, error) {
	budget := s.readBudget()
	return func(bool) (claim.Claim, [][]float64, error) {
		solution, err := solve.Width(s.ctx, s.data, budget)
		if err != nil {
			return claim.Claim{}, nil, err
		}
		search := Search{Slabs: solution.Slabs, Argument: solution.Argument}
		if err := s.showSearch(&search); err != nil {
			return claim.Claim{}, nil, err
		}
		s.putSlab(search.Slabs[0])
		return s.finishSearch(search, ranges.Slabs, clusters{k: 1})
	}, s.ch.End()
}

func (s *session) putSlab(slab shape.Slab) {
	s.ch.PutFloats(slab.Normal...)
	s.ch.PutFloats(slab.Low, slab.High)
}
