package question

import (
	"fmt"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/claim"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

var width = &Spec{
	Name: "width", Title: "Width", About: "the thinnest slab that holds the points",
	Glyph:        "M2 13L19 4M5 20l17-9M8 14h0M12 12.5h0M16 9.5h0",
	Options:      []Use{{Option: Within}, searchBudget, {Option: Via}, {Option: Claim}},
	ExampleClaim: `{"normal": [0, 1], "low": -1, "high": 1}`,
	Answer:       AnswerType{Name: "Slab", About: "The points x with low ≤ ⟨normal, x⟩ ≤ high.", Fields: []string{"normal", "low", "high"}},
	plan:         orClaim(askWidth, kslab.Name),
}

func askWidth(a Asking) (optimum, error) {
	if a.Optimality == "gkr" {
		return optimum{}, usage.Errorf(usage.BadOption, "width does not take `optimality=gkr`: leave it out")
	}
	return optimum{
		Asking: a, wire: "width", problem: claim.Width, put: a.putBudget, narrow: a.narrowSlabs(),
		shapes: func(p Proof) (claim.Claim, error) { return a.readSlabs(p, 1) },
		bound:  a.treeBound(bound.Width, "In every direction, the %d witnesses spread at least %v."),
	}, nil
}

func (a Asking) readSlabs(p Proof, count int) (c claim.Claim, err error) {
	for range count {
		slab := shape.Slab{Normal: p.Floats(len(a.Columns)), Low: p.Float(), High: p.Float()}
		if !shape.Finite(bound.SlabWidth(slab)) {
			return c, protocol.Reject("slab-width", "a slab has no finite width: its normal is zero or far too short")
		}
		c.Slabs = append(c.Slabs, slab)
	}
	return c, nil
}

func (a Asking) narrowSlabs() string {
	if len(a.Columns) > bound.MaxConeDim {
		return fmt.Sprintf(": a width has a lower bound in at most %d columns, so choose fewer with `columns`", bound.MaxConeDim)
	}
	return a.narrowSearch()
}
