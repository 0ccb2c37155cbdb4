package cheat

import (
	"slices"

	"github.com/sketchproof/sketchproof/internal/server/prove"
)

// These lie only when the question carries a claim.
var claimCheats = []Cheat{
	{"hide-counterexample", "Says that a false claim covers the data.", []string{"claim"}, func() prove.Hook {
		return On(func(step *prove.Claim) { step.Farthest = nil })
	}},
	{"invent-counterexample", "Makes up a point outside the claim.", []string{"claim"}, func() prove.Hook {
		return On(inventCounterexample)
	}},
}

func inventCounterexample(step *prove.Claim) {
	var point []float64
	if len(step.Slabs) > 0 {
		for j := range step.Slabs[0].Normal {
			point = append(point, 1e9/float64(j+1))
		}
	} else {
		point = slices.Clone(step.Centers[0])
		point[len(point)-1] += 100*step.Radius + 100
	}
	step.Farthest = slices.Repeat([][]float64{point}, step.Extremes())
}
