package matrix

import (
	"math/bits"
)

// mersenne is prime, and modulo it a power of two is a rotation.
const mersenne = 1<<61 - 1

// A Checksum is Σ A[i,j]·mix(2³²·i + j) modulo 2⁶¹−1. It tells an honest prover that it has another
// matrix, and proves nothing. The zero value is that of a matrix of zeros.
type Checksum struct{ sum uint64 } // not fully reduced

// Add takes more entries.
func (c *Checksum) Add(entries Entries) {
	sum := c.sum
	place, step := uint64(entries.Row)<<32+uint64(entries.Column), uint64(1)
	if entries.Down {
		step <<= 32
	}
	for k, x := range entries.Values {
		if entries.Rows != nil {
			place = uint64(entries.Rows[k])<<32 + uint64(entries.Columns[k])
		}
		mantissa, exponent := Decompose(x)
		value, turn := uint64(mantissa+mantissa>>63)&mersenne, uint(exponent+18*61)%61
		hi, lo := bits.Mul64(value<<(turn&63)&mersenne|value>>((61-turn)&63), mix(place))
		sum = sum&mersenne + sum>>61 + hi&(mersenne>>3)<<3 + hi>>58 + lo&mersenne + lo>>61
		place += step
	}
	c.sum = sum
}

// Value returns the checksum.
func (c *Checksum) Value() uint64 { return c.sum % mersenne }

// mix is one step of SplitMix64.
func mix(z uint64) uint64 {
	z += 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
