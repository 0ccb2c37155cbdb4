package e2e

import (
	"slices"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/verifier"
)

func TestEachDemoCheatMeetsItsCheck(t *testing.T) {
	pair := provertest.FromPoints(t, disc(3000), nil)
	for name, check := range map[string]string{
		"hide-outlier": "sumcheck-final", "invent-witness": "witness", "drop-row": "total",
		"change-bit": "sumcheck-final", "tamper-round": "sumcheck-round", "false-count": "sumcheck-final",
		"move-bin": "sumcheck-final", "unlisted-outlier": "sumcheck-final",
	} {
		t.Run(name, func(t *testing.T) {
			liar, _ := cheat.Find(name)
			provertest.WantRejected(t, pair.Ask(t, ballQuestion, liar.New()), check)
			for _, q := range []verifier.Question{{Kind: "count", Polygon: []float64{0, -0.2, 0.7, -0.2, 0.7, 0.3, 0, 0.3}}, {Kind: "point", At: []float64{0, 0}}} {
				if slices.Contains(liar.Questions, q.Kind) {
					provertest.WantRejected(t, pair.Ask(t, q, liar.New()), check)
				}
			}
		})
	}
}

// line has an outlier, which is last in the order of cells. 3 and 5 share their first variable.
var line = [][]float64{{0}, {3}, {5}, {100}}

// withoutOutlier answers with the smallest ball around the first three points of line.
var withoutOutlier = cheat.On(func(b *prove.Ball) {
	*b = prove.Ball{Ball: shape.Ball{Center: []float64{2.5}, Radius: 2.5}, Lower: 2.5, Witnesses: [][]float64{{0}, {5}}, Weights: []float64{1, 1}}
})

// Each prover here tells one lie and proves everything else honestly.
func TestEachCheckOfTheCellProofStopsALie(t *testing.T) {
	half := verifier.Question{Kind: "count", Box: []float64{-1, 4}}
	dropLast := func(c *prove.Cover) { c.Cells = c.Cells[:len(c.Cells)-1] }
	// repeatWitness lists the cell of 5 again in place of the outlier's. Its last variable is set.
	repeatWitness := cheat.On(func(c *prove.Cover) {
		again := c.Cells[len(c.Cells)-2]
		again.Shared = again.Depth - 1
		c.Cells[len(c.Cells)-1] = again
	})
	for _, c := range []struct {
		check    string
		question verifier.Question
		hook     prove.Hook
	}{
		{"cover", ballQuestion, withoutOutlier},
		{"total", ballQuestion, cheat.Together(withoutOutlier, cheat.On(dropLast))},
		{"cell-order", ballQuestion, cheat.Together(withoutOutlier, repeatWitness)},
		{"sumcheck-round", ballQuestion, cheat.Together(withoutOutlier, cheat.On(func(c *prove.Cover) { dropLast(c); c.Cells[0].Count++ }))},
		{"sumcheck-final", ballQuestion, cheat.Together(withoutOutlier, cheat.On(func(c *prove.Cover) { dropLast(c); c.Cells[0].Count++ }), cheat.ConsistentRounds())},
		{"excess", ballQuestion, cheat.On(func(c *prove.Cover) { c.Cells[0].Count += 1 << 60 })},
		{"ball-bound", ballQuestion, cheat.On(func(b *prove.Ball) { b.Radius, b.Lower = 60, 60 })},
		{"witness", ballQuestion, cheat.On(func(b *prove.Ball) {
			b.Radius, b.Lower, b.Witnesses = 54, 54, [][]float64{{-4}, {104}}
		})},
		{"boundary", half, cheat.Together(
			cheat.On(func(c *prove.Cover) { c.Cells = []prove.ListedCell{{Cell: shard.Cell{Count: 4}}} }),
			cheat.On(func(w *prove.WeightedCells) { *w = prove.WeightedCells{{Weight: field.One}} }))},
	} {
		t.Run(c.check, func(t *testing.T) {
			provertest.WantRejected(t, provertest.FromPoints(t, line, nil).Ask(t, c.question, c.hook), c.check)
		})
	}
}

// 5 lies in the cell [4, 5]. If its corner passed for a point, a radius of 1.5 would look optimal.
func TestTheCornerOfACellIsNoWitness(t *testing.T) {
	liar := cheat.On(func(b *prove.Ball) {
		*b = prove.Ball{Ball: shape.Ball{Center: []float64{5.5}, Radius: 1.5}, Lower: 1.5, Witnesses: [][]float64{{4}, {7}}, Weights: []float64{1, 1}}
	})
	provertest.WantRejected(t, provertest.FromPoints(t, [][]float64{{5}, {7}}, nil).Ask(t, ballQuestion, liar), "witness")
}

func TestALooseBallIsOnlyBounded(t *testing.T) {
	result := provertest.FromPoints(t, line, nil).Ask(t, ballQuestion, cheat.On(func(b *prove.Ball) { b.Radius = 60 }))
	if result.Verdict != verifier.Bounded || *result.Bracket != (verifier.Bracket{Lower: 50, Upper: 60}) {
		t.Errorf("%s %+v", result.Verdict, result.Bracket)
	}
}
