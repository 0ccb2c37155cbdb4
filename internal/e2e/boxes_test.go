package e2e

import (
	"context"
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/shared/protocol"
	"github.com/sketchproof/sketchproof/verifier"
)

// askBox fails unless the proof is the one with no cells.
func askBox(t *testing.T, pair *provertest.Pair, limits []float64) *verifier.Result {
	t.Helper()
	short := false
	result := pair.Ask(t, verifier.Question{Kind: "count", Box: limits}, cheat.On(func(*prove.BoxCounts) { short = true }))
	if !short {
		t.Fatalf("%v was not counted by the short proof: %s %s", limits, result.Verdict, result.Reason)
	}
	return result
}

func TestBoxesMatchBruteForce(t *testing.T) {
	for seed := range uint64(60) {
		rng := rand.New(rand.NewPCG(seed, 1))
		value, d := awkward(rng), 1+rng.IntN(5)
		points := generate(40, d, value)
		weights := make([]int64, len(points))
		for i, p := range points {
			if weights[i] = 8 + rng.Int64N(1<<(seed%40)); seed%5 == 0 {
				p[int(seed)%d] = 0
			}
		}
		points, weights = append(points, points[0]), append(slices.Clip(weights), -weights[0])
		pair := provertest.FromPoints(t, points, weights)
		for range 4 {
			var limits []float64
			for j := range d {
				limit := func() float64 {
					x := points[rng.IntN(len(points))][j]
					return []float64{x, x, math.Nextafter(x, 0), value(), 0, rng.NormFloat64()}[rng.IntN(6)]
				}
				a, b := limit(), limit()
				sides := [][]float64{{min(a, b), max(a, b)}, {math.Inf(-1), a}, {a, math.Inf(1)}, {math.Inf(-1), math.Inf(1)}}
				limits = append(limits, sides[rng.IntN(4)]...)
			}
			wantCount(t, askBox(t, pair, limits), verifier.Question{Box: limits}, points, weights)
		}
	}
}

// Here every point needs a cell to itself: half lie on a face of the box, and half just outside.
func TestABoxHasAShortProofWhereverThePointsLie(t *testing.T) {
	const d = 6
	rng, limits := rand.New(rand.NewPCG(3, 3)), slices.Repeat([]float64{1.1, 2}, d)
	var sizes []int64
	for _, n := range []int{4000, 40_000} {
		points := generate(n, d, func() float64 { return 1.1 + 0.8*rng.Float64() })
		for i, p := range points {
			p[i%d] = []float64{1.1, math.Nextafter(1.1, 0)}[rng.IntN(2)]
		}
		result := askBox(t, provertest.FromPoints(t, points, nil), limits)
		wantCount(t, result, verifier.Question{Box: limits}, points, nil)
		sizes = append(sizes, result.Cost.BytesReceived)
	}
	if sizes[0] > 30_000 || sizes[1] > sizes[0]+2 {
		t.Errorf("the proofs have %v bytes", sizes)
	}
}

// On this many points the prover's tables span twelve variables. Most points share a limit's first two dozen.
func TestALargeTableCrowdedAroundALimit(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	points := generate(150_000, 2, func() float64 { return 1.3 + math.Ldexp(rng.NormFloat64(), -rng.IntN(45)) })
	pair := provertest.FromPoints(t, points, nil)
	for _, limits := range [][]float64{{1.3, 2, -1, 1.3}, {math.Inf(-1), 1.3, math.Inf(-1), math.Inf(1)}} {
		wantCount(t, askBox(t, pair, limits), verifier.Question{Box: limits}, points, nil)
	}
}

