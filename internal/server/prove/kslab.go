package prove

import (
	"github.com/sketchproof/sketchproof/internal/core/claim"
	"github.com/sketchproof/sketchproof/internal/core/ranges"
	"github.com/sketchproof/sketchproof/internal/server/solve"
)

func proveKSlab(s *session) (solver, error) {
	c, err := s.readClusters()
	return func(bool) (claim.Claim, [][]float64, error) {
		solution, err := solve.KSlab(s.ctx, s.data, c.k, c.budget)
		if err != nil {
			return claim.Claim{}, nil, err
		}
		search := Search{Slabs: solution.Slabs, Argument: solution.Argument}
		if err := s.showSearch(&search); err != nil {
			return claim.Claim{}, nil, err
		}
		s.ch.PutInt(len(search.Slabs))
		for _, slab := range search.Slabs {
			s.putSlab(slab)
		}
		return s.finishSearch(search, ranges.Slabs, c)
	}, err
}
