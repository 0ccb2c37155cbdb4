package present

import (
	"math"
	"slices"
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
