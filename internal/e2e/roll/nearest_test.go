package roll

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/near"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

func TestNearestEqualsBruteForce(t *testing.T) {
	for seed := range 36 {
		random := rand.New(rand.NewPCG(uint64(seed), 1))
		d, value := []int{1, 2, 3, 19}[seed/9], awkward(random, seed)
		all, weights, labels, left := churn(random, generate(4+random.IntN(40), d, value))
		queries := append(generate(1, d, value), all[0])
		plain, labelled := provertest.ForRoll(t, all, weights), provertest.FromLabelled(t, all, weights, labels, 1+seed%3)
		for _, metric := range metrics {
			q := verifier.Question{Kind: "nearest", Metric: metric, K: 1 + random.IntN(len(left)), Queries: slices.Clone(queries)}
			if metric == "cosine" {
				q.Queries = append(slices.DeleteFunc(q.Queries, near.IsZero), slices.Repeat([]float64{-3}, d))
			}
			q.K = min(q.K, []int{3, 10, 100}[random.IntN(3)])
			var answers []*verifier.Answer
			for _, q.Via = range []string{"cells", "roll"} {
				answers = append(answers, want(t, plain.Ask(t, q, nil), verifier.Verified, q.Via).Answer)
			}
			named := want(t, labelled.Ask(t, q, nil), verifier.Verified, "roll").Answer
			for i, query := range q.Queries {
				rows, distances := bruteForce(metric, left, query, false)
				byLabel, _ := bruteForce(metric, left, query, true)
				for n := range q.K {
					for _, a := range answers {
						if !slices.Equal(a.Neighbors[i][n], rows[n].point) || math.Abs(a.Distances[i][n]-distances[n]) > 3e-16*math.Abs(distances[n]) || a.Labels != nil {
							t.Fatalf("seed %d, %s: neighbour %d is %v at %v, want %v at %v", seed, metric, n, a.Neighbors[i][n], a.Distances[i][n], rows[n].point, distances[n])
						}
					}
					if named.Labels[i][n] != byLabel[n].label || !slices.Equal(named.Neighbors[i][n], byLabel[n].point) {
						t.Fatalf("seed %d, %s: neighbour %d has the label %s, want %s", seed, metric, n, named.Labels[i][n], byLabel[n].label)
					}
				}
			}
		}
	}
}

func TestNearestTakesOneMessageAndFewBytes(t *testing.T) {
	for d, n := range map[int]int{64: 12_000, 4096: 60} {
		points := embeddings(n+10, d)
		pair, queries := provertest.FromPoints(t, points[:n], nil), points[n:]
		for _, metric := range metrics {
			one := want(t, pair.Ask(t, verifier.Question{Kind: "nearest", K: 10, Metric: metric, At: queries[0]}, nil), verifier.Verified, "roll")
			ten := want(t, pair.Ask(t, verifier.Question{Kind: "nearest", K: 10, Metric: metric, Queries: queries}, nil), verifier.Verified, "roll")
			neighbors := int64(12 * 4 * d)
			if c := one.Cost; c.RoundTrips != 1 || c.BytesReceived > 39*int64(n)+neighbors || one.TicketsLeft != 1 || one.ErrorLog2 > -60 {
				t.Errorf("%d columns, %s: %+v, %d tickets, risk 2^%d", d, metric, c, one.TicketsLeft, one.ErrorLog2)
			}
			if more := ten.Cost.BytesReceived - one.Cost.BytesReceived; more > 9*(7*int64(n)+neighbors) {
				t.Errorf("%d columns, %s: nine more queries took %d bytes", d, metric, more)
			}
		}
	}
}

func TestNearestOnANarrowTableListsFewCells(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pair := provertest.FromPoints(t, generate(20_000, 2, random.NormFloat64), nil)
	for _, metric := range metrics {
		result := want(t, pair.Ask(t, verifier.Question{Kind: "nearest", K: 5, Metric: metric, At: []float64{0.3, 0.4}}, nil), verifier.Verified, "cells")
		if result.Cost.BytesReceived > 40_000 {
			t.Errorf("%s took %d bytes", metric, result.Cost.BytesReceived)
		}
	}
}

func TestNearestNamesEachMistake(t *testing.T) {
	points := [][]float64{{1, 0}, {0, 2}, {3, 3}}
	plain, labelled := provertest.FromPoints(t, points, nil), provertest.FromLabelled(t, points, nil, []string{"a", "b", "c"}, 1)
	at := []float64{1, 1}
	for words, q := range map[string]verifier.Question{
		"the query has 3 numbers, and the data has 2": {K: 1, At: []float64{1, 2, 3}},
		"query 1 (counted from 0) has a NaN":          {K: 1, Queries: [][]float64{at, {math.NaN(), 0}}},
		"is the zero vector":                          {K: 1, At: []float64{0, 0}, Metric: "cosine"},
		"k is 4, above the number of rows":            {K: 4, At: at},
		"needs `k`":                                   {At: at},
		"exactly one of `at`, `queries`":              {K: 1},
		"is one of euclidean, cosine, dot":            {K: 1, At: at, Metric: "manhattan"},
		"ask them in batches":                         {K: 1, Queries: slices.Repeat([][]float64{at}, near.MaxQueries+1)},
		"has no sums for the roll":                    {K: 1, At: at, Via: "roll"},
		"none is claimed":                             {K: 1, At: at, Epsilon: 1},
		"read without any":                            {At: at, Claim: []byte(`{"labels": [0]}`)},
		"for 2 queries, and 1 are asked":              {At: at, Claim: []byte(`{"distances": [[1], [2]]}`)},
		"has no neighbours":                           {At: at, Claim: []byte(`{"ids": [1]}`)},
		"cut the claim to its first 1":                {At: at, K: 1, Claim: []byte(`{"distances": [1, 2]}`)},
		"for a distance":                              {At: at, Claim: []byte(`{"distances": ["far"]}`)},
		"are not lists":                               {At: at, Claim: []byte(`7`)},
	} {
		q.Kind = "nearest"
		wantMistake(t, plain, q, words)
	}
	wantMistake(t, plain, verifier.Question{Kind: "kcenter", K: 1, Metric: "cosine"}, "is one of euclidean, manhattan")
	wantMistake(t, labelled, verifier.Question{Kind: "nearest", At: at, Via: "cells", Claim: []byte(`["a"]`)}, "only the roll proves labels")
	wantMistake(t, labelled, verifier.Question{Kind: "nearest", At: at, Claim: []byte(`{"labels": ["a"], "distances": [1, 2]}`)}, "differ in number")
	if r := labelled.Ask(t, verifier.Question{Kind: "nearest", At: at, Claim: []byte(`["a", "z"]`)}, nil); r.Verdict != verifier.Unanswered || !strings.Contains(r.Reason, "no row has that label") {
		t.Errorf("an unknown id gave %s: %s", r.Verdict, r.Reason)
	}
}

