// Package field is the Goldilocks field, p = 2⁶⁴ − 2³² + 1, as gnark-crypto
// represents it. The library's methods branch on their operands, which costs
// more than the arithmetic; the functions here do not, and pass by value.
package field

import (
	"crypto/rand"
	"encoding/binary"
	"math/bits"

	"github.com/consensys/gnark-crypto/field/goldilocks"
)

// An Element is x·2⁶⁴ mod p, below p. The zero value is 0, and == compares values.
type Element = goldilocks.Element

// Modulus is p.
const Modulus = 1<<64 - 1<<32 + 1

// One is the multiplicative identity.
var One = goldilocks.One()

// Sub returns a − b.
func Sub(a, b Element) Element {
	d, borrow := bits.Sub64(a[0], b[0], 0)
	return Element{d - uint64(uint32(-borrow))}
}

// Add returns a + b.
func Add(a, b Element) Element {
	d, borrow := bits.Sub64(a[0], Modulus-b[0], 0)
	return Element{d - uint64(uint32(-borrow))}
}

// Mul returns a·b.
func Mul(a, b Element) Element {
	hi, lo := bits.Mul64(a[0], b[0])
	// Montgomery reduction with p⁻¹ = 1 + 2³² mod 2⁶⁴: subtract the high word of (lo·p⁻¹)·p.
	m, carry := bits.Add64(lo, lo<<32, 0)
	hi, lo = bits.Sub64(hi, m-m>>32-carry, 0)
	return Element{hi - uint64(uint32(-lo))}
}

// Inverses inverts every element at the cost of one inversion, and leaves zeros alone.
func Inverses(values []Element) []Element { return goldilocks.BatchInvert(values) }

// FromInt returns v mod p.
func FromInt(v int64) Element {
	const twoTo128 = Modulus - 1<<32 // 2¹²⁸ mod p
	if v < 0 {
		return Sub(Element{}, Mul(Element{-uint64(v)}, Element{twoTo128}))
	}
	return Mul(Element{uint64(v)}, Element{twoTo128})
}

// FromSum returns the sum of fewer than 2³² elements, given the 128-bit sum of their words.
func FromSum(low, high uint64) Element {
	if low >= Modulus {
		low -= Modulus
	}
	return Add(Element{low}, Element{high * (1<<32 - 1)}) // 2⁶⁴ ≡ 2³² − 1
}

// Random returns n fresh coins from the operating system's generator.
func Random(n int) []Element {
	buf := make([]byte, 16*n)
	_, _ = rand.Read(buf) // documented never to fail
	coins := make([]Element, n)
	for i := range coins {
		coins[i] = fromWide(buf[16*i:], Modulus)
	}
	return coins
}

// fromWide reduces 16 little-endian bytes, so that the bias is below 2⁻⁶⁴.
func fromWide(b []byte, modulus uint64) Element {
	lo, hi := binary.LittleEndian.Uint64(b), binary.LittleEndian.Uint64(b[8:])
	return goldilocks.NewElement(bits.Rem64(hi, lo, modulus))
}

// Basis returns the 2^len(r) values Π_k (r_k if bit k is set, else 1 − r_k).
// r[0] goes with the most significant bit of the index.
func Basis(r []Element) []Element {
	table := make([]Element, 1<<len(r))
	table[0] = One
	for k, coordinate := range r {
		for i := 1<<k - 1; i >= 0; i-- {
			set := Mul(table[i], coordinate)
			table[2*i], table[2*i+1] = Sub(table[i], set), set
		}
	}
	return table
}

// FromWords returns low + high·2⁶⁴ mod p.
func FromWords(low, high uint64) Element {
	const twoTo128, twoTo192 = Modulus - 1<<32, 1 // mod p
	return Add(Mul(Element{low}, Element{twoTo128}), Mul(Element{high}, Element{twoTo192}))
}
