// Package tally bounds a sum over columns, such as a squared distance, by a whole
// number G(x) = Σ_j T_j(x_j), where T_j is a step function of column j's top bits.
//
// A histogram of G then places most points in a ball or a slab without naming
// them. It is checked as Σ_x f(x)·y^G(x) at a secret y, because y^G is a product of
// one small function for each column. Both sides must get the same T_j, so the
// float arithmetic here never lets the compiler fuse a multiply and an add.
package tally

import (
	"math"
	"math/big"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

const (
	// MaxValue bounds G, and so the degree in y.
	MaxValue = 1 << 22
	// MaxBins bounds the steps of all columns together.
	MaxBins = 1 << 22
	// MaxBin bounds the number of a bin, so that its ends are exact floats.
	MaxBin = 1 << 52
)

// A Grid is the prover's choice of steps.
type Grid struct {
	// Depth is the number of variables that G depends on.
	Depth int
	// Unit is the length that counts as 1.
	Unit float64
	// Bins holds each column's first and last bin. A point beyond them has no G.
	Bins [][2]int64
}

// Put writes the grid.
func (g Grid) Put(ch *protocol.Channel) {
	ch.PutInt(g.Depth)
	ch.PutFloats(g.Unit)
	for _, bins := range g.Bins {
		ch.PutSigned(bins[0])
		ch.PutUint(uint64(bins[1] - bins[0]))
	}
}

// ReadGrid reads what [Grid.Put] wrote.
func ReadGrid(ch *protocol.Channel, l *cell.Layout) (Grid, error) {
	g := Grid{Depth: ch.Int(len(l.Variables)), Unit: ch.Float(), Bins: make([][2]int64, len(l.Mask))}
	for j := range g.Bins {
		first := ch.Signed(MaxBin)
		g.Bins[j] = [2]int64{first, first + int64(ch.Uint(MaxBins))}
	}
	return g, ch.Err()
}

// Bin numbers the step that holds x: ⌊|x|/2^cut⌋, complemented if x is negative.
// Numbers beyond every grid are clipped.
func Bin(x float64, cut cell.Cut) int64 {
	m, low := cell.Split(x)
	magnitude := int64(m >> uint(cut.Bit-low))
	if low > cut.Bit { // so x is normal, and m ≥ 2⁵²
		magnitude = 2 * MaxBin
	}
	if x < 0 {
		return ^magnitude
	}
	return magnitude
}

// interval returns the least and the greatest float of a bin.
func interval(bin int64, cut cell.Cut) (lo, hi float64) {
	near := math.Ldexp(float64(bin^bin>>63), cut.Bit-1074)
	far := cell.Extend(near, cut.Rest)
	if bin < 0 {
		return -far, -near
	}
	return near, far
}

// A Tally is a grid laid over a region. The true sum S(x), in units, satisfies
// G(x) − slack ≤ S(x), and S(x) ≤ G(x) wherever G(x) ≤ high. The region is
// low ≤ S ≤ high, with both rounded inward to whole numbers.
type Tally struct {
	Grid
	Cuts []cell.Cut
	// Largest is the greatest value of G.
	Largest int

	layout    *cell.Layout
	steps     [][]int32 // T, by column and bin
	slack     int64
	low, high int64
}

// A term bounds one column's share of S over an interval, up to rounding.
type term func(j int, lo, hi float64) (least, most float64)

// Suits reports whether a region can be tallied.
func Suits(region shape.Region) bool {
	switch region := region.(type) {
	case shape.Ball:
		return region.Radius > 0
	case shape.Slab:
		return shape.Finite(region.Low, region.High)
	}
	return false
}

// New computes the steps.
func New(l *cell.Layout, region shape.Region, grid Grid) (*Tally, error) {
	if !Suits(region) || grid.Depth < l.Signs || grid.Unit <= 0 {
		return nil, protocol.Reject("tally-grid", "the tally does not suit the question")
	}
	t := &Tally{Grid: grid, Cuts: l.Cuts(grid.Depth), layout: l, steps: make([][]int32, len(l.Mask))}
	var total int64
	ends := make([][2]float64, len(grid.Bins))
	for j, bins := range grid.Bins {
		ends[j][0], _ = interval(bins[0], t.Cuts[j])
		_, ends[j][1] = interval(bins[1], t.Cuts[j])
		total += bins[1] - bins[0] + 1
		if total > MaxBins || bins[0] < -MaxBin || bins[1] >= MaxBin || !shape.Finite(ends[j][:]...) {
			return nil, protocol.Reject("tally-size", "the tally has too many bins, or bins beyond the floats")
		}
	}
	if ball, ok := region.(shape.Ball); ok {
		return t, t.fill(t.ballTerm(ball))
	}
	slab, _ := region.(shape.Slab)
	return t, t.fill(t.slabTerm(slab, ends))
}

// ballTerm is ((x − c)/unit)². Far terms are capped: they alone put a point outside.
func (t *Tally) ballTerm(ball shape.Ball) term {
	radius := new(big.Rat).Quo(exactly(ball.Radius), exactly(t.Unit))
	t.low, t.high = math.MinInt64, floor(radius.Mul(radius, radius))
	ceiling := float64(2*t.high + 2)
	return func(j int, lo, hi float64) (least, most float64) {
		a, b := (lo-ball.Center[j])/t.Unit, (hi-ball.Center[j])/t.Unit
		if math.IsInf(lo-ball.Center[j], 0) || math.IsInf(hi-ball.Center[j], 0) {
			return 0, math.Inf(1)
		}
		if a > 0 || b < 0 {
			least = min(a*a, b*b, ceiling)
		}
		return least, min(max(a*a, b*b), ceiling)
	}
}

// slabTerm is w·(x − o)/unit, where o is the end of the grid that keeps it from being negative.
func (t *Tally) slabTerm(slab shape.Slab, ends [][2]float64) term {
	origin, offset := make([]float64, len(ends)), new(big.Rat)
	for j, w := range slab.Normal {
		if origin[j] = ends[j][0]; w < 0 {
			origin[j] = ends[j][1]
		}
		offset.Add(offset, new(big.Rat).Mul(exactly(w), exactly(origin[j])))
	}
	above, below := new(big.Rat).Sub(exactly(slab.High), offset), new(big.Rat).Sub(offset, exactly(slab.Low))
	t.low, t.high = -floor(below.Quo(below, exactly(t.Unit))), floor(above.Quo(above, exactly(t.Unit)))
	return func(j int, lo, hi float64) (least, most float64) {
		a, b := (lo-origin[j])/t.Unit*slab.Normal[j], (hi-origin[j])/t.Unit*slab.Normal[j]
		return min(a, b), max(a, b)
	}
}

func (t *Tally) fill(bound term) error {
	// A term below 2²² has a rounding error, underflow included, far below this.
	const margin = 0x1p-20
	for j, bins := range t.Bins {
		t.steps[j] = make([]int32, bins[1]-bins[0]+1)
		var largest, slack int32
		for i := range t.steps[j] {
			lo, hi := interval(bins[0]+int64(i), t.Cuts[j])
			least, most := bound(j, lo, hi)
			if math.IsNaN(most) || most+1 > float64(MaxValue-t.Largest) {
				return protocol.Reject("tally-range", "the tally's values exceed %d", MaxValue)
			}
			step := int32(math.Ceil(float64(most) + margin))
			t.steps[j][i], largest = step, max(largest, step)
			slack = max(slack, step-int32(math.Floor(float64(least)-margin)))
		}
		t.Largest, t.slack = t.Largest+int(largest), t.slack+int64(slack)
	}
	return nil
}

// Value returns G at a point, unless the point is beyond the grid.
func (t *Tally) Value(point []float64) (value int, ok bool) {
	for j, steps := range t.steps {
		i := uint64(Bin(point[j], t.Cuts[j]) - t.Bins[j][0])
		if i >= uint64(len(steps)) {
			return 0, false
		}
		value += int(steps[i])
	}
	return value, true
}

// Judge places all the points that have this value of G.
func (t *Tally) Judge(value int) shape.Side {
	switch least, most := int64(value)-t.slack, int64(value); {
	case least > t.high || most < t.low:
		return shape.Outside
	case least >= t.low && most <= t.high:
		return shape.Inside
	}
	return shape.Straddles
}

func exactly(v float64) *big.Rat { return new(big.Rat).SetFloat64(v) }

// floor rounds down, and clips to a range far wider than that of G and its slack.
func floor(v *big.Rat) int64 {
	const clip = 1 << 40
	whole := new(big.Int).Div(v.Num(), v.Denom())
	if whole.CmpAbs(big.NewInt(clip)) > 0 {
		return int64(whole.Sign()) * clip
	}
	return whole.Int64()
}
