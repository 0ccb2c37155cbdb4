package roll

import (
	"math"
	"slices"
)

// Both sides must place the same rows, so a product that feeds a sum is converted
// explicitly unless it is exact: that keeps a compiler from fusing the two.

const (
	// directionBits bounds a rounded direction's length.
	directionBits = 22
	// padding exceeds the relative error of any length computed here.
	padding = 1 + 0x1p-30
)

// Rounded is what is known of a vector x from its rounding y = x̂·Unit. Beyond 2⁴⁰⁰
// the squares could overflow: there every field is NaN, and no comparison holds.
type Rounded struct {
	Unit, Square, Length float64 // ‖y‖² and ‖y‖
	// Slack is at least ‖x − y‖.
	Slack float64
}

func newRounded(exponent, bits int, norm, slack float64) Rounded {
	unit := math.NaN()
	if exponent <= -MinExponent {
		unit = powerOfTwo(exponent - bits)
	}
	return Rounded{unit, norm * unit * unit, math.Sqrt(norm) * unit, slack * unit}
}

// A Direction is a query, a centre or a normal, rounded to whole numbers.
type Direction struct {
	Values []float64
	Rounded
}

// NewDirection rounds q·2^t, for the largest t ≤ 22 − e that leaves a length of at most 2²².
func NewDirection(q []float64) Direction {
	exponent, values := exponentAbove(max(slices.Max(q), 0-slices.Min(q))+0), make([]float64, len(q))
	for bits := directionBits; ; bits-- {
		var norm, rest float64
		scale := powerOfTwo(bits - exponent)
		for j, x := range q {
			values[j] = math.RoundToEven(x * scale)
			lost := float64(x*scale) - values[j]
			norm, rest = norm+values[j]*values[j], rest+float64(lost*lost)
		}
		if norm <= 1<<(2*directionBits) {
			const underflow = 0x1p-100
			return Direction{values, newRounded(exponent, bits, norm, float64(math.Sqrt(rest)*padding)+underflow)}
		}
	}
}

// dot returns ⟨y, y′⟩, exactly.
func (q *Rounded) dot(x *Rounded, score int64) float64 { return float64(score) * (x.Unit * q.Unit) }

// gap returns ‖y − y′‖², and a bound on its error.
func (q *Rounded) gap(x *Rounded, score int64) (squared, margin float64) {
	sum := x.Square + q.Square
	return sum - 2*q.dot(x, score), sum * 0x1p-50
}

// beyond reports whether the two vectors are surely more than radius apart.
func (q *Rounded) beyond(x *Rounded, score int64, radius float64) bool {
	squared, margin := q.gap(x, score)
	outer := radius + (x.Slack + q.Slack)
	return squared-margin > outer*outer*(1+0x1p-48)
}

// within reports whether they are surely less than radius apart.
func (q *Rounded) within(x *Rounded, score int64, radius float64) bool {
	squared, margin := q.gap(x, score)
	inner := radius - (x.Slack + q.Slack)
	return inner > 0 && squared+margin < inner*inner*(1-0x1p-48)
}

// height returns ⟨y, y′⟩, and how far the dot product of the exact vectors can be from it.
func (q *Rounded) height(x *Rounded, score int64) (height, margin float64) {
	return q.dot(x, score), float64((float64(x.Slack*(q.Length+q.Slack)) + float64(x.Length*q.Slack)) * padding)
}

// chord returns the squared distance between y/‖y‖ and y′/‖y′‖, to within 2⁻⁴⁸, and how far the
// chord of the exact vectors can be from its root: ‖x/‖x‖ − y/‖y‖‖ ≤ 2‖x − y‖/‖y‖.
func (q *Rounded) chord(x *Rounded, score int64) (squared, margin float64) {
	inverse := 1 / (x.Length * q.Length)
	return 2 - 2*float64(q.dot(x, score)*inverse), float64((float64(x.Slack*q.Length) + float64(q.Slack*x.Length)) * inverse * (2 * padding))
}