func TestLiesAboutABoxAreRejected(t *testing.T) {
	pair, q := provertest.FromPoints(t, disc(3000), nil), verifier.Question{Kind: "count", Box: []float64{0, 0.7, -0.2, math.Inf(1)}}
	for name, check := range map[string]string{"drop-row": "sumcheck-final", "change-bit": "sumcheck-final", "tamper-round": "sumcheck-round", "false-count": "sumcheck-final"} {
		liar, _ := cheat.Find(name)
		provertest.WantRejected(t, pair.Ask(t, q, liar.New()), check)
	}
	provertest.WantRejected(t, pair.Ask(t, q, cheat.On(func(b *prove.BoxCounts) { b.Counts[0]++ })), "sumcheck-round")
	// The count plus p passes the sum-check. As an int64 it is this.
	provertest.WantRejected(t, pair.Ask(t, q, cheat.On(func(b *prove.BoxCounts) { b.Counts[0] += 1 - 1<<32 })), "limit")

	origin := provertest.FromPoints(t, [][]float64{{0, 0}}, []int64{1000})
	wantCount(t, askBox(t, origin, q.Box), q, [][]float64{{0, 0}}, []int64{1000})
	provertest.WantRejected(t, origin.Ask(t, q, cheat.On(func(b *prove.BoxCounts) { b.Counts[0]-- })), "sumcheck-final")
}

func TestAProverThatKnowsOnlyCellsStillCountsABox(t *testing.T) {
	points := disc(1000)
	pair, q := provertest.FromPoints(t, points, nil), verifier.Question{Kind: "count", Box: []float64{math.Inf(-1), 0.3, 0, math.Inf(1)}}
	options, dials := pair.Options(nil), 0
	options.Dial = func(ctx context.Context) (verifier.Conn, error) {
		if dials++; dials > 1 {
			return pair.Dial(nil)(ctx)
		}
		near, far := protocol.Pipe()
		go func() {
			ch := protocol.NewChannel(ctx, far, 1<<20)
			request, _ := ch.Request()
			_ = ch.Refuse(protocol.Refuse(protocol.Unsupported, "this prover does not know the question %q", request.Question))
		}()
		return near, nil
	}
	result := must(verifier.Verify(t.Context(), q, options, pair.Sketch(t))) // which has one ticket
	if wantCount(t, result, q, points, nil); dials != 2 {
		t.Errorf("%d sessions", dials)
	}
	if _, err := json.Marshal(result); err != nil {
		t.Error(err)
	}
}

func TestAPlottedBoxKeepsItsCells(t *testing.T) {
	pair := provertest.FromPoints(t, disc(1000), nil)
	options := pair.Options(nil)
	options.Picture = true
	if result := must(verifier.Verify(t.Context(), verifier.Question{Kind: "count", Box: []float64{0, 1, 0, 1}}, options, pair.Sketch(t))); len(result.Cells) == 0 {
		t.Errorf("%+v", result)
	}
}

func TestClaimedCounts(t *testing.T) {
	pair := provertest.FromPoints(t, line, []int64{100, 200, 300, 400})
	for _, q := range []verifier.Question{{Kind: "count", Box: []float64{math.Inf(-1), 3}}, {Kind: "count", Ball: []float64{1, 2}}} {
		for claim, want := range map[string]verifier.Verdict{
			`300`: verifier.Verified, `{"count": 300.0}`: verifier.Verified, `{"verdict": "verified", "answer": {"count": 300}}`: verifier.Verified,
			`301`: verifier.Refuted, `{"count": 0}`: verifier.Refuted, `99999999999`: verifier.Refuted,
		} {
			q.Claim = []byte(claim)
			if result := pair.Ask(t, q, nil); result.Verdict != want || *result.Answer.Count != 300 || want == verifier.Refuted && !strings.Contains(result.Reason, "holds 300 of") {
				t.Errorf("%s: %s (%s)", claim, result.Verdict, result.Reason)
			}
		}
	}
	for _, q := range []verifier.Question{
		{Claim: []byte(`-1`)}, {Claim: []byte(`300.5`)}, {Claim: []byte(`{}`)}, {Claim: []byte(`null`)}, {Claim: []byte(`{"count": 300, "sum": 1}`)}, {Claim: []byte(`[300]`)},
		{Box: []float64{math.Inf(1), math.Inf(1)}}, {Box: []float64{0, math.Inf(-1)}}, {Box: []float64{math.NaN(), 1}},
	} {
		if q.Kind = "count"; q.Box == nil {
			q.Box = []float64{0, 3}
		}
		sketch := pair.Sketch(t).(*verifier.Sketch)
		if _, err := verifier.Verify(t.Context(), q, pair.Options(nil), sketch); err == nil || len(sketch.Info().Tickets) != 1 {
			t.Errorf("%v %s: %v", q.Box, q.Claim, err)
		}
	}
}
