package bound

import (
	"math"
	"math/big"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// A ray is the direction coords/2^level, whose 1-norm is 1.
type ray struct {
	coords []big.Int
	level  uint
	norm   float64 // ‖coords‖/2^level, to three roundings
}

func midpoint(a, b *ray) *ray {
	if a.level < b.level {
		a, b = b, a
	}
	middle := &ray{coords: make([]big.Int, len(a.coords)), level: a.level + 1}
	var squared, term big.Int
	for j := range middle.coords {
		x := &middle.coords[j]
		x.Add(&a.coords[j], term.Lsh(&b.coords[j], a.level-b.level))
		squared.Add(&squared, term.Mul(x, x))
	}
	mantissa, exponent := leadingBits(&squared, &term)
	middle.norm = math.Sqrt(math.Ldexp(mantissa, exponent-2*int(middle.level)))
	return middle
}

// A cone is the non-negative combinations of its corners, with a vector
// z = sum·2^unit/weight to measure along them. Integers hold all of it exactly:
// no witness has a bit below 2^unit.
type cone struct {
	corners []*ray
	axes    map[int][]*ray // by sign, then by column
	unit    int

	sum           []big.Int
	weight        big.Int
	a, b, product big.Int // scratch
}

func newCone(witnesses [][]float64) *cone {
	dim := len(witnesses[0])
	c := &cone{corners: make([]*ray, dim), axes: make(map[int][]*ray), sum: make([]big.Int, dim)}
	for _, sign := range []int{1, -1} {
		for axis := range dim {
			corner := &ray{coords: make([]big.Int, dim), norm: 1}
			corner.coords[axis].SetInt64(int64(sign))
			c.axes[sign] = append(c.axes[sign], corner)
		}
	}
	for _, witness := range witnesses {
		for _, x := range witness {
			if _, exponent := matrix.Decompose(x); x != 0 {
				c.unit = min(c.unit, exponent)
			}
		}
	}
	return c
}

func (c *cone) setOrthant(orthant int) {
	for axis := range c.corners {
		c.corners[axis] = c.axes[OrthantSign(orthant, axis)][axis]
	}
}

func (c *cone) clearPairs() {
	c.weight.SetInt64(0)
	for j := range c.sum {
		c.sum[j].SetInt64(0)
	}
}

func (c *cone) addPair(high, low []float64, weight uint64) {
	for j := range c.sum {
		c.a.Sub(c.inUnits(&c.a, high[j]), c.inUnits(&c.b, low[j]))
		c.sum[j].Add(&c.sum[j], c.product.Mul(&c.a, c.b.SetUint64(weight)))
	}
	c.weight.Add(&c.weight, c.b.SetUint64(weight))
}

// spread returns a lower bound on ⟨u, z⟩/‖u‖ at every corner u, or 0 if that is
// larger. It is within 2⁻⁴⁸ of the truth, unless that is subnormal.
func (c *cone) spread() float64 {
	// Only the last quotient is inexact. Its operands and steps err by less than
	// ten roundings of 2⁻⁵³ in all, and this factor removes sixteen.
	const safety = 1 - 0x1p-49
	weight, weightExponent := leadingBits(&c.weight, &c.b)
	least := math.MaxFloat64
	for _, corner := range c.corners {
		dot := c.a.SetInt64(0)
		for j := range c.sum {
			dot.Add(dot, c.product.Mul(&corner.coords[j], &c.sum[j]))
		}
		if dot.Sign() <= 0 {
			return 0
		}
		mantissa, exponent := leadingBits(dot, &c.b)
		least = min(least, math.Ldexp(mantissa/(weight*corner.norm)*safety, exponent+c.unit-weightExponent-int(corner.level)))
	}
	if least <= 0x1p-1022 { // Ldexp has rounded, perhaps upward
		return max(0, shape.Below(least))
	}
	return least
}

func (c *cone) inUnits(dst *big.Int, x float64) *big.Int {
	mantissa, exponent := matrix.Decompose(x)
	return dst.Lsh(dst.SetInt64(mantissa), uint(max(exponent-c.unit, 0))) // only 0 lies below the unit
}

// leadingBits returns x ≈ mantissa·2^exponent for x ≥ 0, to within 2⁻⁵³ + 2⁻⁶³ of x.
func leadingBits(x, scratch *big.Int) (mantissa float64, exponent int) {
	exponent = max(0, x.BitLen()-64)
	return float64(scratch.Rsh(x, uint(exponent)).Uint64()), exponent
}
