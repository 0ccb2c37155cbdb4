package present

import (
	"math"
	"slices"
	"sort"

	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// norm is the ℓ¹, ℓ² or ℓ^∞ length.
func norm(v []float64, power float64) (length float64) {
	for _, x := range v {
		switch power {
		case 1:
			length += math.Abs(x)
		case 2:
			length = math.Hypot(length, x)
		default:
			length = max(length, math.Abs(x))
		}
	}
	return length
}

func dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

// plus returns a + factor·b.
func plus(a []float64, factor float64, b []float64) []float64 {
	sum := slices.Clone(a)
	for i := range sum {
		sum[i] += factor * b[i]
	}
	return sum
}

func unit(v []float64) []float64 {
	length, scaled := norm(v, 2), slices.Clone(v)
	for i := range scaled {
		scaled[i] /= length
	}
	return scaled
}

func opposite(v []float64) []float64 { return plus(make([]float64, len(v)), -1, v) }

// across returns the part of v that is orthogonal to the unit direction.
func across(v, direction []float64) []float64 { return plus(v, -dot(v, direction), direction) }

func basis(index, dimension int) []float64 {
	v := make([]float64, dimension)
	v[index] = 1
	return v
}

func mapped[A, B any](list []A, f func(A) B) (images []B) {
	for _, item := range list {
		images = append(images, f(item))
	}
	return images
}

// largestFirst returns the indices of the values, in order of size.
func largestFirst(values []float64) (order []int) {
	for i := range values {
		order = append(order, i)
	}
	sort.SliceStable(order, func(i, j int) bool { return math.Abs(values[order[i]]) > math.Abs(values[order[j]]) })
	return order
}

// The zero box is empty.
type box struct{ lo, hi []float64 }

func around(center []float64, reach float64) box {
	ones := slices.Repeat([]float64{1}, len(center))
	return box{plus(center, -reach, ones), plus(center, reach, ones)}
}

// add grows the box, though not its copies, to hold those of the points that are finite.
func (b *box) add(points ...[]float64) {
	for _, p := range points {
		if p == nil || !shape.Finite(p...) {
			continue
		} else if b.lo == nil {
			b.lo, b.hi = p, p
		}
		for i, x := range p {
			if x < b.lo[i] || x > b.hi[i] {
				b.lo, b.hi = slices.Clone(b.lo), slices.Clone(b.hi)
				b.lo[i], b.hi[i] = min(b.lo[i], x), max(b.hi[i], x)
			}
		}
	}
}

// middle and size halve first, so that they cannot overflow.
func (b box) middle() []float64 { return plus(plus(b.lo, -0.5, b.lo), 0.5, b.hi) }
func (b box) size() float64     { return norm(plus(b.hi, -1, b.middle()), math.Inf(1)) }

// planes leaves out the sides that stand for no limit.
func (b box) planes() (planes [][]float64) {
	for i := range b.lo {
		axis := basis(i, len(b.lo))
		planes = append(planes, append(opposite(axis), -b.lo[i]), append(axis, b.hi[i]))
	}
	return slices.DeleteFunc(planes, func(p []float64) bool { return p[len(b.lo)] >= 1e308 })
}

// extremes must be in sight to show an outline, when the data is around near.
func (o Outline) extremes(near []float64) [][]float64 {
	if o.Center != nil {
		b := around(o.Center, o.Radius)
		return [][]float64{b.lo, b.hi}
	}
	return append(mapped(o.Planes, func(p []float64) []float64 { return plus(near, p[len(near)]-dot(near, p), p) }), o.Corners...)
}
