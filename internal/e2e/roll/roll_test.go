package roll

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"regexp"
	"slices"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

func TestCountsEqualBruteForce(t *testing.T) {
	for seed := range 27 {
		random := rand.New(rand.NewPCG(uint64(seed), 2))
		d, value := []int{1, 5, 21}[seed/9], awkward(random, seed)
		all, weights, _, left := churn(random, generate(60, d, value))
		pair, center := provertest.ForRoll(t, all, weights), generate(1, d, value)[0]
		for _, edge := range all[:3] { // each boundary runs through a row, or next to it
			lo, _ := shape.Euclidean.Bracket(center, edge)
			height := shape.Dot(center, edge).Down()
			for region, q := range map[shape.Region]verifier.Question{
				&shape.Ball{Center: center, Radius: lo}:                                {Ball: append(slices.Clone(center), lo)},
				&shape.Slab{Normal: center, Low: min(height, 0), High: max(height, 0)}: {Slab: append(slices.Clone(center), min(height, 0), max(height, 0))},
			} {
				q.Kind, q.Via = "count", "roll"
				inside := len(slices.DeleteFunc(slices.Clone(left), func(r row) bool { return !shape.Contains(region, r.point) }))
				if got := *want(t, pair.Ask(t, q, nil), verifier.Verified, "roll").Answer.Count; got != int64(inside) {
					t.Fatalf("seed %d: %d in %+v, want %d", seed, got, region, inside)
				}
			}
		}
	}
}

func coverQuestions(t *testing.T, d int) []verifier.Question {
	origin, ones := make([]float64, d), slices.Repeat([]float64{1}, d)
	questions := []verifier.Question{
		{Kind: "ball"}, {Kind: "kcenter", K: 4},
		{Kind: "ball", Claim: asJSON(t, map[string]any{"center": origin, "radius": 0.5})},
		{Kind: "kcenter", Claim: asJSON(t, [][]float64{origin, ones})},
	}
	if d == 2 {
		questions = append(questions, verifier.Question{Kind: "width"}, verifier.Question{Kind: "kslab", K: 2}, verifier.Question{Kind: "kcenter", K: 2, Exact: true},
			verifier.Question{Kind: "width", Claim: asJSON(t, map[string]any{"normal": ones})})
	}
	return questions
}

func TestCoversEqualThoseByCells(t *testing.T) {
	for seed := range 10 {
		random := rand.New(rand.NewPCG(uint64(seed), 3))
		d := []int{2, 17}[seed/5]
		all, weights, labels, _ := churn(random, generate(12, d, awkward(random, seed%5)))
		pair := provertest.FromLabelled(t, all, weights, labels, 2)
		for _, q := range coverQuestions(t, d) {
			q.Via = "cells"
			byCells := pair.Ask(t, q, nil)
			q.Via = "roll"
			got := want(t, pair.Ask(t, q, nil), byCells.Verdict, "roll")
			if !reflect.DeepEqual(got.Bracket, byCells.Bracket) || !reflect.DeepEqual(got.Answer, byCells.Answer) || got.Cost.RoundTrips != 1 || got.TicketsLeft != 1 {
				t.Errorf("seed %d, %+v: %+v in %d round trips, want %+v", seed, q, got.Bracket, got.Cost.RoundTrips, byCells.Bracket)
			}
		}
	}
}

