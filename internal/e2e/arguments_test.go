package e2e

import (
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/internal/server/solve"
)

// Each prover has true witnesses and a true cover, and one flaw in the argument that its loose answer is the best.
func TestEachCheckOfAnArgumentStopsAFalseOptimum(t *testing.T) {
	branch := func(witness int) bound.Step { return bound.Step{Kind: bound.BranchStep, Witness: witness} }
	apart := func(a, b int) bound.Step {
		return bound.Step{Kind: bound.BallStep, Members: []int{a, b}, Weights: []float64{1, 1}}
	}
	// Two balls of radius 1 hold these.
	points := [][]float64{{0}, {2}, {100}}
	pair := provertest.FromPoints(t, points, nil)
	for _, c := range []struct {
		check string
		steps []bound.Step
	}{
		{"case-member", []bound.Step{apart(0, 2)}},
		{"case-missing", []bound.Step{branch(0), branch(2), apart(0, 2)}},
		{"case-bound", []bound.Step{branch(0), branch(2), apart(0, 2), branch(1), apart(0, 1), apart(1, 2)}},
	} {
		t.Run(c.check, func(t *testing.T) {
			provertest.WantRejected(t, pair.Ask(t, askExact(2), cheat.On(func(s *prove.Search) {
				*s = prove.Search{Centers: [][]float64{{1}, {100}}, Radius: 49, Argument: solve.Argument{Lower: 49, Witnesses: points, Steps: c.steps}}
			})), c.check)
		})
	}
	provertest.WantRejected(t, pair.Ask(t, ballQuestion, cheat.On(func(b *prove.Ball) { clear(b.Weights) })), "ball-witnesses")
	provertest.WantRejected(t, pair.Ask(t, ballQuestion, cheat.On(func(b *prove.Ball) { b.Witnesses, b.Weights = nil, nil })), "ball-witnesses")
}

func TestANegativeWeightCannotRaiseTheBound(t *testing.T) {
	// The best radius is 1. These weights give a variance of 4.
	points := [][]float64{{-1, 0}, {0, 0}, {1, 0}}
	provertest.WantRejected(t, provertest.FromPoints(t, points, nil).Ask(t, ballQuestion, cheat.On(func(b *prove.Ball) {
		*b = prove.Ball{Ball: shape.Ball{Center: []float64{0, 0}, Radius: 2}, Lower: 2, Witnesses: points, Weights: []float64{2, -3, 2}}
	})), "ball-weights")
}
