package prove

import (
	"errors"
	"time"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/ranges"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/solve"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Search is the step that holds the answer to width, kslab or exact-kcenter,
// and the argument for its lower bound.
type Search struct {
	// Either Slabs, or Centers and Radius, are set.
	Slabs   []shape.Slab
	Centers [][]float64
	Radius  float64

	Lower     float64
	Witnesses [][]float64
	Steps     []bound.Step
}

// clusters holds the values of a question that a case tree answers.
type clusters struct {
	k      int
	gkr    bool
	budget time.Duration
}

// readClusters leaves the verifier's turn open.
func (s *session) readClusters() (clusters, error) {
	c := clusters{k: s.ch.Int(bound.MaxClusters), gkr: s.ch.Bool(), budget: s.readBudget()}
	if c.k == 0 && s.ch.Err() == nil {
		return c, protocol.Refuse(protocol.Unsupported, "k must be at least 1")
	}
	return c, s.ch.Err()
}

// proveClusters answers with send, which writes the answer and its lower bound, and then with the cover.
func (s *session) proveClusters(send func(clusters) (shape.Region, *Search, error)) error {
	c, err := s.readClusters()
	if err != nil {
		return err
	}
	if err := s.ch.End(); err != nil {
		return err
	}
	region, search, err := send(c)
	if err != nil {
		return err
	}
	return s.proveCover(region, search.Witnesses)
}

// showSearch completes an answer with what its solver returned, and shows it.
func (s *session) showSearch(search *Search, argument solve.Argument, err error) error {
	if errors.Is(err, solve.ErrRadiusOverflows) || errors.Is(err, solve.ErrSlabOverflows) {
		return protocol.Refuse(protocol.BadData, "%v", err)
	} else if err != nil {
		return err
	}
	search.Lower, search.Witnesses, search.Steps = argument.Lower, s.ix.Points.Rows(argument.Witnesses), argument.Steps
	s.show(search)
	return nil
}

// putLowerBound writes the bound, its witnesses, and the argument that c asks for.
func (s *session) putLowerBound(search *Search, kind ranges.Kind, c clusters) (err error) {
	if c.gkr && search.Lower > 0 {
		if search.Witnesses, err = gkrWitnesses(s.ctx, kind, c.k, search.Witnesses, search.Lower); err != nil {
			return err
		}
	}
	s.ch.PutFloats(search.Lower)
	s.putPoints(search.Witnesses)
	if c.gkr {
		return s.proveGKR(kind, c.k, search.Witnesses, search.Lower)
	}
	bound.PutSteps(s.ch, search.Steps)
	return s.ch.Err()
}