func TestClaimsGetTheirRecall(t *testing.T) {
	// From the origin: a at 1, then b, c and a second c at 2, d at 3, e a hair beyond it, and an outlier.
	pair := provertest.FromLabelled(t, [][]float64{{1, 0}, {0, 2}, {2, 0}, {-2, 0}, {3, 0}, {0, 3.0000001}, {1e12, 1}}, nil, []string{"a", "b", "c", "c", "d", "e", "7"}, 2)
	for _, c := range []struct {
		claim  string
		k      int
		recall float64
		reason string // empty if it is verified
	}{
		{`["a", "b"]`, 0, 1, ""},
		{`{"labels": [["c", "a"]], "distances": [[2, 1.0000001]]}`, 0, 1, ""},
		{`["c", "a", "c"]`, 0, 1, ""},
		{`["b", "c"]`, 0, 0.5, `misses the row "a" at distance 1, and has "b" at 2`},
		{`["a", "a"]`, 0, 0.5, `misses the row "b"`},
		{`["a", "b", "b"]`, 0, 2.0 / 3, `misses the row "c"`},
		{`["a", 7.0]`, 0, 0.5, `has "7" at 1e+12`},
		{`["a", -1, null]`, 0, 1.0 / 3, `misses the row "b"`},
		{`["a"]`, 4, 0.25, `misses the row "b"`},
		{`["a", "b", "c", "c", "e"]`, 0, 0.8, "only by float32 rounding"},
		{`{"labels": ["a", "b"], "distances": [1, 4]}`, 0, 1, "claim the roots"},
		{`{"labels": ["a", "b"], "distances": [2, 1]}`, 0, 1, `gives 2 for the distance of the row "a"`},
		{`{"distances": [2, 1, 2.0000002]}`, 0, 1, ""},
		{`{"scores": [1, 4, 4]}`, 0, 1, ""},
		{`{"labels": ["a", "b"], "scores": [1, 2]}`, 0, 1, ""},
		{`{"scores": [1, 4, 4, 2, 9]}`, 0, 0.8, "misses a row at distance 2"},
		{`{"distances": [1, 2, 3]}`, 0, 2.0 / 3, "misses a row at distance 2, and has 3"},
		{`{"distances": [0, 0]}`, 0, 0, "misses a row at distance 1"},
		{`{"distances": [1, null]}`, 0, 0.5, "misses a row at distance 2"},
		{`{"distances": [1.001, 2, 2, 2, 3, 3, 1e12]}`, 0, 6.0 / 7, "misses a row at distance 1"},
	} {
		r := pair.Ask(t, verifier.Question{Kind: "nearest", At: []float64{0, 0}, K: c.k, Claim: []byte(c.claim)}, nil)
		if (r.Verdict == verifier.Verified) != (c.reason == "") || r.Answer == nil || *r.Answer.Recall != c.recall || !strings.Contains(r.Reason, c.reason) {
			t.Errorf("%s: %s (%s) with %+v", c.claim, r.Verdict, r.Reason, r.Answer)
		}
		if (r.Counterexample != nil) != (c.recall < 1) || (r.Cause == "rounding") != strings.Contains(c.reason, "rounding") {
			t.Errorf("%s: the counterexample is %v, and the cause %q", c.claim, r.Counterexample, r.Cause)
		}
	}
}

func TestAnOffsetDoesNotWidenTheTolerance(t *testing.T) {
	pair := provertest.FromPoints(t, [][]float64{{1e9, 1}, {1e9, 2}, {1e9, 5}}, nil)
	q := verifier.Question{Kind: "nearest", At: []float64{1e9, 0}, Claim: []byte(`{"distances": [1, 2.01]}`)}
	want(t, pair.Ask(t, q, nil), verifier.Refuted, "cells")
	q.Epsilon = 0.02
	want(t, pair.Ask(t, q, nil), verifier.Verified, "cells")
}

func TestASavedResultIsAClaim(t *testing.T) {
	points := embeddings(200, 16)
	pair, q := provertest.FromLabelled(t, points, nil, numbered(200), 1), verifier.Question{Kind: "nearest", K: 3, Metric: "cosine", Queries: points[:2]}
	q.Claim = asJSON(t, pair.Ask(t, q, nil))
	if r := want(t, pair.Ask(t, q, nil), verifier.Verified, "roll"); !slices.Equal(r.Unchecked, []string{"neighbors"}) || !slices.Equal(r.Answer.Recalls, []float64{1, 1}) {
		t.Errorf("%v unchecked, and %+v", r.Unchecked, r.Answer.Recalls)
	}
}
