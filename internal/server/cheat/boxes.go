package cheat

import "github.com/sketchproof/sketchproof/internal/server/prove"

// miscountBox changes one count by 1. It takes the last box that has a point to spare, if any.
func miscountBox(step *prove.BoxCounts) {
	for i := len(step.Counts) - 1; i >= 0; i-- {
		if step.Counts[i] > 0 {
			step.Counts[i]--
			return
		}
	}
	step.Counts[0]++
}
