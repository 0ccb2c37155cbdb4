// Package cheat holds dishonest provers, for the tests and the demo. Each is the
// honest prover with a hook that alters some steps of its proof.
package cheat

import (
	"slices"

	"github.com/sketchproof/sketchproof/internal/server/prove"
)

// A Cheat is one way to lie.
type Cheat struct {
	Name string
	// Summary says what the prover does, as a sentence for the page.
	Summary string
	// Questions are the kinds on which it lies.
	Questions []string
	// New returns the hook for one session.
	New func() prove.Hook
}

// The questions that cheats of one kind lie on.
var (
	cellQuestions     = []string{"ball", "width", "kcenter", "kmeans", "kslab", "count", "point"}
	sumCheckQuestions = append(slices.Clip(cellQuestions), "summary")
	slabQuestions     = []string{"width", "kslab"}
	clusterQuestions  = []string{"kcenter", "kslab"}
)

// All returns every cheat.
func All() []Cheat {
	return slices.Concat(ballCheats, cellCheats, tallyCheats, summaryCheats, kcenterCheats, kmeansCheats, searchCheats, rollCheats, matrixCheats, regressCheats)
}

// Find returns the cheat of that name.
func Find(name string) (Cheat, bool) {
	all := All()
	if i := slices.IndexFunc(all, func(c Cheat) bool { return c.Name == name }); i >= 0 {
		return all[i], true
	}
	return Cheat{}, false
}

// On returns a hook that alters the steps of one type.
func On[Step any](alter func(*Step)) prove.Hook {
	return func(step any) {
		if step, ok := step.(*Step); ok {
			alter(step)
		}
	}
}

// Together returns a hook that runs several in order.
func Together(hooks ...prove.Hook) prove.Hook {
	return func(step any) {
		for _, hook := range hooks {
			hook(step)
		}
	}
}
