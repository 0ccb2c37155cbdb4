package cheat

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/server/prove"
)

// The cheats of kcenter tell the same lies when it is exact.
var searchCheats = []Cheat{
	{"too-small", "Sends shapes a tenth smaller than the best, which leave points out.", slabQuestions, func() prove.Hook {
		return On(func(search *prove.Search) { resize(search, 0.9) })
	}},
	{"false-optimum", "Sends shapes a quarter larger than the best, and says that none are smaller.", slabQuestions, func() prove.Hook {
		return On(func(search *prove.Search) { resize(search, 1.25) })
	}},
	{"stretch-witnesses", "Sends shapes twice as large, and makes up witnesses that need them.", slabQuestions, func() prove.Hook {
		return On(stretchWitnesses)
	}},
	{"skip-cone", "Leaves one cone of directions out of its argument.", slabQuestions, func() prove.Hook {
		return On(func(search *prove.Search) { search.Steps = search.Steps[:max(0, len(search.Steps)-1)] })
	}},
	{"skip-case", "Leaves the last ways to cluster the witnesses out of its argument.", clusterQuestions, func() prove.Hook {
		return Together(On(skipCase), On(func(step *prove.KCenter) { step.Witnesses = step.Witnesses[:max(0, len(step.Witnesses)-1)] }))
	}},
	{"paper-width", "Sends a wide slab with points on both its planes, which the paper takes as proof.", []string{"width"}, paperWidth},
}

// resize scales each shape about its middle, and the claimed lower bound with them.
func resize(search *prove.Search, factor float64) {
	search.Radius *= factor
	search.Lower *= factor
	for i, slab := range search.Slabs {
		growth := (slab.High - slab.Low) * (factor - 1) / 2
		search.Slabs[i].Low, search.Slabs[i].High = slab.Low-growth, slab.High+growth
	}
}

// stretchWitnesses doubles every coordinate. That is exact, so the argument
// holds for twice the bound.
func stretchWitnesses(search *prove.Search) {
	resize(search, 2)
	for i, witness := range search.Witnesses {
		search.Witnesses[i] = floats.ScaleTo(make([]float64, len(witness)), 2, witness)
	}
}

// skipCase ends the tree at its last branch.
func skipCase(search *prove.Search) {
	for i, step := range slices.Backward(search.Steps) {
		if step.Kind == bound.BranchStep {
			search.Steps = search.Steps[:i+1]
			return
		}
	}
}