func TestClustersBracketThoseByCells(t *testing.T) {
	for seed := range 18 {
		random := rand.New(rand.NewPCG(uint64(seed), 4))
		d, value := []int{3, 18}[seed/9], awkward(random, seed)
		all, weights, labels, _ := churn(random, generate(60, d, value))
		weights[0] += 1 << 40
		centers := generate(3, d, value)
		pair, q := provertest.FromLabelled(t, all, weights, labels, 1+seed%3), verifier.Question{Kind: "kmeans", Via: "cells", Claim: asJSON(t, append(centers, centers[0], all[1]))}
		exact := pair.Ask(t, q, nil)
		q.Via = "roll"
		result := want(t, pair.Ask(t, q, nil), exact.Verdict, "roll")
		got, a := result.Answer, exact.Answer
		margin := 0.0
		if got.ErrorBound != nil {
			margin = *got.ErrorBound
		}
		if !slices.Equal(got.Sizes, a.Sizes) || math.Abs(*got.Inertia-*a.Inertia) > margin || margin > 1e-5**a.Inertia || *got.Gain < *a.Gain*(1-1e-12) || *got.Gain > *a.Gain+1e-4 {
			t.Errorf("seed %d: %v, %v ± %v and %v, want %v, %v and %v", seed, got.Sizes, *got.Inertia, margin, *got.Gain, a.Sizes, *a.Inertia, *a.Gain)
		}
		if result.Cost.RoundTrips != 2 || result.ErrorLog2 > -53 {
			t.Errorf("seed %d: %+v, risk 2^%d", seed, result.Cost, result.ErrorLog2)
		}
	}
}

func TestWideQuestionsSendFewRowsInFull(t *testing.T) {
	const n, d = 3000, 48
	points := embeddings(n, d)
	pair := provertest.FromPoints(t, points, nil)
	for directions, q := range map[int]verifier.Question{1: {Kind: "ball"}, 4: {Kind: "kcenter", K: 4}, 3 + 3: {Kind: "kmeans", K: 3}} {
		if got := want(t, pair.Ask(t, q, nil), verifier.Verified, "roll").Cost.BytesReceived; got > int64(n*(31+7*directions)+(d+1)*12*d) {
			t.Errorf("%s took %d bytes", q.Kind, got)
		}
	}
}

func TestHistogramsHoldEveryRow(t *testing.T) {
	points := embeddings(500, 20)
	pair, q := provertest.FromPoints(t, points, nil), points[0]
	distance := func(metric string, sign float64) func([]float64) float64 {
		return func(x []float64) float64 {
			_, distance := rankOf(metric, x, q)
			return sign * distance
		}
	}
	for _, c := range []struct {
		q     verifier.Question
		value func([]float64) float64
	}{
		{verifier.Question{Kind: "nearest", K: 3, At: q}, distance("euclidean", 1)},
		{verifier.Question{Kind: "nearest", K: 3, At: q, Metric: "cosine"}, distance("cosine", 1)},
		{verifier.Question{Kind: "count", Ball: append(slices.Clone(q), 1)}, distance("euclidean", 1)},
		{verifier.Question{Kind: "count", Slab: append(slices.Clone(q), 0, 1)}, distance("dot", -1)},
	} {
		options := pair.Options(nil)
		options.Picture = true
		result, err := verifier.Verify(t.Context(), c.q, options, pair.Sketch(t))
		if err != nil {
			t.Fatal(err)
		}
		var values []float64
		for _, point := range points {
			values = append(values, c.value(point))
		}
		slices.Sort(values)
		h := result.Histogram
		for i, count := range h.Counts {
			if low := h.Low + float64(i)*h.Width; count > 0 && (values[0] < low-h.Margin || values[count-1] > low+h.Width+h.Margin) {
				t.Fatalf("%s: bin %d of %+v holds %v", c.q.Kind, i, h, values[:count])
			}
			values = values[count:]
		}
		if len(values) > 0 || len(h.Counts) < 60 || h.Margin > 1e-4 {
			t.Errorf("%s: %d rows are in no bin of %+v", c.q.Kind, len(values), h)
		}
	}
}

