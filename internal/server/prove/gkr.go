package prove

import (
	"context"

	"github.com/sketchproof/sketchproof/internal/core/ranges"
	"github.com/sketchproof/sketchproof/internal/server/gkrprover"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// gkrWitnesses returns as few of the witnesses as still show the lower bound, or
// a refusal if their range space is too large.
func gkrWitnesses(ctx context.Context, kind ranges.Kind, k int, witnesses [][]float64, lower float64) ([][]float64, error) {
	if lower <= 0 {
		return nil, nil
	}
	sets, err := coverableSets(ctx, kind, witnesses, lower)
	if err != nil {
		return nil, err
	}
	essential := gkrprover.Essential(ctx, len(witnesses), sets, k)
	var kept [][]float64
	for i, witness := range witnesses {
		if essential.Has(i) {
			kept = append(kept, witness)
		}
	}
	_, err = rangeSpace(ctx, kind, k, kept, lower)
	return kept, err
}

// proveGKR shows that no k shapes smaller than lower hold the witnesses.
func (s *session) proveGKR(kind ranges.Kind, k int, witnesses [][]float64, lower float64) error {
	if lower <= 0 {
		return nil
	}
	space, err := rangeSpace(s.ctx, kind, k, witnesses, lower)
	if err != nil {
		return err
	}
	return gkrprover.Prove(s.ch, space.Circuit(), gkrprover.CoverWires(space), func(m *gkrprover.Message) { s.show(m) })
}

func rangeSpace(ctx context.Context, kind ranges.Kind, k int, witnesses [][]float64, lower float64) (ranges.Space, error) {
	sets, err := coverableSets(ctx, kind, witnesses, lower)
	if err != nil {
		return ranges.Space{}, err
	}
	space, err := ranges.NewSpace(len(witnesses), sets, k)
	if err != nil {
		return ranges.Space{}, protocol.Refuse(protocol.OverLimit, "%v", err)
	}
	return space, nil
}

func coverableSets(ctx context.Context, kind ranges.Kind, witnesses [][]float64, lower float64) ([]ranges.Set, error) {
	if len(witnesses) == 0 || len(witnesses[0]) != 2 {
		return nil, protocol.Refuse(protocol.Unsupported, "gkr works in the plane: use --optimality tree")
	}
	if len(witnesses) > ranges.MaxWitnesses {
		return nil, protocol.Refuse(protocol.OverLimit, "the bound rests on %d witnesses, and gkr stops at %d: use --optimality tree", len(witnesses), ranges.MaxWitnesses)
	}
	return ranges.Coverable(ctx, kind, witnesses, lower)
}
