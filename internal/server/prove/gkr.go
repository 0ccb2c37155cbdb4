package prove

import (
	"context"

	"github.com/sketchproof/sketchproof/internal/core/ranges"
	"github.com/sketchproof/sketchproof/internal/server/gkrprover"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// rangeSpace returns as few of the witnesses as still show the lower bound, and
// their range space, or a refusal if that is too large.
func rangeSpace(ctx context.Context, kind ranges.Kind, k int, witnesses [][]float64, lower float64) (kept [][]float64, space ranges.Space, err error) {
	if len(witnesses) == 0 || len(witnesses[0]) != 2 {
		return nil, space, protocol.Refuse(protocol.Unsupported, "gkr works in the plane: use `optimality=tree`")
	}
	if len(witnesses) > ranges.MaxWitnesses {
		return nil, space, protocol.Refuse(protocol.OverLimit, "the bound rests on %d witnesses, and gkr stops at %d: use `optimality=tree`", len(witnesses), ranges.MaxWitnesses)
	}
	sets, err := ranges.Coverable(ctx.Err, kind, witnesses, lower)
	if err != nil {
		return nil, space, err
	}
	essential := gkrprover.Essential(ctx, len(witnesses), sets, k)
	for i, witness := range witnesses {
		if essential.Has(i) {
			kept = append(kept, witness)
		}
	}
	if sets, err = ranges.Coverable(ctx.Err, kind, kept, lower); err != nil {
		return nil, space, err
	}
	if space, err = ranges.NewSpace(len(kept), sets, k); err != nil {
		return nil, space, protocol.Refuse(protocol.OverLimit, "%v", err)
	}
	return kept, space, nil
}
