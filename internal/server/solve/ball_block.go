package solve

import (
	"math"

	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// ballBlock is a range of points and, after a pass, its farthest point with the two
// largest scaled squared distances. Those are 0 if the pass found no need to scan it.
type ballBlock struct {
	start, end    int
	farthest      int
	first, second float64

	// At the last scan, no point was farther from center than reach, at that scale.
	center       []float64
	reach, scale float64
}

func (b *ballBlock) scan(points shape.Points, center []float64, scale float64) {
	farthest, first, second := b.start, 0.0, 0.0
	coords := points.Coords[b.start*points.Dim : b.end*points.Dim]
	for i := b.start; len(coords) > 0; i++ {
		squared := scaledGap(coords[:len(center)], center, scale)
		coords = coords[len(center):]
		if squared > second {
			second = squared
			if squared > first {
				farthest, first, second = i, squared, first
			}
		}
	}
	b.farthest, b.first, b.second = farthest, first, second
	b.center, b.reach, b.scale = center, math.Sqrt(first), scale
}

// liesWithin reports whether the triangle inequality puts the whole block nearer to
// a new center than a scaled squared distance. The margins dwarf their errors.
func (b *ballBlock) liesWithin(squared float64, center []float64, scale float64) bool {
	const rounding, underflow = 1e-6, 0x1p-500
	if b.scale != scale || !shape.Finite(squared) {
		return false
	}
	reach := b.reach + math.Sqrt(scaledGap(b.center, center, scale))
	return reach+underflow < math.Sqrt(squared)*(1-rounding)
}

// scaledGap returns the squared distance between two points, after scaling.
func scaledGap(point, center []float64, scale float64) (squared float64) {
	for j, x := range point {
		gap := (x - center[j]) * scale
		squared += gap * gap
	}
	return squared
}
