package bound

import (
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// VisibleGap is the share of its upper end from which a bracket's gap must be shown
// to the user, and from which rounding excuses it only on stronger evidence.
const VisibleGap = 1e-6

// BallsOptimal reports whether the bracket is [Tight] but for what it costs to round
// the centre of one ball. Only the witnesses in that ball speak for it.
func BallsOptimal(lower, radius float64, centers, witnesses [][]float64) bool {
	return Tight(lower, radius) || slices.ContainsFunc(centers, func(center []float64) bool {
		ball := shape.Ball{Center: center, Radius: radius}
		held := slices.DeleteFunc(slices.Clone(witnesses), func(w []float64) bool { return !shape.Contains(ball, w) })
		// Rounding moves a centre by half an ulp in each column that it cannot copy from its points.
		var shift, reach float64
		for j, c := range center {
			if slices.ContainsFunc(held, func(w []float64) bool { return w[j] != held[0][j] }) {
				shift = math.Hypot(shift, max(shape.Ulp(c)/2, math.SmallestNonzeroFloat64))
			}
		}
		if radius-lower <= VisibleGap*radius {
			return Tight(lower+2*shift, radius)
		}
		// The best centre lies among its witnesses, so moving it by s puts one √(lower² + s²) away.
		for _, w := range held {
			reach = max(reach, shape.Euclidean.Distance(center, w))
		}
		shown := math.Sqrt(max(reach-lower, 0)) * math.Sqrt(reach+lower)
		// Any point of a cluster is a float centre with at most twice the best radius.
		return Tight(lower+min(shift, shown, lower), radius)
	})
}

// SlabRounding decides from the cells of a cover whether slabs are optimal but for
// rounding. Each point brings only its own ulps, so an outlier excuses no other point.
type SlabRounding struct {
	slabs  []heldBySlab
	points int64
}

type heldBySlab struct {
	shape.Slab
	unit []float64
	// rounding is the largest of any point. Moved by their own, the points fit from bottom to top.
	rounding, bottom, top float64
	least, most           []float64 // by column: some point is this low, and some this high
}

// NewSlabRounding takes slabs of finite width.
func NewSlabRounding(slabs []shape.Slab) *SlabRounding {
	r := &SlabRounding{}
	for _, slab := range slabs {
		r.slabs = append(r.slabs, heldBySlab{
			Slab: slab, unit: unit(slab.Normal), bottom: math.Inf(1), top: math.Inf(-1),
			least: slices.Repeat([]float64{math.Inf(1)}, len(slab.Normal)), most: slices.Repeat([]float64{math.Inf(-1)}, len(slab.Normal)),
		})
	}
	return r
}

// Add takes a cell that holds count ≥ 1 points.
func (r *SlabRounding) Add(lo, hi []float64, count int64) {
	i := slices.IndexFunc(r.slabs, func(s heldBySlab) bool { return len(r.slabs) == 1 || s.Judge(lo, hi) == shape.Inside })
	if i < 0 {
		return
	}
	s := &r.slabs[i]
	low, high, ulps, finest := 0.0, 0.0, 0.0, math.MaxFloat64
	for j, n := range s.unit {
		low, high = low+min(n*lo[j], n*hi[j]), high+max(n*lo[j], n*hi[j])
		size := max(lo[j], -hi[j], 0)
		if ulps += math.Abs(n) * shape.Ulp(size); lo[j] != 0 || hi[j] != 0 {
			finest = min(finest, size)
		}
		s.least[j], s.most[j] = min(s.least[j], hi[j]), max(s.most[j], lo[j])
	}
	if finest == math.MaxFloat64 {
		finest = 0
	}
	// An entry of the normal that should be 0 is seldom exactly that, so a point may always move by its finest ulp.
	own := roundingUlps(len(lo)) * max(ulps, shape.Ulp(finest))
	s.rounding, s.bottom, s.top = max(s.rounding, roundingUlps(len(lo))*ulps), min(s.bottom, low+own), max(s.top, high-own)
	r.points += count
}

// Optimal gives the decision for data of so many points.
func (r *SlabRounding) Optimal(lower float64, points int64) bool {
	return !slices.ContainsFunc(r.slabs, func(s heldBySlab) bool {
		width := SlabWidth(s.Slab)
		if Tight(lower, width) {
			return false
		}
		if !Tight(lower+s.rounding, width) {
			return true
		}
		if width-lower <= VisibleGap*width {
			return false
		}
		for j := range s.unit { // a slab across one column needs no rounding
			if !Tight(s.most[j]-s.least[j], width) {
				return true
			}
		}
		return r.points < points || !(s.top-s.bottom <= lower)
	})
}

// Largest returns the most rounding that any one point has.
func (r *SlabRounding) Largest() (rounding float64) {
	for _, s := range r.slabs {
		rounding = max(rounding, s.rounding)
	}
	return rounding
}

// roundingUlps allows for the more than √d ulps by which rounding moves each plane of a slab.
func roundingUlps(dim int) float64 { return 4 + 3*math.Sqrt(float64(dim)) }

// RoundingAlong returns how far the rounding of a point's coordinates can move it along a direction other than zero.
func RoundingAlong(direction, point []float64) (distance float64) {
	for j, n := range unit(direction) {
		distance += math.Abs(n) * shape.Ulp(point[j])
	}
	return roundingUlps(len(point)) * distance
}

func unit(direction []float64) []float64 {
	peak, scaled := max(slices.Max(direction), -slices.Min(direction)), slices.Clone(direction)
	var squares float64
	for j := range scaled {
		scaled[j] /= peak
		squares += scaled[j] * scaled[j]
	}
	for j := range scaled {
		scaled[j] /= math.Sqrt(squares)
	}
	return scaled
}
