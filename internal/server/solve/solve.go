// Package solve finds the shapes that answer geometric questions, and the
// arguments that nothing smaller does. It sees the data only through shards.
//
// The searches use floats freely. What they return has been measured exactly:
// each shape holds its points, and each lower bound is one that package bound
// accepts.
package solve

import (
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/bound"
)

// An Argument proves that the optimum is at least Lower.
type Argument struct {
	Lower float64
	// Witnesses are distinct points, which Steps index.
	Witnesses [][]float64
	Steps     []bound.Step
}

// A stepChecker is one of the checks in package bound.
type stepChecker func(witnesses [][]float64, steps bound.Steps) (lower float64, err error)

// newArgument renumbers steps, which index the working set, to the witnesses
// that they use, and measures what they prove.
func newArgument(w *workingSet, steps []bound.Step, check stepChecker) (Argument, error) {
	argument := Argument{Steps: slices.Clone(steps)}
	numbers := make(map[int]int)
	renumber := func(member int) int {
		if _, known := numbers[member]; !known {
			numbers[member] = len(argument.Witnesses)
			argument.Witnesses = append(argument.Witnesses, w.originals[member])
		}
		return numbers[member]
	}
	for i := range argument.Steps {
		renumberStep(&argument.Steps[i], renumber)
	}
	next := bound.StepsOf(argument.Steps)
	var err error
	argument.Lower, err = check(argument.Witnesses, func() (bound.Step, error) {
		step, _ := next()
		return step, w.ctx.Err()
	})
	if err != nil {
		return Argument{}, err
	}
	if argument.Lower == 0 {
		argument = Argument{}
	}
	return argument, nil
}

// renumberStep copies what it changes, because the cases of a tree share steps.
func renumberStep(step *bound.Step, renumber func(int) int) {
	if step.Kind == bound.BranchStep {
		step.Witness = renumber(step.Witness)
	}
	step.Members, step.Pairs = slices.Clone(step.Members), slices.Clone(step.Pairs)
	for i, member := range step.Members {
		step.Members[i] = renumber(member)
	}
	for i, pair := range step.Pairs {
		step.Pairs[i].High, step.Pairs[i].Low = renumber(pair.High), renumber(pair.Low)
	}
}