func TestAutoChoosesACensus(t *testing.T) {
	ball, older := verifier.Question{Kind: "ball"}, cheat.On(func(offer *prove.Offer) { offer.Declined = true })
	wide := provertest.FromPoints(t, embeddings(20, 16), nil)
	want(t, wide.Ask(t, ball, nil), verifier.Verified, "roll")
	want(t, wide.Ask(t, ball, older), verifier.Verified, "cells")
	want(t, wide.Ask(t, verifier.Question{Kind: "ball", Via: "roll"}, older), verifier.Unanswered, "")
	want(t, wide.Ask(t, verifier.Question{Kind: "kcenter", K: 2, Metric: "manhattan"}, nil), verifier.Verified, "cells")
	wantMistake(t, wide, verifier.Question{Kind: "kcenter", K: 2, Metric: "manhattan", Via: "roll"}, "leave out `via`")

	points := embeddings(20, 3)
	narrow := provertest.FromLabelled(t, points, nil, numbered(20), 1)
	sketch := narrow.Sketch(t)
	for _, proof := range []string{"cells", "roll", "roll"} { // it has one ticket
		result, err := verifier.Verify(t.Context(), ball, narrow.Options(nil), sketch)
		if err != nil {
			t.Fatal(err)
		}
		want(t, result, verifier.Verified, proof)
	}
	if _, err := verifier.Verify(t.Context(), ball, narrow.Options(older), sketch); !errors.Is(err, verifier.ErrNoTicket) {
		t.Errorf("no ticket and an older prover gave %v", err)
	}
}

func TestOtherLabelsAreNoLie(t *testing.T) {
	points := embeddings(20, 16)
	pair := provertest.FromLabelled(t, points, nil, numbered(20), 1)
	pair.Rows = provertest.FromLabelled(t, points, nil, numbered(21)[1:], 1).Rows
	want(t, pair.Ask(t, verifier.Question{Kind: "ball"}, nil), verifier.Verified, "cells")
	if r := want(t, pair.Ask(t, verifier.Question{Kind: "nearest", K: 1, At: points[0]}, nil), verifier.Unanswered, ""); r.Cause != "other-data" {
		t.Error(r.Reason)
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

var rollField = regexp.MustCompile(`,"roll":{[^}]*}`)

// released returns the sketch as a release without the roll would have written it.
func released(sketch verifier.Source) *verifier.Sketch {
	file := rollField.ReplaceAll(must(sketch.MarshalBinary()), nil)
	file = file[:len(file)-2*sha256.Size-1]
	return must(verifier.Open(fmt.Appendf(file, "%x\n", sha256.Sum256(file)))).(*verifier.Sketch)
}

func TestSumsFollowAppendsDeletionsPartsAndRefills(t *testing.T) {
	points := embeddings(40, 16)
	pair := provertest.FromPoints(t, points[:30], nil)
	sums := func(s verifier.Source) []byte { return rollField.Find(must(s.MarshalBinary())) }
	whole := pair.Sketch(t).(*verifier.Sketch)

	first, second := whole.Blank(), whole.Blank()
	if err := errors.Join(first.Add(points[20:], nil), second.Add(points[:20], nil), second.Add(points[30:], slices.Repeat([]int64{-1}, 10)), first.Merge(second)); err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(sums(first), sums(whole)) || sums(whole) == nil {
		t.Errorf("parts add up to %s, want %s", sums(first), sums(whole))
	}

	var file bytes.Buffer
	for _, point := range points[:30] {
		file.Write(append(bytes.Trim(asJSON(t, point), "[]"), '\n'))
	}
	fromFile, fromProver, appended := released(whole), released(whole), released(whole)
	want(t, must(verifier.Verify(t.Context(), verifier.Question{Kind: "ball"}, pair.Options(nil), fromFile)), verifier.Verified, "cells")
	want(t, must(fromProver.RefillFrom(t.Context(), 1, pair.Options(nil))), verifier.Verified, "")
	if err := errors.Join(fromFile.Refill(t.Context(), 1, verifier.Input{Name: "rows.csv", Reader: &file}), appended.Add(points[30:], nil)); err != nil {
		t.Fatal(err)
	}
	if !bytes.Equal(sums(fromFile), sums(whole)) || !bytes.Equal(sums(fromProver), sums(whole)) || sums(appended) != nil {
		t.Errorf("refills gave %s and %s, and an append %s", sums(fromFile), sums(fromProver), sums(appended))
	}
	liar, _ := cheat.Find("change-bit")
	if fooled := released(whole); must(fooled.RefillFrom(t.Context(), 1, pair.Options(liar.New()))).Verdict != verifier.Rejected || sums(fooled) != nil {
		t.Error("a false refill left sums")
	}
}
