package cheat

import (
	"context"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/server/prove"
)

var kcenterCheats = slices.Concat(metricCheats, gkrCheats, claimCheats)

var metricCheats = []Cheat{
	{"small-centers", "Sends balls that are too small to cover the data.", []string{"kcenter"}, func() prove.Hook {
		return scaleAnswer(0.9)
	}},
	{"loose-centers", "Sends balls three times too large, and says that its witnesses need them.", []string{"kcenter"}, func() prove.Hook {
		return scaleAnswer(3)
	}},
	{"invent-separation", "Makes up witnesses that lie farther apart, to raise its lower bound.", []string{"kcenter"}, func() prove.Hook {
		return Together(On(inventSeparation), On(stretchWitnesses))
	}},
}

// scaleAnswer scales both ends of the bracket, whether the question is exact or not.
func scaleAnswer(factor float64) prove.Hook {
	return Together(
		On(func(step *prove.KCenter) { step.Radius, step.Lower = step.Radius*factor, step.Lower*factor }),
		On(func(search *prove.Search) { resize(search, factor) }),
	)
}

// inventSeparation moves the last witness, which is the one closest to the rest, beyond them all.
func inventSeparation(step *prove.KCenter) {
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
	step.Lower, _ = bound.Separation(step.Metric, step.Witnesses, context.Background().Err)
	step.Radius = max(step.Radius, 2*step.Lower)
}
