package shard

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// A Gauge says how far out a point lies: it is a [Rim], a [Nearest] or a [Peak].
// Only a Rim has more than one block.
type Gauge interface{ gauge() }

func (Rim) gauge()     {}
func (Nearest) gauge() {}
func (Peak) gauge()    {}

// Far is a block's point of highest score, as it is in the data.
type Far struct {
	Block           int
	Point           []float64
	Score, RunnerUp float64
}

// A Rim cuts the whole data set into equal blocks, and scores by [ScaledGap]. A block
// that lies well within Reached may score 0. The first call has no centre, and gets
// the first point of each.
type Rim struct {
	Blocks         int64
	Center         []float64
	Scale, Reached float64
}

// Nearest scores a point, times Scale, by its estimated distance to the nearest
// centre. It costs one pass for each centre that the call before did not have.
type Nearest struct {
	Metric  shape.Metric
	Centers [][]float64
	Scale   float64
	// Rigorous scores by [shape.Metric.Reach] instead, and names no point that stays within Reached.
	Rigorous bool
	Reached  float64
}

// A Peak applies a score to the points times Scale.
type Peak struct {
	Score Score
	Scale float64
}

// Scaled returns the values times scale. It shares them if that is 1.
func Scaled(values []float64, scale float64) []float64 {
	if scale == 1 {
		return values
	}
	return floats.ScaleTo(make([]float64, len(values)), scale, values)
}

// ScaledGap returns the squared distance between two points, after scaling.
func ScaledGap(point, center []float64, scale float64) (squared float64) {
	for j, x := range point {
		gap := (x - center[j]) * scale
		squared += gap * gap
	}
	return squared
}

// A Score bounds itself over boxes, so that a search can skip most of them.
type Score interface {
	At(point []float64) float64
	// Over bounds the scores in a box from above, up to rounding.
	Over(lo, hi []float64) float64
}

// Height scores ⟨normal, point − anchor⟩. With the anchor among the points, its
// error does not grow with their distance from zero.
type Height struct{ Anchor, Normal []float64 }

// At implements [Score].
func (h *Height) At(point []float64) (sum float64) {
	for j, n := range h.Normal {
		sum += n * (point[j] - h.Anchor[j])
	}
	return sum
}

// Over implements [Score].
func (h *Height) Over(lo, hi []float64) (sum float64) {
	for j, n := range h.Normal {
		corner := lo[j]
		if n > 0 {
			corner = hi[j]
		}
		sum += n * (corner - h.Anchor[j])
	}
	return sum
}

// A Form is a ball or a slab during a search. It scores a point by the size that it
// would need to hold the point without moving its middle.
type Form interface {
	Score
	Size() float64
}

// A Covering scores a point by its nearest form.
type Covering []Form

// At implements [Score].
func (c Covering) At(point []float64) float64 {
	_, reach := c.Nearest(point)
	return reach
}

// Over implements [Score].
func (c Covering) Over(lo, hi []float64) float64 {
	least := math.Inf(1)
	for _, f := range c {
		least = min(least, f.Over(lo, hi))
	}
	return least
}

// Nearest returns the form that scores the point lowest.
func (c Covering) Nearest(point []float64) (nearest int, reach float64) {
	reach = math.Inf(1)
	for i, f := range c {
		if r := f.At(point); r < reach {
			nearest, reach = i, r
		}
	}
	return nearest, reach
}

// A BallForm is centred at anchor + offset. The anchor is one of its points, so
// errors are relative to its radius.
type BallForm struct {
	Anchor, Offset []float64
	Radius         float64
}

// Size implements [Form].
func (b *BallForm) Size() float64 { return b.Radius }

// At implements [Score].
func (b *BallForm) At(point []float64) float64 {
	var squared float64
	for j, offset := range b.Offset {
		gap := point[j] - b.Anchor[j] - offset
		squared += gap * gap
	}
	return math.Sqrt(squared)
}

// Over implements [Score].
func (b *BallForm) Over(lo, hi []float64) float64 {
	var squared float64
	for j, offset := range b.Offset {
		gap := max(hi[j]-b.Anchor[j]-offset, offset-(lo[j]-b.Anchor[j]))
		squared += gap * gap
	}
	return math.Sqrt(squared)
}

// A SlabForm is the points whose height lies within width/2 of middle.
type SlabForm struct {
	Height
	Middle, Width float64
}

// Size implements [Form].
func (s *SlabForm) Size() float64 { return s.Width }

// At implements [Score].
func (s *SlabForm) At(point []float64) float64 { return 2 * math.Abs(s.Height.At(point)-s.Middle) }

// Over implements [Score].
func (s *SlabForm) Over(lo, hi []float64) float64 {
	return 2 * max(s.Height.Over(lo, hi)-s.Middle, s.Middle-s.Height.Over(hi, lo))
}
