package e2e

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/proof"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/internal/shared/shape"
	"github.com/sketchproof/sketchproof/internal/shared/tally"
	"github.com/sketchproof/sketchproof/verifier"
)

func TestEachCheckOfTheTallyStopsALie(t *testing.T) {
	const d = 16
	pair := provertest.FromPoints(t, gaussian(5000, d), nil)
	inBall := verifier.Question{Kind: "count", Ball: append(make([]float64, d), 4)}
	named := func(name string) proof.Hook { liar, _ := cheat.Find(name); return liar.New() }
	// unlist counts the listed points in the histogram, truthfully.
	unlist := cheat.On(func(c *proof.Cover) {
		for _, listed := range c.Cells {
			c.Tally.Histogram[c.Tally.Values[listed.Start]] += listed.Count
		}
		c.Cells = nil
	})
	for _, c := range []struct {
		check    string
		question verifier.Question
		hook     proof.Hook
	}{
		{"sumcheck-final", ballQuestion, named("move-bin")},
		{"sumcheck-final", inBall, named("move-bin")},
		{"sumcheck-final", ballQuestion, named("unlisted-outlier")},
		{"boundary", inBall, unlist},
		{"cover", ballQuestion, cheat.Together(cheat.On(func(b *proof.Ball) { b.Radius *= 0.99 }), unlist)},
		{"total", inBall, cheat.On(func(c *proof.Cover) { c.Cells = c.Cells[:len(c.Cells)-1] })},
		{"tally-grid", inBall, cheat.On(func(c *proof.Cover) { c.Tally.Unit = -c.Tally.Unit })},
		{"tally-grid", inBall, cheat.On(func(c *proof.Cover) { c.Tally.Depth = d - 1 })},
		{"tally-size", inBall, cheat.On(func(c *proof.Cover) { c.Tally.Bins[0][1] = c.Tally.Bins[0][0] + tally.MaxBins })},
		{"tally-range", inBall, cheat.On(func(c *proof.Cover) { c.Tally.Unit /= 1e4 })},
		{"tally-value", inBall, cheat.On(func(c *proof.Cover) {
			h := c.Tally.Histogram
			h[slices.IndexFunc(h, func(n int64) bool { return n > 0 })]--
			c.Tally.Histogram = append(h, 1)
		})},
		{"tally-depth", inBall, cheat.On(func(c *proof.Cover) {
			// The cell of a far point is outside well before the tally's depth.
			c.Cells, c.Cells[0].Count, c.Cells[0].Depth = c.Cells[:1], 1, c.Tally.Depth-1
			c.Cells[0].Start = slices.Index(c.Tally.Values, slices.Max(c.Tally.Values))
			c.Tally.Histogram[slices.Max(c.Tally.Values)]--
		})},
	} {
		t.Run(c.check, func(t *testing.T) {
			tallied := cheat.On(func(c *proof.Cover) {
				if c.Tally == nil {
					t.Error("the prover sent no tally")
				}
			})
			provertest.WantRejected(t, pair.Ask(t, c.question, cheat.Together(tallied, c.hook)), c.check)
		})
	}
}

// Random ±1 vectors are almost orthogonal. The paper uses them to show that no
// streaming algorithm can approximate the ball well alone.
func TestBallOfAlmostOrthogonalPoints(t *testing.T) {
	const n, d = 200, 256
	rng := rand.New(rand.NewPCG(9, 9))
	points := generate(n, d, func() float64 { return float64(2*rng.IntN(2) - 1) })
	result := provertest.FromPoints(t, points, nil).Ask(t, ballQuestion, nil)
	// An orthogonal set has the radius √(d·(1 − 1/n)), and the origin gives √d.
	if result.Verdict != verifier.Verified || result.Upper > math.Sqrt(d) || result.Lower < 0.99*math.Sqrt(d) {
		t.Fatalf("%s (%s) %+v", result.Verdict, result.Reason, result.Bracket)
	}
	for _, p := range points {
		if !shape.Contains(shape.Ball{Center: result.Answer.Center, Radius: result.Upper}, p) {
			t.Fatalf("%v is outside", p)
		}
	}
}
