package verifier

import (
	"fmt"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/ranges"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

func planWidth(r request) (plan, error) {
	if r.Optimality != "" && r.Optimality != "tree" {
		return plan{}, fmt.Errorf("width does not take --optimality %q, which is for kslab and kcenter --exact: leave it out", r.Optimality)
	}
	return planSearch(r, "width", r.putBudget, readWidth)
}

// readWidth reads a slab, and checks that the witnesses spread at least the
// lower bound in every direction.
func readWidth(s *session) (p proposal, err error) {
	slab, width, err := s.readSlab()
	if err != nil {
		return p, err
	}
	p = proposal{answer: &Answer{Slab: (*Slab)(&slab)}, region: slab, upper: width}
	s.traceAnswer(p.answer)
	p.lower, p.witnesses, err = s.checkLowerBound(ranges.Slabs)
	return p, err
}

// readSlab returns a slab and its width, rounded up.
func (s *session) readSlab() (slab shape.Slab, width float64, err error) {
	slab = shape.Slab{Normal: s.ch.Floats(s.dim), Low: s.ch.Float(), High: s.ch.Float()}
	if width = bound.SlabWidth(slab); !shape.Finite(width) {
		return slab, 0, protocol.Reject("slab-width", "a slab has no finite width: its normal is zero or far too short")
	}
	return slab, width, nil
}
