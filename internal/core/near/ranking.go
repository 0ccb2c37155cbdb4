package near

import (
	"cmp"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// A Neighbor is a row, and how far it is from a query.
type Neighbor struct {
	Point    []float64
	Label    string
	Distance Distance
	// Value is the distance, rounded.
	Value float64
	count int64
}

// compare breaks a tie by the labels, shorter first so that numbers keep their order, and then by the coordinates.
func (n *Neighbor) compare(other *Neighbor) int {
	return cmp.Or(n.Distance.Cmp(other.Distance), cmp.Compare(len(n.Label), len(other.Label)), cmp.Compare(n.Label, other.Label), slices.Compare(n.Point, other.Point))
}

// A Ranking keeps the k nearest rows of those that it is shown.
type Ranking struct {
	metric Metric
	query  []float64
	k      int64
	limit  float64 // no farther row matters
	rows   []*Neighbor
	held   int64
}

// NewRanking returns one that may ignore rows beyond reach.
func NewRanking(metric Metric, query []float64, k int, reach float64) *Ranking {
	return &Ranking{metric: metric, query: query, k: int64(k), limit: reach}
}

// Add shows it a row that occurs count ≥ 1 times. It copies what it keeps.
func (r *Ranking) Add(point []float64, label string, count int64) {
	if distance, margin := r.metric.Estimate(point, r.query); distance-margin > r.limit {
		return
	}
	row := &Neighbor{Point: point, Label: label, Distance: r.metric.Between(point, r.query), count: count}
	place, _ := slices.BinarySearchFunc(r.rows, row, (*Neighbor).compare)
	if place == len(r.rows) && r.held >= r.k {
		return
	}
	row.Point, row.Value = slices.Clone(point), row.Distance.Float()
	r.rows, r.held = slices.Insert(r.rows, place, row), r.held+count
	for last := len(r.rows) - 1; r.held-r.rows[last].count >= r.k; last-- {
		r.rows, r.held = r.rows[:last], r.held-r.rows[last].count
	}
	if r.held >= r.k {
		r.limit = min(r.limit, shape.Above(max(r.rows[len(r.rows)-1].Value, -math.MaxFloat64)))
	}
}

// Nearest returns at most k rows in order, each as often as it occurs.
func (r *Ranking) Nearest() (nearest []*Neighbor) {
	for _, row := range r.rows {
		nearest = append(nearest, slices.Repeat([]*Neighbor{row}, int(min(row.count, r.k-int64(len(nearest)))))...)
	}
	return nearest
}
