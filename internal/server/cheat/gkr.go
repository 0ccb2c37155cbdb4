package cheat

import (
	"github.com/sketchproof/sketchproof/internal/server/gkrprover"
	"github.com/sketchproof/sketchproof/internal/server/prove"
)

// Both overstate the optimum, so that some range covers the witnesses, and then
// say that none does. Zero polynomials keep every round consistent with that.
var gkrCheats = []Cheat{
	{"gkr-false-rounds", "Overstates the optimum, and under gkr keeps every round consistent with the lie.", clusterQuestions, func() prove.Hook {
		return Together(scaleAnswer(1.25), On(func(message *gkrprover.Message) {
			if !message.Wires {
				clear(message.Elements)
			}
		}))
	}},
	{"gkr-false-inputs", "Overstates the optimum, and under gkr proves a circuit in which no range covers anything.", clusterQuestions, func() prove.Hook {
		return Together(scaleAnswer(1.25), On(func(message *gkrprover.Message) { clear(message.Elements) }))
	}},
}
