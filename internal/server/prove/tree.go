package prove

import (
	"time"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/claim"
	"github.com/sketchproof/sketchproof/internal/core/ranges"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/gkrprover"
	"github.com/sketchproof/sketchproof/internal/server/solve"
)

// Search is the step that holds the best slabs or balls, and the argument for their lower bound.
type Search struct {
	// Either Slabs, or Centers and Radius, are set.
	Slabs   []shape.Slab
	Centers [][]float64
	Radius  float64
	solve.Argument
}

// clusters holds the values of a question that a case tree answers.
type clusters struct {
	k      int
	gkr    bool
	budget time.Duration
}

// readClusters ends the verifier's turn.
func (s *session) readClusters() (clusters, error) {
	c := clusters{k: s.ch.Int(bound.MaxClusters), gkr: s.ch.Bool(), budget: s.readBudget()}
	if err := s.ch.End(); err != nil || c.k > 0 {
		return c, err
	}
	return c, errNoClusters
}

// showSearch loosens a search's shapes if it may, and shows them.
func (s *session) showSearch(search *Search) error {
	shapes, err := s.loosen(claim.Claim{Centers: search.Centers, Radius: search.Radius, Slabs: search.Slabs}, search.Lower)
	search.Radius, search.Slabs = shapes.Radius, shapes.Slabs
	s.show(search)
	return err
}

// finishSearch writes the bound, its witnesses and the argument that c asks for, and returns as a solver does.
func (s *session) finishSearch(search Search, kind ranges.Kind, c clusters) (shapes claim.Claim, witnesses [][]float64, err error) {
	shapes, witnesses = claim.Claim{Centers: search.Centers, Radius: search.Radius, Slabs: search.Slabs}, search.Witnesses
	var space ranges.Space
	circuit := c.gkr && search.Lower > 0
	if circuit {
		if witnesses, space, err = rangeSpace(s.ctx, kind, c.k, witnesses, search.Lower); err != nil {
			return shapes, nil, err
		}
	}
	s.lower = search.Lower
	s.ch.PutFloats(search.Lower)
	s.putPoints(witnesses)
	if circuit { // shows that no k shapes smaller than the bound hold the witnesses
		return shapes, witnesses, gkrprover.Prove(s.ch, space.Circuit(), gkrprover.CoverWires(space), func(m *gkrprover.Message) { s.show(m) })
	}
	if !c.gkr {
		bound.PutSteps(s.ch, search.Steps)
	}
	return shapes, witnesses, s.ch.Err()
}
