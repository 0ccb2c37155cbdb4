package near

import (
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Limits on a search.
const (
	MaxQueries = 1 << 10
	MaxK       = 1 << 12
	// MaxCoordinates bounds those of all the neighbours together.
	MaxCoordinates = 1 << 24
	// MaxLabel is the most bytes in a label.
	MaxLabel = 1 << 12
)

// A Search asks for the K nearest rows to each query.
type Search struct {
	Metric  Metric
	K       int
	Queries [][]float64
	// Labels name rows that must come in full, wherever they lie.
	Labels []string
}

// Put writes the search.
func (s Search) Put(ch *protocol.Channel) {
	ch.PutInt(int(s.Metric))
	ch.PutInt(s.K)
	ch.PutInt(len(s.Queries))
	for _, query := range s.Queries {
		ch.PutFloats(query...)
	}
	ch.PutInt(len(s.Labels))
	for _, label := range s.Labels {
		ch.PutText(label)
	}
}

// ReadSearch reads what [Search.Put] wrote, and validates it.
func ReadSearch(ch *protocol.Channel, dim int) (Search, error) {
	s := Search{Metric: Metric(ch.Int(int(Dot))), K: ch.Int(MaxK)}
	for n := ch.Int(min(MaxQueries, MaxCoordinates/dim/max(s.K, 1))); n > 0 && ch.Err() == nil; n-- {
		s.Queries = append(s.Queries, ch.Floats(dim))
	}
	for n := ch.Int(s.K * len(s.Queries)); n > 0 && ch.Err() == nil; n-- {
		s.Labels = append(s.Labels, ch.Text(MaxLabel))
	}
	if ch.Err() == nil && (s.K == 0 || len(s.Queries) == 0 || s.Metric == Cosine && slices.ContainsFunc(s.Queries, IsZero)) {
		return s, protocol.Reject("search", "the search has no query, no neighbour, or a zero query under the cosine")
	}
	return s, ch.Err()
}

// IsZero reports whether a vector has no direction.
func IsZero(vector []float64) bool {
	return !slices.ContainsFunc(vector, func(x float64) bool { return x != 0 })
}

// Beyond is a region for a cover that shows every point within a query's reach on its own.
// Inside it is any single point, and any box that lies beyond the reach of every query.
type Beyond struct {
	Metric  Metric
	Queries [][]float64
	Reaches []float64
}

// Judge implements [shape.Region].
func (b *Beyond) Judge(lo, hi []float64) shape.Side {
	if slices.Equal(lo, hi) {
		return shape.Inside
	}
	for i, query := range b.Queries {
		var far bool
		switch reach := b.Reaches[i]; b.Metric {
		case Euclidean:
			far = shape.Ball{Center: query, Radius: reach}.Judge(lo, hi) == shape.Outside
		case Dot:
			far = shape.Slab{Normal: query, Low: -reach, High: math.Inf(1)}.Judge(lo, hi) == shape.Outside
		case Cosine:
			far = outsideCone(query, reach, lo, hi)
		}
		if !far {
			return shape.Straddles
		}
	}
	return shape.Inside
}

// outsideCone works with chords: distances between unit vectors, whose square is 2 − 2·cos.
// Within ρ of the box's middle m, a point's unit vector is within 2ρ/‖m‖ of that of m.
func outsideCone(query []float64, reach float64, lo, hi []float64) bool {
	middle := make([]float64, len(lo))
	for j := range middle {
		middle[j] = float64(lo[j]/2) + float64(hi[j]/2)
	}
	cosine, length := cosine(middle, query)
	squares, scale, margin := 0.0, unitScale(middle), shape.SumError(len(lo))
	for j, m := range middle {
		half := max(hi[j]-m, m-lo[j]) * scale
		squares += float64(half * half)
	}
	// A box that reaches the origin has a shift of 2, which no chord exceeds.
	shift := 2*math.Sqrt(squares)/length + margin
	return math.Sqrt(2*(1-cosine-2*margin)) > (math.Sqrt(2*reach)+shift)*(1+margin)
}
