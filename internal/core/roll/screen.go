package roll

import (
	"math"

	"github.com/sketchproof/sketchproof/internal/core/near"
	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// A Screen places rows from their keys and scores alone. It is safe for concurrent use.
type Screen struct {
	Directions []Direction
	bits       int
	slack      float64 // of a row, in its units

	members shape.Union  // a ball or a slab for each direction, or
	beyond  *near.Beyond // a query for each, or
	owners  []int        // a centre for each
	chords  []float64    // of the reaches, under the cosine
}

func newScreen(dim int, vectors [][]float64) *Screen {
	s := &Screen{bits: Bits(dim), slack: math.Sqrt(float64(dim)) / 2 * padding}
	for _, vector := range vectors {
		s.Directions = append(s.Directions, NewDirection(vector))
	}
	return s
}

// NewScreen returns that of a union of balls and slabs, or of what lies beyond some
// queries. The screen of any other region places no row, so all come in full.
func NewScreen(dim int, region shape.Region) *Screen {
	if beyond, ok := region.(*near.Beyond); ok {
		s := newScreen(dim, beyond.Queries)
		s.beyond = beyond
		for _, reach := range beyond.Reaches {
			s.chords = append(s.chords, math.Sqrt(2*reach))
		}
		return s
	}
	members, ok := region.(shape.Union)
	if !ok {
		members = shape.Union{region}
	}
	var vectors [][]float64
	for _, member := range members {
		switch m := member.(type) {
		case shape.Ball:
			vectors = append(vectors, m.Center)
		case shape.Slab:
			vectors = append(vectors, m.Normal)
		default:
			return newScreen(dim, nil)
		}
	}
	s := newScreen(dim, vectors)
	s.members = members
	return s
}

// Row returns what a key says of its row.
func (s *Screen) Row(key *Key) Rounded {
	return newRounded(int(key.Exponent), s.bits, float64(key.Norm), s.slack)
}

// Judge places a row with true scores as its region would, or else says that it straddles.
func (s *Screen) Judge(x *Rounded, scores []int64) shape.Side {
	switch {
	case s.beyond != nil:
		return s.judgeBeyond(x, scores)
	case len(s.members) == 0:
		return shape.Straddles
	}
	side := shape.Outside
	for i, member := range s.members {
		var inside, outside bool
		switch q := &s.Directions[i].Rounded; m := member.(type) {
		case shape.Ball:
			inside, outside = q.within(x, scores[i], m.Radius), q.beyond(x, scores[i], m.Radius)
		case shape.Slab:
			height, margin := q.height(x, scores[i])
			inside, outside = height-margin > m.Low && height+margin < m.High, height+margin < m.Low || height-margin > m.High
		}
		if inside {
			return shape.Inside
		}
		if !outside {
			side = shape.Straddles
		}
	}
	return side
}

func (s *Screen) judgeBeyond(x *Rounded, scores []int64) shape.Side {
	for i, reach := range s.beyond.Reaches {
		var far bool
		switch q := &s.Directions[i].Rounded; s.beyond.Metric {
		case near.Euclidean:
			far = q.beyond(x, scores[i], reach)
		case near.Dot:
			height, margin := q.height(x, scores[i])
			far = -height-margin > reach
		case near.Cosine:
			squared, margin := q.chord(x, scores[i])
			outer := s.chords[i] + margin
			far = squared-0x1p-48 > outer*outer*(1+0x1p-48)
		}
		if !far {
			return shape.Straddles
		}
	}
	return shape.Inside
}

// Rank returns a number that grows with a row's distance from query i, but for rounding. It may be NaN.
func (s *Screen) Rank(i int, x *Rounded, score int64) float64 {
	height := s.Directions[i].dot(x, score)
	switch s.beyond.Metric {
	case near.Dot:
		return -height
	case near.Cosine:
		return -height / max(x.Length, math.SmallestNonzeroFloat64)
	default:
		return x.Square - 2*height
	}
}

// Estimate returns a row's distance from direction i, and a bound on its error. Either may be NaN.
func (s *Screen) Estimate(metric near.Metric, i int, x *Rounded, score int64) (distance, margin float64) {
	switch q := &s.Directions[i].Rounded; metric {
	case near.Dot:
		height, margin := q.height(x, score)
		return -height, margin
	case near.Cosine:
		squared, margin := q.chord(x, score)
		return squared / 2, margin*(2+margin/2) + 0x1p-48
	default:
		squared, margin := q.gap(x, score)
		distance = math.Sqrt(max(squared, 0))
		return distance, (margin/max(distance, math.Sqrt(margin), 0x1p-600) + x.Slack + q.Slack + distance*0x1p-52) * padding
	}
}
