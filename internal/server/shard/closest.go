package shard

import (
	"context"
	"math"
	"slices"
	"sort"

	"github.com/sketchproof/sketchproof/internal/core/near"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/parallel"
)

// Closest sifts out, for each query, K points that are the nearest but for float rounding.
type Closest struct{ Search near.Search }

// Sift implements [Sieve]. It returns no point twice.
func (c Closest) Sift(ctx context.Context, points shape.Points) ([][]float64, error) {
	search := c.Search
	picked := make([][]int, parallel.Shards(len(points.Coords)*len(search.Queries), 1<<15))
	parallel.Each(points.Len(), len(picked), func(core, from, to int) {
		for q := 0; q < len(search.Queries) && ctx.Err() == nil; q++ {
			least := NewLeast(search.K)
			for _, stride := range []int{1024, 1} { // sorted points would otherwise each be nearer than the last
				for i := from; i < to; i += stride {
					if stride > 1 || (i-from)%1024 != 0 {
						distance, _ := search.Metric.Estimate(points.At(i), search.Queries[q])
						least.Add(distance, i)
					}
				}
			}
			picked[core] = append(picked[core], least.Places...)
		}
	})
	return points.Rows(slices.Compact(slices.Sorted(slices.Values(slices.Concat(picked...))))), ctx.Err()
}

// Least keeps the places of the k least values that it is shown. NaN counts as the greatest.
type Least struct {
	Places []int
	values []float64
	limit  float64 // NaN until it is full
}

// NewLeast returns an empty one.
func NewLeast(k int) Least { return Least{make([]int, 0, k), make([]float64, 0, k), math.NaN()} }

// Add shows it a value.
func (l *Least) Add(value float64, place int) {
	if !(value >= l.limit) {
		l.insert(value, place)
	}
}

func (l *Least) insert(value float64, place int) {
	if math.IsNaN(value) {
		value = math.Inf(1)
	}
	at := sort.SearchFloat64s(l.values, value)
	if last := cap(l.values) - 1; len(l.values) > last {
		if at > last {
			return
		}
		l.values, l.Places = l.values[:last], l.Places[:last]
	}
	if l.values, l.Places = slices.Insert(l.values, at, value), slices.Insert(l.Places, at, place); len(l.values) == cap(l.values) {
		l.limit = l.values[len(l.values)-1]
	}
}
