// Package claim holds a result from elsewhere: balls or slabs that are said to
// cover the data.
package claim

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// MaxShapes is the most centres or slabs in a claim.
const MaxShapes = bound.MaxCenters

// A Claim has either centres or slabs.
type Claim struct {
	Metric  shape.Metric
	Centers [][]float64
	Radius  float64
	Slabs   []shape.Slab
	// Open means that the size is left out, and is for the data to settle: the
	// radius, or the limits of the only slab.
	Open bool
	// Unchecked names the fields that were given beside these.
	Unchecked []string
}

// Shapes returns the number of centres or slabs.
func (c Claim) Shapes() int { return len(c.Centers) + len(c.Slabs) }

// Validate returns an error unless the other methods can be used on data of this dimension.
func (c Claim) Validate(dim int) error {
	switch {
	case c.Shapes() == 0 || c.Shapes() > MaxShapes:
		return fmt.Errorf("the claim has %d centres or slabs, and must have 1 to %d", c.Shapes(), MaxShapes)
	case c.Open && len(c.Slabs) > 1:
		return errors.New(`with several slabs, each needs its "low" and "high"`)
	case c.Radius < 0:
		return fmt.Errorf("the claim's radius is negative: %v", c.Radius)
	}
	for _, center := range c.Centers {
		if len(center) != dim {
			return wrongDimension("centre", len(center), dim)
		}
		if !c.Metric.Admits(center) {
			return fmt.Errorf("the claim's centre %v has no latitude from -90 to 90 as coordinate %d: give degrees, in the order of the data's columns", center, c.Metric.Latitude()+1)
		}
	}
	for _, slab := range c.Slabs {
		switch {
		case len(slab.Normal) != dim:
			return wrongDimension("normal", len(slab.Normal), dim)
		case shape.Dot(slab.Normal, slab.Normal).Sign() == 0:
			return errors.New("the claim has a slab whose normal is zero")
		case slab.Low > slab.High:
			return fmt.Errorf("the claim has a slab whose low, %v, is above its high, %v", slab.Low, slab.High)
		case !shape.Finite(bound.SlabWidth(slab)):
			return errors.New("the claim has a slab whose width exceeds the largest float64")
		}
	}
	return nil
}

func wrongDimension(what string, got, want int) error {
	return fmt.Errorf("a %s in the claim has dimension %d, and the data has dimension %d: use the same columns for both (`columns`)", what, got, want)
}

// Region returns the points that the shapes cover.
func (c Claim) Region() shape.Region {
	union := c.Metric.Balls(c.Centers, c.Radius)
	for _, slab := range c.Slabs {
		union = append(union, slab)
	}
	return union.Simplest()
}

// Size returns the radius, or the width of the widest slab rounded up.
func (c Claim) Size() float64 {
	size := c.Radius
	for _, slab := range c.Slabs {
		size = max(size, bound.SlabWidth(slab))
	}
	return size
}

// Extremes is the number of points that [Claim.Reaching] takes.
func (c Claim) Extremes() int {
	if c.Open && len(c.Slabs) == 1 {
		return 2
	}
	return 1
}

// Reaching returns the claim with the same centres or normals, grown just enough
// to hold the points, which its metric admits. An open slab runs from the first
// point to the second; other slabs all grow by one distance on both sides. It
// reports false if a number overflows.
func (c Claim) Reaching(points [][]float64) (Claim, bool) {
	grown := Claim{Metric: c.Metric, Centers: c.Centers}
	switch {
	case len(c.Centers) > 0:
		grown.Radius = max(c.Radius, c.Metric.Reach(c.Centers, points[0])*(1+c.Metric.Slack()))
	case c.Open:
		normal := c.Slabs[0].Normal
		grown.Slabs = []shape.Slab{{Normal: normal, Low: shape.Dot(normal, points[0]).Down(), High: shape.Dot(normal, points[1]).Up()}}
	default:
		gap := c.Gap(points[0])
		if !shape.Finite(gap) {
			return Claim{}, false
		}
		for _, slab := range c.Slabs {
			shift := shape.SqrtUp(shape.Dot(slab.Normal, slab.Normal).Mul(shape.Exactly(gap).Square()), shape.Exactly(1))
			if !shape.Finite(shift) {
				return Claim{}, false
			}
			slab.Low, slab.High = shape.Difference(slab.Low, shift).Down(), shape.Difference(slab.High, -shift).Up()
			grown.Slabs = append(grown.Slabs, slab)
		}
	}
	for _, slab := range grown.Slabs {
		if !shape.Finite(slab.Low, slab.High) {
			return Claim{}, false
		}
	}
	return grown, shape.Finite(grown.Size())
}

