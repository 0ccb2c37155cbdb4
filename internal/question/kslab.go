package question

import (
	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/claim"
	"github.com/sketchproof/sketchproof/internal/core/ranges"
)

var kslab = &Spec{
	Name: "kslab", Title: "k-slab", About: "the thinnest k slabs that cover the points",
	Glyph: "M2 16L20 4M4 20L22 8M4 4l18 12M2 8l18 12",
	Options: []Use{
		{Option: K, Title: "Slabs (k)", Required: true, Example: 2, Most: bound.MaxClusters},
		{Option: Optimality}, {Option: Within}, searchBudget, {Option: Via}, {Option: Claim},
	},
	ExampleClaim: `{"slabs": [{"normal": [0, 1], "low": -1, "high": 1}]}`,
	Answer:       AnswerType{Name: "Slabs", About: "Every point lies in one of `slabs`.", Fields: []string{"slabs"}},
	plan:         orClaim(askKSlab, ""),
}

func askKSlab(a Asking) (optimum, error) {
	return optimum{
		Asking: a, wire: "kslab", problem: claim.KSlab, put: a.putClusters, narrow: a.narrowSlabs(),
		shapes: func(p Proof) (claim.Claim, error) { return a.readSlabs(p, p.Int(a.K)) },
		bound:  a.clusterBound(ranges.Slabs, bound.KSlab, "width"),
	}, a.checkClusters()
}
