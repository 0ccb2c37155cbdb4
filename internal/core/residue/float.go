package residue

import "math"

// Bands is the number of bands. A band is a sign and eight consecutive float64 exponents.
const Bands = 512

// Split writes a finite x as word·Field.Band(band), so that a table of multiples of the bands
// turns "a secret times x" into one multiplication.
func Split(x float64) (word Element, band uint) {
	raw := math.Float64bits(x)
	mantissa := raw&(1<<52-1) | 1<<52
	if raw&(0x7ff<<52) == 0 {
		mantissa = raw << 12 >> 11 // a subnormal has no leading one, and the exponent of 1
	}
	return Element(mantissa << (raw >> 52 & 7)), uint(raw >> 55)
}

// Band returns the factor that completes a word from Split.
func (f Field) Band(band uint) Element {
	factor := f.Pow2(int(band%(Bands/2))*8 - 1075 + 64)
	if band >= Bands/2 {
		return f.Sub(0, factor)
	}
	return factor
}