// Gap returns the distance from a point to the nearest slab, rounded up.
func (c Claim) Gap(point []float64) float64 {
	gap := math.Inf(1)
	for _, slab := range c.Slabs {
		height := shape.Dot(slab.Normal, point)
		excess := shape.Exactly(slab.Low).Sub(height).Max(height.Sub(shape.Exactly(slab.High))).Max(shape.Exact{})
		gap = min(gap, shape.SqrtUp(excess.Square(), shape.Dot(slab.Normal, slab.Normal)))
	}
	return gap
}

// MissesByRounding reports whether one of the shapes would reach a point outside
// them all, given 1e-9 of its size and the point's own rounding towards it.
func (c Claim) MissesByRounding(point []float64) bool {
	return slices.ContainsFunc(c.Slabs, func(slab shape.Slab) bool {
		width, gap := bound.SlabWidth(slab), Claim{Slabs: []shape.Slab{slab}}.Gap(point)
		return bound.Tight(width+bound.RoundingAlong(slab.Normal, point), width+gap)
	}) || slices.ContainsFunc(c.Centers, func(center []float64) bool {
		radius, direction := c.Radius, slices.Clone(point)
		for j := range direction {
			direction[j] -= center[j]
		}
		if !c.Metric.OnGlobe() { // degrees are no measure of kilometres
			radius += bound.RoundingAlong(direction, point)
		}
		return bound.Tight(radius, c.Metric.Distance(center, point))
	})
}

// Put writes a valid claim.
func (c Claim) Put(ch *protocol.Channel) {
	ch.PutBool(c.Open)
	ch.PutInt(c.Shapes())
	for _, slab := range c.Slabs {
		ch.PutFloats(slab.Normal...)
		ch.PutFloats(slab.Low, slab.High)
	}
	for _, center := range c.Centers {
		ch.PutFloats(center...)
	}
	if len(c.Centers) > 0 {
		ch.PutFloats(c.Radius)
		ch.PutInt(int(c.Metric))
	}
}

// Read reads what Put wrote, and validates it.
func Read(ch *protocol.Channel, dim int, slabs bool) (Claim, error) {
	c := Claim{Open: ch.Bool()}
	for n := ch.Int(MaxShapes); n > 0 && ch.Err() == nil; n-- {
		if slabs {
			c.Slabs = append(c.Slabs, shape.Slab{Normal: ch.Floats(dim), Low: ch.Float(), High: ch.Float()})
		} else {
			c.Centers = append(c.Centers, ch.Floats(dim))
		}
	}
	if !slabs {
		c.Radius, c.Metric = ch.Float(), shape.Metric(ch.Int(int(shape.LastMetric)))
	}
	if err := ch.Err(); err != nil {
		return Claim{}, err
	}
	if err := c.Validate(dim); err != nil {
		return Claim{}, protocol.Reject("claim", "the claim is malformed: %v", err)
	}
	return c, nil
}

// Problem is the question whose optimum a claim is measured against.
type Problem int

// The problems, numbered as on the wire.
const (
	Ball Problem = iota
	KCenter
	ExactKCenter
	Width
	KSlab
)

// HasSlabs reports whether the problem's shapes are slabs.
func (p Problem) HasSlabs() bool { return p >= Width }
