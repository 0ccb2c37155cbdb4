package verifier

import (
	"fmt"

	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/gkr"
	"github.com/sketchproof/sketchproof/internal/core/ranges"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

func checkGKRUsage(k, dimension int) error {
	if dimension != 2 {
		return fmt.Errorf("gkr works in the plane, and the data has dimension %d: use --optimality tree", dimension)
	}
	if k > ranges.MaxK {
		return fmt.Errorf("for k = %d the range space has more than 2^%d ranges, where gkr stops: use --optimality tree", k, ranges.MaxVariables)
	}
	return nil
}

// checkGKR proves that no k shapes smaller than lower hold the witnesses: of all
// the ranges, which are k-tuples of coverable sets, none covers them.
func (s *session) checkGKR(kind ranges.Kind, k int, witnesses [][]float64, lower float64) error {
	if lower <= 0 {
		return nil
	}
	if len(witnesses) <= k || len(witnesses) > ranges.MaxWitnesses {
		return protocol.Reject("gkr-witnesses", "the prover sent %d witnesses, and gkr takes %d to %d", len(witnesses), k+1, ranges.MaxWitnesses)
	}
	sets, err := ranges.Coverable(s.ctx, kind, witnesses, lower)
	if err != nil {
		return err
	}
	space, err := ranges.NewSpace(len(witnesses), sets, k)
	if err != nil {
		return protocol.Reject("gkr-ranges", "%v", err)
	}
	circuit := space.Circuit()
	// The count is at most 2²² < p, so it is 0 in the field only if it is 0.
	if err := gkr.Verify(s.ch, circuit, field.Element{}, space.Inputs); err != nil {
		return err
	}
	s.riskDegree(circuit.Chances())
	s.trace(Event{Step: "argument", Text: fmt.Sprintf("GKR shows that no choice of %d among %d coverable sets holds all %d witnesses.", k, len(sets), len(witnesses))})
	return nil
}
