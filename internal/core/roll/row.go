// Package roll is the mathematics of the roll: a census that lists every row by its hash
// and by the scores of its rounded coordinates. docs/roll.md has the argument.
//
// Rounded rows have a length of at most 2³¹ and rounded directions of at most 2²², so every
// score, and every partial sum of one, is a whole number that float64 holds exactly.
package roll

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"math/bits"
)

const (
	// WideColumns is the width from which a sketch keeps the roll's sums without being asked.
	WideColumns = 16
	// MinExponent is the least exponent of a row. Smaller rows round to fewer bits.
	MinExponent = -400
	// MaxExponent is the greatest.
	MaxExponent = 1024
	// MaxNorm bounds the squared length of a rounded row.
	MaxNorm = 1 << 62
)

// A Hash names an exact row, with its label if it has one.
type Hash [20]byte

// Compare orders hashes as strings of bytes.
func (h *Hash) Compare(other *Hash) int {
	if order := cmp.Compare(binary.BigEndian.Uint64(h[:]), binary.BigEndian.Uint64(other[:])); order != 0 {
		return order
	}
	return bytes.Compare(h[:], other[:])
}

// Labelled returns the hash of a row with a label, given that of the row alone. An empty label is none.
func (h *Hash) Labelled(label string) Hash {
	if label == "" {
		return *h
	}
	digest := sha256.Sum256(append(append(append(make([]byte, 0, 64), 0), h[:]...), label...))
	return Hash(digest[:])
}

// Checksum is the row's share of the public checksum, on which no proof rests.
func (h *Hash) Checksum(count int64) uint64 { return uint64(count) * binary.LittleEndian.Uint64(h[:]) }

// A Key is all that a row's secret weight depends on.
type Key struct {
	Hash Hash
	// Exponent is the least e ≥ MinExponent for which 2^e exceeds every magnitude in the row.
	Exponent int32
	// Norm is Σ x̂², where x̂ is x·2^(b−e) rounded to the nearest whole number, ties to even.
	Norm int64
}

// Bits returns b, for which dim·4^b is at most [MaxNorm].
func Bits(dim int) int { return min(30, (62-bits.Len(uint(dim-1)))/2) }

func powerOfTwo(n int) float64 { return math.Float64frombits(uint64(n+1023) << 52) }

// Scale returns what the row is multiplied by before it is rounded to so many bits.
func (k *Key) Scale(bits int) float64 { return powerOfTwo(bits - int(k.Exponent)) }

func exponentAbove(peak float64) int {
	return max(MinExponent, int(math.Float64bits(peak)>>52)-1022)
}

// A Rounder finds the keys of rows of one width. It is not safe for concurrent use.
type Rounder struct {
	// Rounded is x̂ for the latest row.
	Rounded []int64
	bits    int
	encoded []byte
}

// NewRounder returns one for rows of dim values.
func NewRounder(dim int) *Rounder {
	return &Rounder{Rounded: make([]int64, dim), bits: Bits(dim), encoded: make([]byte, 1+8*dim)}
}

// Key takes a row of finite values.
func (r *Rounder) Key(row []float64, label string) Key {
	encoded, peak := r.encode(row)
	digest := sha256.Sum256(encoded)
	key := Key{Hash: (*Hash)(digest[:]).Labelled(label), Exponent: int32(exponentAbove(peak))}
	key.Norm = roundWhole(r.Rounded, row, key.Scale(r.bits))
	return key
}

// encode returns a row as it is hashed and sent: the bytes in a value, which are 4 if float32 holds
// them all and else 8, and then the values, with +0 for −0. The next call overwrites the result.
func (r *Rounder) encode(row []float64) (encoded []byte, peak float64) {
	peak, exact := narrow(r.encoded[1:], row)
	if r.encoded[0] = 4; exact {
		return r.encoded[:1+4*len(row)], peak
	}
	r.encoded[0] = 8
	for j, x := range row {
		binary.LittleEndian.PutUint64(r.encoded[1+8*j:], math.Float64bits(x+0))
	}
	return r.encoded, peak
}
