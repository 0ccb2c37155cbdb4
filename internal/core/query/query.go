// Package query describes the region of a count, as both sides build it.
package query

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A Kind is a kind of region.
type Kind int

// The kinds, in their order on the wire.
const (
	Box Kind = iota
	Ball
	Slab
	Polygon
)

const maxNumbers = 1 << 17

// A Query is a closed region, as the numbers that the user gave.
type Query struct {
	Kind    Kind
	Numbers []float64
}

// Put writes the query.
func (q Query) Put(ch *protocol.Channel) {
	ch.PutInt(int(q.Kind))
	ch.PutInt(len(q.Numbers))
	ch.PutFloats(q.Numbers...)
}

// Read reads what [Query.Put] wrote.
func Read(ch *protocol.Channel) Query {
	kind := Kind(ch.Int(int(Polygon)))
	return Query{kind, ch.Floats(ch.Int(maxNumbers))}
}

// CloseSides returns a box's limits with the largest floats for its open sides. They hold the
// same points, and unlike infinity they fit JSON and the wire.
func CloseSides(limits []float64) []float64 {
	closed := slices.Clone(limits)
	for i, x := range closed {
		if math.IsInf(x, 2*(i%2)-1) {
			closed[i] = math.Copysign(math.MaxFloat64, x)
		}
	}
	return closed
}

// Region checks the numbers against data of d columns.
func (q Query) Region(d int) (shape.Region, error) {
	v := q.Numbers
	if finite := shape.Finite(v...); !finite && q.Kind == Box {
		return nil, errors.New("a region's numbers must be finite, but for a box's open sides: -inf as a low limit, and inf as a high one")
	} else if !finite {
		return nil, errors.New("a region's numbers must be finite: for an open side, give a large number such as 1e300")
	}
	wrongLength := func(region, form string, want int) error {
		return fmt.Errorf("the data has %d columns, so a %s takes %d numbers (%s), not %d: change them, or pick columns with `columns`", d, region, want, form, len(v))
	}
	switch q.Kind {
	case Box:
		if len(v) != 2*d {
			return nil, wrongLength("box", "lo1,hi1,lo2,hi2,…", 2*d)
		}
		return box(v)
	case Ball:
		if len(v) != d+1 {
			return nil, wrongLength("ball", "the centre, then the radius", d+1)
		}
		if v[d] < 0 {
			return nil, fmt.Errorf("the ball's radius is %v: it is the last number, and cannot be negative", v[d])
		}
		return shape.Ball{Center: v[:d], Radius: v[d]}, nil
	case Slab:
		if len(v) != d+2 {
			return nil, wrongLength("slab", "the normal, then lo,hi", d+2)
		}
		if v[d] > v[d+1] {
			return nil, fmt.Errorf("the slab runs from %v down to %v: give the lower limit first", v[d], v[d+1])
		}
		return shape.Slab{Normal: v[:d], Low: v[d], High: v[d+1]}, nil
	default:
		if d != 2 {
			return nil, fmt.Errorf("a polygon needs 2 columns and the data has %d: pick two with `columns`", d)
		}
		if len(v) > maxNumbers {
			return nil, fmt.Errorf("the polygon has more than %d vertices: simplify it", maxNumbers/2)
		}
		return shape.NewPolygon(v)
	}
}

func box(limits []float64) (shape.Region, error) {
	var b shape.Box
	for j := 0; j < len(limits); j += 2 {
		if limits[j] > limits[j+1] {
			return nil, fmt.Errorf("the box runs from %v down to %v in column %d: the order is lo1,hi1,lo2,hi2,…", limits[j], limits[j+1], j/2+1)
		}
		b.Lo, b.Hi = append(b.Lo, limits[j]), append(b.Hi, limits[j+1])
	}
	return b, nil
}
