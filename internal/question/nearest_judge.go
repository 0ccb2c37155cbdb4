package question

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/near"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A finding is how a claim fares on one query.
type finding struct {
	hits int
	// flaw is empty if the claim holds. Rounding means that float32 arithmetic explains it.
	flaw     string
	rounding bool
	missed   *near.Neighbor
}

// judge gives the claim's recall, and refutes it unless it has every neighbour.
func (q nearestQuestion) judge(result *model.Result, truth [][]*near.Neighbor, named namedRows) error {
	var worst finding
	hits, where := 0, 0
	if q.claim.scores {
		q.claim = q.convertScores(result, truth)
	}
	for i, rows := range truth {
		var f finding
		if q.claim.labels == nil {
			f = q.judgeDistances(i, rows)
		} else {
			meant, err := q.meantRows(i, named)
			if err != nil {
				return err
			}
			if f = q.judgeLabels(i, rows, meant); f.flaw == "" && q.claim.distances != nil {
				f.flaw, f.rounding = q.judgePairs(i, rows, meant)
			}
		}
		hits, result.Answer.Recalls = hits+f.hits, append(result.Answer.Recalls, float64(f.hits)/float64(len(rows)))
		if f.flaw != "" && (worst.flaw == "" || worst.rounding && !f.rounding) {
			worst, where = f, i
		}
	}
	all := len(truth) * q.search.K
	result.Answer.Recall, result.Unchecked = new(float64(hits)/float64(all)), q.claim.unchecked
	if worst.flaw == "" {
		return nil
	}
	result.Verdict = model.Refuted
	result.Reason = fmt.Sprintf("the claim has %d of the %d true neighbours; for %s, %s", hits, all, q.queryName(where), worst.flaw)
	if worst.missed != nil {
		result.Counterexample = worst.missed.Point
	}
	if worst.rounding {
		result.Cause, result.Reason = "rounding", result.Reason+"; the claim is off only by float32 rounding"
		if worst.missed == nil || q.claim.labels == nil {
			result.Reason += ", which `epsilon` can allow"
		}
	}
	return nil
}

// meantRows returns, for each claimed label, the nearest row with that label that no earlier
// place took, or nil. Those within the reach are proven the nearest, and no other is a hit.
func (q nearestQuestion) meantRows(i int, named namedRows) (meant []*near.Neighbor, _ error) {
	left := map[string][]*near.Neighbor{}
	for label := range occurrences(q.claim.labels[i]) {
		if left[label] = named[label][i].Nearest(); len(left[label]) == 0 && label != noRow {
			return nil, protocol.Reject("nearest-label", "the prover does not show a row for each of the claim's ids")
		}
	}
	for _, label := range q.claim.labels[i] {
		var row *near.Neighbor
		if rows := left[label]; len(rows) > 0 {
			row, left[label] = rows[0], rows[1:]
		}
		meant = append(meant, row)
	}
	return meant, nil
}

// judgeLabels counts the claimed rows that are nearer than the last neighbour, and
// of those that tie with it, as many as the true neighbours have.
func (q nearestQuestion) judgeLabels(i int, rows, meant []*near.Neighbor) (f finding) {
	last := rows[len(rows)-1].Distance
	ties, kept := len(rows)-slices.IndexFunc(rows, func(row *near.Neighbor) bool { return row.Distance.Cmp(last) == 0 }), map[string]int{}
	var farthest *near.Neighbor
	for _, row := range meant {
		if row == nil {
			continue
		}
		if farthest == nil || row.Distance.Cmp(farthest.Distance) > 0 {
			farthest = row
		}
		if order := row.Distance.Cmp(last); order < 0 || order == 0 && ties > 0 {
			if f.hits, kept[row.Label] = f.hits+1, kept[row.Label]+1; order == 0 {
				ties--
			}
		}
	}
	if f.hits == len(rows) {
		return f
	}
	for _, f.missed = range rows {
		if kept[f.missed.Label]--; kept[f.missed.Label] < 0 {
			break
		}
	}
	distance := f.missed.Value
	if f.flaw = fmt.Sprintf("it misses the row %.80q at distance %v", f.missed.Label, distance); len(meant) == len(rows) && !slices.Contains(meant, nil) {
		f.flaw += fmt.Sprintf(", and has %.80q at %v", farthest.Label, farthest.Value)
		f.rounding = farthest.Value-distance <= 2*q.float32Error(i, f.missed)
	}
	return f
}

// judgePairs takes a claim that has every neighbour, and compares each distance with that of its row.
func (q nearestQuestion) judgePairs(i int, rows, meant []*near.Neighbor) (flaw string, rounding bool) {
	for n, row := range meant {
		claimed, distance := q.claim.distances[i][n], row.Value
		if off := math.Abs(claimed - distance); !(off <= q.tolerance(i, row, rows)) {
			flaw = fmt.Sprintf("it gives %v for the distance of the row %.80q, which is %v%s", claimed, row.Label, distance, q.hint(claimed, distance))
			if rounding = off <= q.float32Error(i, row); !rounding {
				break
			}
		}
	}
	return flaw, rounding
}

