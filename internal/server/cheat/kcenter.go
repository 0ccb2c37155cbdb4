package cheat

import (
	"slices"

	"github.com/sketchproof/sketchproof/internal/server/proof"
	"github.com/sketchproof/sketchproof/internal/shared/bound"
)

var kcenterCheats = []Cheat{
	{"small-centers", "Sends balls that are too small to cover the data.", []string{"kcenter"}, func() proof.Hook {
		return On(func(step *proof.KCenter) { step.Radius *= 0.9 })
	}},
	{"loose-centers", "Sends balls that are too large, and says that its witnesses need them.", []string{"kcenter"}, func() proof.Hook {
		return On(func(step *proof.KCenter) {
			step.Radius = 3*step.Radius + 1
			step.Lower = step.Radius / 2
		})
	}},
	{"invent-separation", "Makes up a witness far from the others, to raise its lower bound.", []string{"kcenter"}, func() proof.Hook {
		return On(inventSeparation)
	}},
}

// inventSeparation moves the last witness, which is the one closest to the rest, beyond them all.
func inventSeparation(step *proof.KCenter) {
	if len(step.Witnesses) == 0 {
		return
	}
	last := len(step.Witnesses) - 1
	invented := slices.Clone(step.Witnesses[last])
	column := len(invented) - 1 // on the sphere, the longitude, which has no limit
	for _, witness := range step.Witnesses {
		invented[column] = max(invented[column], witness[column]+4*step.Radius)
	}
	step.Witnesses[last] = invented
	step.Lower = bound.Separation(step.Metric, step.Witnesses)
	step.Radius = max(step.Radius, 2*step.Lower)
}
