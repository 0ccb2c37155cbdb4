// Package matrix is the mathematics that both sides of product, eigen and pca use: exact binary
// fractions, fast exact sums, the public checksum, and the bounds that follow from them.
package matrix

import (
	"cmp"
	"math"

	"github.com/sketchproof/sketchproof/internal/core/cell"
)

// Limits that both sides enforce.
const (
	MaxDimension  = 1 << 26 // rows or columns of a matrix
	MaxSpace      = 1 << 24 // v, the sums on one side of a sketch
	MaxFolds      = 1 << 20 // h = ⌈n/v⌉
	MaxRowNumbers = 1 << 23 // numbers in the proof of one row of a product
	MaxNumbers    = 1 << 30 // numbers in the proof of a product
	MaxVectors    = 1 << 24 // n·k for eigen
	MaxPCAColumns = 1 << 12
)

// MaxFullSpectrum is the most rows for which eigen gives any number of pairs.
const MaxFullSpectrum = 2500

// MaxPairs returns the largest k that eigen takes for n rows.
func MaxPairs(n int) int {
	if n <= MaxFullSpectrum {
		return n
	}
	return min(512, MaxVectors/n)
}

// Roundoff is u, the largest relative error of one float64 operation on normal numbers.
const Roundoff = 0x1p-53

// Risk bounds the probability that a false claim passes one comparison modulo a secret prime, the
// difference being a polynomial of this degree in the other secrets. A wrong coefficient is a
// multiple of the prime for at most 70 of the more than 2⁵⁶·⁵ primes; if it is not, the secrets,
// each one of at least 2⁶² values, must be a root.
func Risk(degree int) float64 {
	return ((highestBit-lowestBit)/62+1)/(math.Sqrt2*0x1p56) + float64(degree)/0x1p62
}

// Which says which end of the spectrum is wanted.
type Which int

// The ends of the spectrum, as numbered on the wire.
const (
	Largest Which = iota
	Smallest
	Magnitude
)

// Compare orders eigenvalues, the most wanted first.
func (w Which) Compare(a, b float64) int {
	switch w {
	case Smallest:
		return cmp.Compare(a, b)
	case Magnitude:
		return cmp.Compare(math.Abs(b), math.Abs(a))
	}
	return cmp.Compare(b, a)
}

// Folds returns h, the number of pieces of length space that cover the inner dimension.
func Folds(inner, space int) int { return (inner + space - 1) / space }

// ProofFits reports whether the proof of a rows×columns product with h folds is within the limits.
func ProofFits(rows, columns, folds int) bool {
	perRow := int64(columns) * int64(2*folds-1)
	return folds <= MaxFolds && perRow <= MaxRowNumbers && int64(rows)*perRow <= MaxNumbers
}

// Decompose writes a finite x as mantissa·2^exponent, with |mantissa| < 2⁵³.
func Decompose(x float64) (mantissa int64, exponent int) {
	magnitude, low := cell.Split(x)
	sign := int64(math.Float64bits(x)) >> 63
	return int64(magnitude) ^ sign - sign, low - 1074
}

// Up returns the next float above x, which bounds the exact result of the operation that gave x.
func Up(x float64) float64 { return math.Nextafter(x, math.Inf(1)) }

// Dot returns the inner product in floating point. Its error is at most γₙ·Σ|aᵢbᵢ|, in any order
// of summation, where γₙ = nu/(1−nu).
func Dot(a, b []float64) float64 {
	var s0, s1, s2, s3 float64
	for len(a) >= 4 && len(b) >= 4 {
		s0, s1, s2, s3 = s0+a[0]*b[0], s1+a[1]*b[1], s2+a[2]*b[2], s3+a[3]*b[3]
		a, b = a[4:], b[4:]
	}
	for i, x := range a {
		s0 += x * b[i]
	}
	return s0 + s1 + s2 + s3
}