// judgeDistances matches the claimed distances with the true ones, both in order.
func (q nearestQuestion) judgeDistances(i int, rows []*near.Neighbor) (f finding) {
	claimed := slices.Sorted(slices.Values(slices.DeleteFunc(slices.Clone(q.claim.distances[i]), math.IsNaN)))
	left, explained := claimed, len(claimed) == len(rows)
	for n, row := range rows {
		distance, tolerance := row.Value, q.tolerance(i, row, rows)
		explained = explained && math.Abs(claimed[n]-distance) <= max(tolerance, q.float32Error(i, row))
		for len(left) > 0 && distance-left[0] > tolerance {
			left = left[1:]
		}
		if len(left) > 0 && left[0]-distance <= tolerance {
			f.hits, left = f.hits+1, left[1:]
		} else if f.missed == nil {
			if f.missed, f.flaw = row, fmt.Sprintf("it misses a row at distance %v", distance); n < len(claimed) {
				f.flaw += fmt.Sprintf(", and has %v in its place%s", claimed[n], q.hint(claimed[n], distance))
			}
		}
	}
	f.rounding = explained
	return f
}

// tolerance is what float32 arithmetic can cost a distance, but never more than a thousandth of the largest.
func (q nearestQuestion) tolerance(i int, row *near.Neighbor, rows []*near.Neighbor) float64 {
	if q.Epsilon > 0 {
		return q.Epsilon
	}
	return min(q.float32Error(i, row), 1e-3*max(math.Abs(rows[0].Value), math.Abs(rows[len(rows)-1].Value)))
}

// float32Error allows for libraries that work in float32, and find ‖x − q‖² as ‖x‖² + ‖q‖² − 2⟨x, q⟩.
func (q nearestQuestion) float32Error(i int, row *near.Neighbor) float64 {
	origin, share := make([]float64, len(row.Point)), 0x1p-23*(8+math.Sqrt(float64(len(row.Point))))
	own, query := shape.Euclidean.Distance(row.Point, origin), shape.Euclidean.Distance(q.search.Queries[i], origin)
	switch q.search.Metric {
	case near.Cosine:
		return share
	case near.Dot:
		return share * own * query
	default:
		root := math.Sqrt(share) * math.Hypot(own, query)
		if distance := row.Value; distance > root {
			return root * (root / distance)
		}
		return root
	}
}

// conventions are how faiss and others report a metric.
var conventions = [...]struct {
	name, advice string
	distance     func(score float64) float64
}{
	near.Euclidean: {"squared distances", "that is its square: claim the roots", func(x float64) float64 { return math.Sqrt(max(x, 0)) }},
	near.Cosine:    {"cosines", "that is the cosine: claim 1 − cosine", func(x float64) float64 { return 1 - x }},
	near.Dot:       {"dot products", "that is the dot product: claim its negative", func(x float64) float64 { return -x }},
}

func isAbout(claimed, distance float64) bool {
	return math.Abs(claimed-distance) <= 1e-4*math.Abs(distance)
}

// convertScores reads all the claim's scores in one way: as distances, unless more of them fit the other convention.
func (q nearestQuestion) convertScores(result *model.Result, truth [][]*near.Neighbor) *neighborClaim {
	other, converted, lead := conventions[q.search.Metric], *q.claim, 0.0
	converted.distances = nil
	for i, scores := range q.claim.distances {
		miss := func(claimed float64) float64 { // from the nearest true distance, as a share of it
			least := 1e-4
			at, _ := slices.BinarySearchFunc(truth[i], claimed, func(row *near.Neighbor, x float64) int { return cmp.Compare(row.Value, x) })
			for _, row := range truth[i][max(at-1, 0):min(at+1, len(truth[i]))] {
				least = min(least, math.Abs(claimed-row.Value)/max(math.Abs(row.Value), math.SmallestNonzeroFloat64))
			}
			return least
		}
		var distances []float64
		for _, score := range scores {
			if distances = append(distances, other.distance(score)); !math.IsNaN(score) {
				lead += miss(score) - miss(other.distance(score))
			}
		}
		converted.distances = append(converted.distances, distances)
	}
	if lead <= 0 {
		return q.claim
	}
	result.Notes = append(result.Notes, "the claim's scores are read as "+other.name)
	return &converted
}

// hint names the other convention, if that would explain a claimed distance.
func (q nearestQuestion) hint(claimed, distance float64) string {
	if other := conventions[q.search.Metric]; !q.claim.scores && !isAbout(claimed, distance) && isAbout(other.distance(claimed), distance) {
		return " (" + other.advice + ", or call them \"scores\")"
	}
	return ""
}
