package question

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/sketchproof/sketchproof/internal/census"
	"github.com/sketchproof/sketchproof/internal/core/near"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

var nearestMetrics = []string{near.Euclidean: "euclidean", near.Cosine: "cosine", near.Dot: "dot"}

var nearest = &Spec{
	Name: "nearest", Title: "Nearest", About: "the exact k nearest rows to each query, or the recall of a vector database",
	Glyph: "M9 14h0M9 14l4-7.5M9 14l7.5 3M9 14l-5 4M13 6.5h0M16.5 17h0M4 18h0M20.5 5h0",
	Options: []Use{
		{Option: At, Title: "Query", Alternative: true}, {Option: Queries, Alternative: true},
		{Option: K, Title: "Neighbours (k)", Required: true, Example: 5, Most: near.MaxK}, {Option: Metric, Only: nearestMetrics},
		{Option: Epsilon, Title: "Tolerance on claimed distances"}, {Option: Via}, {Option: Claim},
	},
	ExampleClaim: `{"labels": [[7, 2, 5]], "distances": [[0.5, 1, 1.5]]}`,
	MatrixClaim:  "a table with a row of ids, or of distances, for each query", fromTable: neighborsFromTable,
	Answer: AnswerType{Name: "Neighbors", Fields: []string{"distances", "neighbors", "labels?", "recall?", "recalls?"},
		About: "For each query, its nearest rows in order. `recall` is the share of them that a claim has."},
	plan: planNearest,
}

type nearestQuestion struct {
	Asking
	search near.Search
	claim  *neighborClaim // nil without one
}

func planNearest(a Asking) (_ Plan, err error) {
	q := nearestQuestion{Asking: a}
	q.search = near.Search{Metric: near.Metric(max(0, slices.Index(nearestMetrics, a.Metric))), K: a.K, Queries: a.Queries}
	if len(a.At) > 0 {
		q.search.Queries = [][]float64{a.At}
	}
	if err := q.checkQueries(); err != nil {
		return Plan{}, err
	}
	if len(a.Claim) > 0 {
		if q.claim, err = q.parseClaim(); err != nil {
			return Plan{}, err
		}
		q.search.K, q.search.Labels = cmp.Or(a.K, q.claim.longest), q.claim.named()
	}
	switch k, numbers := q.search.K, len(q.search.Queries)*len(a.Columns); {
	case int64(k) > a.Points:
		return Plan{}, usage.Errorf(usage.BadOption, "k is %d, above the number of rows, which is %d: choose a smaller `k`", k, a.Points)
	case k > near.MaxK:
		return Plan{}, usage.Errorf(usage.OverLimit, "the claim has %d neighbours for one query, and nearest takes at most %d", k, near.MaxK)
	case k > near.MaxCoordinates/numbers:
		return Plan{}, usage.Errorf(usage.OverLimit, "the neighbours would have more than %d coordinates in all: ask fewer `queries` at once, or a smaller `k`", near.MaxCoordinates)
	case a.Epsilon != 0 && (q.claim == nil || q.claim.distances == nil):
		return Plan{}, usage.Errorf(usage.BadOption, "`epsilon` is the tolerance on claimed distances, and none is claimed: leave it out")
	}
	return Plan{Wire: "nearest", Put: q.search.Put, Check: q.check, Directions: len(q.search.Queries), Labels: a.Labelled}, nil
}

func (q nearestQuestion) checkQueries() error {
	queries, dim := q.search.Queries, len(q.Columns)
	if len(queries) > near.MaxQueries {
		return usage.Errorf(usage.OverLimit, "there are %d `queries`, and one question takes at most %d: ask them in batches", len(queries), near.MaxQueries)
	}
	for i, query := range queries {
		switch name := q.queryName(i); {
		case len(query) != dim:
			return usage.Errorf(usage.BadOption, "%s has %d numbers, and the data has %d columns: give one number for each, in the same order", name, len(query), dim)
		case !shape.Finite(query...):
			return usage.Errorf(usage.BadOption, "%s has a NaN or an infinite number, so nothing is nearest to it: mend it, or leave it out", name)
		case q.search.Metric == near.Cosine && near.IsZero(query):
			return usage.Errorf(usage.BadOption, "%s is the zero vector, which has no angle to any row: leave it out, or choose another `metric`", name)
		}
	}
	return nil
}

func (q nearestQuestion) queryName(i int) string {
	if len(q.search.Queries) == 1 {
		return "the query"
	}
	return fmt.Sprintf("query %d (counted from 0)", i)
}

// check proves the neighbours. The prover names none: it gives each query a reach, and the census shows
// every row within that. They are ranked here, exactly, and at least k must lie within the reach.
func (q nearestQuestion) check(p Proof) (*model.Result, error) {
	search := q.search
	region := &near.Beyond{Metric: search.Metric, Queries: search.Queries, Reaches: p.Floats(len(search.Queries))}
	var rankings []*near.Ranking
	for i, query := range search.Queries {
		rankings = append(rankings, near.NewRanking(search.Metric, query, search.K, region.Reaches[i]))
	}
	named := q.claim.watch(search)
	err := census.Nearby(p.Census, region, q.Points, func(row []float64, label string, count int64) {
		for _, ranking := range rankings {
			ranking.Add(row, label, count)
		}
		named.add(row, label, count)
	})
	if err != nil {
		return nil, err
	}
	result, truth := &model.Result{Verdict: model.Verified, Answer: &model.Answer{}}, make([][]*near.Neighbor, len(rankings))
	for i, ranking := range rankings {
		truth[i] = ranking.Nearest()
		if len(truth[i]) < search.K || truth[i][search.K-1].Distance.Cmp(search.Metric.Exactly(region.Reaches[i])) > 0 {
			return nil, protocol.Reject("nearest-reach", "the prover shows fewer than %d rows within the distance that it names", search.K)
		}
		q.addNeighbors(result, truth[i])
	}
	if !shape.Finite(slices.Concat(result.Answer.Distances...)...) {
		return nil, usage.Errorf(usage.BadData, "a neighbour's dot product exceeds the largest float64: scale the data or the query down")
	}
	if q.claim == nil {
		return result, nil
	}
	return result, q.judge(result, truth, named)
}

const zeroRowNote = "a neighbour is the zero vector, which has no angle to the query: its cosine distance is taken as 1"

func (q nearestQuestion) addNeighbors(result *model.Result, rows []*near.Neighbor) {
	var distances []float64
	var points [][]float64
	var labels []string
	for _, row := range rows {
		distances, points, labels = append(distances, row.Value), append(points, row.Point), append(labels, row.Label)
		if q.search.Metric == near.Cosine && result.Notes == nil && near.IsZero(row.Point) {
			result.Notes = []string{zeroRowNote}
		}
	}
	a := result.Answer
	if a.Distances, a.Neighbors = append(a.Distances, distances), append(a.Neighbors, points); q.Labelled {
		a.Labels = append(a.Labels, labels)
	}
}
