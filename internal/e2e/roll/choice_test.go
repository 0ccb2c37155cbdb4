package roll

import (
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/roll"
	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

// A prover that could choose its short rows after the probes would search their subsets for one that
// fits a false sum. This one chooses none, and states their sums truly, so no other check objects.
func TestTheProverCannotChooseWhichRowsItsSumsHold(t *testing.T) {
	points, byHash := embeddings(200, 24), map[roll.Hash][]float64{}
	for _, point := range points {
		byHash[roll.NewRounder(24).Key(point, "").Hash] = point
	}
	liar := cheat.Together(
		cheat.On(func(sums *prove.RoundedSums) { clear(*sums) }),
		cheat.On(func(page *prove.Page) {
			for i := range page.Rows {
				page.Rows[i].Point = byHash[page.Rows[i].Key.Hash]
			}
		}))
	result := provertest.FromPoints(t, points, nil).Ask(t, verifier.Question{Kind: "kmeans", K: 3, Via: "roll"}, liar)
	provertest.WantRejected(t, result, "roll-needless")
}
