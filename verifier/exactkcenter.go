package verifier

import (
	"github.com/sketchproof/sketchproof/internal/core/ranges"
	"github.com/sketchproof/sketchproof/internal/core/shape"
)

func planExactKCenter(r request) (plan, error) {
	if err := r.checkClusters(); err != nil {
		return plan{}, err
	}
	return planSearch(r, "exact-kcenter", r.putClusters, readExactKCenter)
}

// readExactKCenter reads at most k centres and a radius, and checks that no k
// balls smaller than the lower bound hold the witnesses.
func readExactKCenter(s *session) (p proposal, err error) {
	centers, err := s.readPoints(s.K)
	if err != nil {
		return p, err
	}
	radius := s.ch.Float()
	p = proposal{answer: &Answer{Centers: centers, Radius: &radius}, region: shape.Euclidean.Balls(centers, radius).Simplest(), upper: radius}
	s.traceAnswer(p.answer)
	p.lower, p.witnesses, err = s.checkLowerBound(ranges.Discs)
	return p, err
}
