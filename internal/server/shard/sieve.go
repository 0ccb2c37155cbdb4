package shard

import (
	"context"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/claim"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A Sieve returns a few points that stand for many. What it returns for the
// shards, put together, stands for the whole.
type Sieve interface {
	Sift(context.Context, shape.Points) ([][]float64, error)
}

// Corners sifts out the two corners of the box around the points.
type Corners struct{ Dim int }

// Sift implements [Sieve].
func (c Corners) Sift(_ context.Context, points shape.Points) ([][]float64, error) {
	lo, hi := slices.Clone(points.At(0)), slices.Clone(points.At(0))
	for point := range slices.Chunk(points.Coords, c.Dim) {
		for j, x := range point {
			if x < lo[j] {
				lo[j] = x
			} else if x > hi[j] {
				hi[j] = x
			}
		}
	}
	return [][]float64{lo, hi}, nil
}

// Coarsest sifts out the point that rounding moves most along a normal.
type Coarsest struct{ Normal []float64 }

// Sift implements [Sieve].
func (c Coarsest) Sift(_ context.Context, points shape.Points) ([][]float64, error) {
	coarsest, largest := 0, 0.0
	for i := range points.Len() {
		if ulp := bound.RoundingAlong(c.Normal, points.At(i)); ulp > largest {
			coarsest, largest = i, ulp
		}
	}
	return [][]float64{points.At(coarsest)}, nil
}

// Beyond sifts out the points that settle a claim's size or stick out of it farthest.
type Beyond struct{ Claim claim.Claim }

// Sift grows the claim to each point that it does not yet hold. Coarse passes
// come first, or sorted data would make it grow at almost every point.
func (b Beyond) Sift(ctx context.Context, points shape.Points) (extremes [][]float64, err error) {
	c, region := b.Claim, b.Claim.Region()
	if c.Open {
		region = shape.Union{}
	}
	for _, stride := range []int{4096, 64, 1} {
		for i := 0; i < points.Len(); i += stride {
			if i%1024 == 0 && ctx.Err() != nil {
				return nil, ctx.Err()
			}
			point := points.At(i)
			if shape.Contains(region, point) {
				continue
			}
			switch {
			case len(extremes) < 2:
				extremes = slices.Repeat([][]float64{point}, c.Extremes())
			case shape.Dot(c.Slabs[0].Normal, point).Cmp(shape.Dot(c.Slabs[0].Normal, extremes[0])) < 0:
				extremes[0] = point
			default:
				extremes[1] = point
			}
			grown, ok := c.Reaching(extremes)
			if !ok {
				return nil, protocol.Refuse(protocol.BadData, "the data lies farther from the claim than the largest float64")
			}
			region = grown.Region()
		}
	}
	return extremes, nil
}

// A Stretch turns slab forms, which score the points times Scale, into slabs that hold points exactly.
type Stretch struct {
	Forms Covering
	Scale float64
	// Slabs follow the forms that Used lists.
	Slabs []shape.Slab
	Used  []int
}

// Admit stretches the slab of the nearest form to the point, and returns which of its limits moved.
func (s *Stretch) Admit(point []float64) (slab int, low, high bool) {
	nearest, _ := s.Forms.Nearest(Scaled(point, s.Scale))
	if slab = slices.Index(s.Used, nearest); slab < 0 {
		slab, s.Used = len(s.Used), append(s.Used, nearest)
		s.Slabs = append(s.Slabs, shape.Slab{Normal: s.Forms[nearest].(*SlabForm).Normal, Low: math.Inf(1), High: math.Inf(-1)})
	}
	limits := &s.Slabs[slab]
	level, before := shape.Dot(limits.Normal, point), *limits
	limits.Low, limits.High = min(limits.Low, level.Down()), max(limits.High, level.Up())
	return slab, limits.Low < before.Low, limits.High > before.High
}

// Sift returns points that, once admitted, make the slabs hold all the others.
func (s *Stretch) Sift(ctx context.Context, points shape.Points) ([][]float64, error) {
	own := Stretch{s.Forms, s.Scale, slices.Clone(s.Slabs), slices.Clone(s.Used)}
	extremes := make([][]float64, 2*len(s.Forms))
	for i := range points.Len() {
		if i%1024 == 0 && ctx.Err() != nil {
			return nil, ctx.Err()
		}
		point := points.At(i)
		if slices.ContainsFunc(own.Slabs, func(slab shape.Slab) bool { return slab.Judge(point, point) == shape.Inside }) {
			continue
		}
		slab, low, high := own.Admit(point)
		if low {
			extremes[2*slab] = point
		}
		if high {
			extremes[2*slab+1] = point
		}
	}
	return slices.DeleteFunc(extremes, func(point []float64) bool { return point == nil }), nil
}
