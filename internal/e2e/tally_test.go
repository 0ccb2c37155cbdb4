package e2e

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/query"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/core/tally"
	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/shared/protocol"
	"github.com/sketchproof/sketchproof/verifier"
)

func TestEachCheckOfTheTallyStopsALie(t *testing.T) {
	const d = 16
	pair := provertest.FromPoints(t, gaussian(5000, d), nil)
	inBall := verifier.Question{Kind: "count", Via: "cells", Ball: append(make([]float64, d), 4)}
	named := func(name string) prove.Hook { liar, _ := cheat.Find(name); return liar.New() }
	// unlist counts the listed points in the histogram, truthfully.
	unlist := cheat.On(func(c *prove.Cover) {
		for _, listed := range c.Cells {
			value, _ := c.Tally.Value(c.Corner(listed))
			c.Tally.Histogram[value] += listed.Count
		}
		c.Cells = nil
	})
	for _, c := range []struct {
		check    string
		question verifier.Question
		hook     prove.Hook
	}{
		{"sumcheck-final", ballQuestion, named("move-bin")},
		{"sumcheck-final", inBall, named("move-bin")},
		{"sumcheck-final", ballQuestion, named("unlisted-outlier")},
		{"boundary", inBall, unlist},
		{"cover", ballQuestion, cheat.Together(cheat.On(func(b *prove.Ball) { b.Radius *= 0.99 }), unlist)},
		{"total", inBall, cheat.On(func(c *prove.Cover) { c.Cells = c.Cells[:len(c.Cells)-1] })},
		{"tally-grid", inBall, cheat.On(func(c *prove.Cover) { c.Tally.Unit = -c.Tally.Unit })},
		{"tally-grid", inBall, cheat.On(func(c *prove.Cover) { c.Tally.Depth = d - 1 })},
		{"tally-size", inBall, cheat.On(func(c *prove.Cover) { c.Tally.Bins[0][1] = c.Tally.Bins[0][0] + tally.MaxBins })},
		{"tally-range", inBall, cheat.On(func(c *prove.Cover) { c.Tally.Unit /= 1e4 })},
		{"tally-value", inBall, cheat.On(func(c *prove.Cover) {
			h := append(slices.Clone(c.Tally.Histogram), 1)
			h[slices.IndexFunc(h, func(n int64) bool { return n > 0 })]--
			c.Tally.Histogram = h
		})},
	} {
		t.Run(c.check, func(t *testing.T) {
			tallied := cheat.On(func(c *prove.Cover) {
				if c.Tally == nil {
					t.Error("the prover sent no tally")
				}
			})
			provertest.WantRejected(t, pair.Ask(t, c.question, cheat.Together(tallied, c.hook)), c.check)
		})
	}
}

// tapped keeps the frames that the verifier sends.
type tapped struct {
	verifier.Conn
	sent *[][]byte
}

func (c tapped) Send(ctx context.Context, frame []byte) error {
	*c.sent = append(*c.sent, slices.Clone(frame))
	return c.Conn.Send(ctx, frame)
}

// A prover that could foresee z, y or γ could make two lies cancel. Even one ticket must not fix them.
func TestEveryCoinIsFresh(t *testing.T) {
	pair, seen := provertest.FromPoints(t, gaussian(5000, 16), nil), map[string]bool{}
	for range 2 {
		var sent [][]byte
		var beforeCoins, coins int
		options := pair.Options(cheat.On(func(c *prove.Cover) { coins = cell.Coins(len(c.Cells)) + 2 }))
		dial := options.Dial
		options.Dial = func(ctx context.Context) (verifier.Conn, error) { return tapped{must(dial(ctx)), &sent}, nil }
		options.Trace = func(e verifier.Event) {
			if e.Step == "ticket" {
				beforeCoins = len(sent)
			}
		}
		must(verifier.Verify(t.Context(), ballQuestion, options, pair.Sketch(t)))
		words := sent[beforeCoins][1:]
		if len(words) != 8*coins {
			t.Fatalf("%d bytes for the %d coins of cells and a tally", len(words), coins)
		}
		for coin := range slices.Chunk(words, 8) {
			if seen[string(coin)] {
				t.Errorf("the coin %x came twice", coin)
			}
			seen[string(coin)] = true
		}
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

// Of the points 1 and 3, only 1 is in the ball. A cell [0, 1] would stand for G(0), which equals G(3),
// and so let the histogram count 1 again in place of 3.
func TestACoarseCellCannotHideAPointFromTheTally(t *testing.T) {
	pair := provertest.FromPoints(t, [][]float64{{1}, {3}}, nil)
	options := pair.Options(nil)
	options.Dial = func(ctx context.Context) (verifier.Conn, error) {
		near, far := protocol.Pipe()
		go proveWithACoarseCell(protocol.NewChannel(ctx, far, 1<<20))
		return near, nil
	}
	question := verifier.Question{Kind: "count", Ball: []float64{1.49, 1.5}}
	provertest.WantRejected(t, must(verifier.Verify(t.Context(), question, options, pair.Sketch(t))), "tally-depth")
}

func proveWithACoarseCell(ch *protocol.Channel) {
	must(ch.Request())
	must(cell.ReadSummary(ch))
	ch.Raw(make([]byte, 2)) // the size of a round, and the picture
	query.Read(ch)
	_ = ch.End()

	ch.PutBool(true)
	tally.Grid{Depth: 2, Unit: 1, Bins: [][2]int64{{0, 3}}}.Put(ch)
	var histogram cell.BitWriter
	histogram.Gamma(2) // G = 1
	histogram.Gamma(1)
	ch.PutInt(1)
	ch.PutRaw(histogram.Bytes)
	var list cell.ListWriter
	list.Add(0, 1, func(int) bool { return false }, 1)
	list.Put(ch)
	_ = ch.Flush()

	// The only round is honest. Both tables are in the basis of a round: at 0, at 1, and the slope.
	coins := ch.Elements(2)
	term := func(g int) field.Element { return field.Mul(coins[1], tally.NewPowers(coins[0]).At(g)) }
	extend := func(at0, at1 field.Element) [3]field.Element { return [3]field.Element{at0, at1, field.Sub(at1, at0)} }
	f := extend(field.Element{}, field.One)
	low, high := extend(field.Add(field.One, term(3)), field.Add(field.One, term(1))), extend(term(1), term(3))
	for first := range 3 {
		for second := range 3 {
			ch.PutElements(field.Mul(extend(f[second], f[second])[first], extend(low[second], high[second])[first]))
		}
	}
	_ = ch.Flush()
}
