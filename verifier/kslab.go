package verifier

import (
	"github.com/sketchproof/sketchproof/internal/core/ranges"
	"github.com/sketchproof/sketchproof/internal/core/shape"
)

func planKSlab(r request) (plan, error) {
	if err := r.checkClusters(); err != nil {
		return plan{}, err
	}
	return planSearch(r, "kslab", r.putClusters, readKSlab)
}

// readKSlab reads at most k slabs, and checks that no k slabs narrower than the
// lower bound hold the witnesses.
func readKSlab(s *session) (p proposal, err error) {
	var union shape.Union
	p.answer = &Answer{}
	for range s.ch.Int(s.K) {
		slab, width, err := s.readSlab()
		if err != nil {
			return p, err
		}
		union, p.answer.Slabs, p.upper = append(union, slab), append(p.answer.Slabs, Slab(slab)), max(p.upper, width)
	}
	p.region = union.Simplest()
	s.traceAnswer(p.answer)
	p.lower, p.witnesses, err = s.checkLowerBound(ranges.Slabs)
	return p, err
}
