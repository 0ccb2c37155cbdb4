// Package number turns text into correctly rounded float64 values, without
// allocating. Scan is the fast path for plain decimals; Parse reads whatever a
// cell may hold.
package number

import (
	"encoding/binary"
	"math"
	"math/bits"
)

const (
	maxDigits      = 19 // 10¹⁹ < 2⁶⁴
	maxShortDigits = 15 // 10¹⁵ < 2⁵³
	maxFivePower   = 27 // 5²⁷ < 2⁶³
)

var (
	powersOfTen = [maxShortDigits + 1]float64{
		1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
	}
	wordScales   = [16]uint64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8}
	powersOfFive = makePowersOfFive()
)

// powerOfFive is 5ᵖ, shifted left until its top bit is set.
type powerOfFive struct {
	value      uint64
	reciprocal uint64 // ⌊2¹²⁷ / value⌋, for p > 0
	shift      int
}

func makePowersOfFive() (powers [maxFivePower + 1]powerOfFive) {
	five := uint64(1)
	for p := range powers {
		shift := bits.LeadingZeros64(five)
		powers[p] = powerOfFive{value: five << shift, shift: shift}
		if p > 0 {
			powers[p].reciprocal, _ = bits.Div64(1<<63, 0, five<<shift)
		}
		five *= 5
	}
	return powers
}

// Scan reads a plain decimal such as -12.5e3 at text[at:], with the given
// decimal mark, and returns it with the index just after it.
//
// It returns end = -1 for anything that it cannot finish exactly in machine
// words, and for an integer that float64 cannot hold. Parse then decides.
func Scan(text []byte, at int, mark byte) (value float64, end int) {
	if uint(at) >= uint(len(text)) {
		return 0, -1
	}
	// Signs are unpredictable, so they are handled without a branch.
	negative := (uint64(text[at]^'-') - 1) >> 63
	start := at + int(negative)
	i := start
	var mantissa uint64
	for ; uint(i) < uint(len(text)) && text[i]-'0' <= 9; i++ {
		mantissa = mantissa*10 + uint64(text[i]-'0')
	}
	digits, places := i-start, 0
	if uint(i) < uint(len(text)) && text[i] == mark {
		i++
		first := i
		count := 8
		for count == 8 && i+8 <= len(text) {
			var word uint64
			word, count = leadingDigits(binary.LittleEndian.Uint64(text[i:]))
			mantissa = mantissa*wordScales[count&15] + word
			i += count
		}
		for ; count == 8 && i < len(text) && text[i]-'0' <= 9; i++ {
			mantissa = mantissa*10 + uint64(text[i]-'0')
		}
		places = i - first
		digits += places
	}
	if uint(digits-1) < maxShortDigits && (i >= len(text) || text[i]|0x20 != 'e') {
		// Both operands are exact, so the one division rounds correctly.
		value = float64(int64(mantissa)) / powersOfTen[places]
		return math.Float64frombits(math.Float64bits(value) | negative<<63), i
	}
	value, end = finish(text, start, i, mantissa, digits, places)
	return math.Float64frombits(math.Float64bits(value) | negative<<63), end
}

// leadingDigits returns the value and the count of the digits that start an
// eight-byte little-endian word.
func leadingDigits(word uint64) (value uint64, count int) {
	word ^= 0x3030303030303030
	count = bits.TrailingZeros64((word+0x7676767676767676|word)&0x8080808080808080) >> 3
	word <<= uint(64 - 8*count)
	word = word * (10<<8 + 1) >> 8 & 0x00ff00ff00ff00ff
	word = word * (100<<16 + 1) >> 16 & 0x0000ffff0000ffff
	return word * (10000<<32 + 1) >> 32, count
}

// finish completes Scan for long mantissas, text[start:i], and for exponents.
func finish(text []byte, start, i int, mantissa uint64, digits, places int) (value float64, end int) {
	if digits == 0 {
		return 0, -1
	}
	for j := start; digits > maxDigits; j++ {
		switch c := text[j]; {
		case c == '0':
			digits--
		case c-'0' <= 9:
			return 0, -1
		}
	}
	integer := places == 0 && text[i-1]-'0' <= 9
	power := -places
	if i < len(text) && text[i]|0x20 == 'e' {
		var exponent int
		if exponent, i = scanExponent(text, i+1); i < 0 {
			return 0, -1
		}
		power += exponent
		integer = false
	}
	switch {
	case mantissa == 0:
		return 0, i
	case integer && !Holds(mantissa), power < -maxFivePower, power > maxFivePower:
		return 0, -1
	}
	return scale(mantissa, power), i
}

func scanExponent(text []byte, i int) (exponent, end int) {
	sign := 1
	if i < len(text) && (text[i] == '-' || text[i] == '+') {
		if text[i] == '-' {
			sign = -1
		}
		i++
	}
	first := i
	for ; i < len(text) && text[i]-'0' <= 9; i++ {
		exponent = exponent*10 + int(text[i]-'0')
	}
	if i == first || i-first > 4 {
		return 0, -1
	}
	return sign * exponent, i
}

// scale rounds m·10ᵖ = m·5ᵖ·2ᵖ, for m > 0 and |p| ≤ 27. The product or quotient
// by 5^|p| is exact in 128 bits. Its top 61 or more bits, with the lowest set
// if anything was cut off, round to 53 bits as the exact value does.
func scale(m uint64, p int) float64 {
	shift := bits.LeadingZeros64(m)
	m <<= shift
	five := &powersOfFive[max(p, -p)]
	var top, rest uint64
	exponent := p - shift
	if p >= 0 {
		top, rest = bits.Mul64(m, five.value)
		exponent += 64 - five.shift
	} else {
		// The quotient lies in [top, top+2), and rounding changes only at
		// multiples of 2⁹. So the slow division is needed only next to one.
		top, _ = bits.Mul64(m, five.reciprocal)
		if rest = 1; (top+1)&511 < 2 {
			top, rest = bits.Div64(m>>1, m<<63, five.value)
		}
		exponent += five.shift - 63
	}
	rest |= top & 1
	top = top>>1 | (rest|-rest)>>63
	return float64(int64(top)) * math.Float64frombits(uint64(1023+exponent+1)<<52)
}

// Holds reports whether float64 holds a whole number of this size exactly.
func Holds(size uint64) bool {
	return bits.Len64(size)-bits.TrailingZeros64(size) <= 53
}
