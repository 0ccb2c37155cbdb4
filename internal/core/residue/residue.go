// Package residue is arithmetic modulo a secret random prime q in (2⁶², 2⁶³).
//
// Two is invertible modulo q, so every float64, and every exact sum of products of them, has a
// residue, and residues add and multiply as the numbers do. A public modulus would need a
// fixed-point window to stop a prover from adding the modulus to a value. A secret one needs none:
// a difference of b bits has at most b/62 prime factors of this size, among more than 2⁵⁶·⁵.
package residue

import (
	"math/big"
	"math/bits"
	"math/rand/v2"
)

// Element is x·2⁶⁴ mod q, the Montgomery form of x. The zero value is 0.
type Element uint64

// Field is the integers modulo one prime.
type Field struct {
	q       uint64
	inverse uint64 // q⁻¹ mod 2⁶⁴
}

// newField returns the field of a prime between 2⁶² and 2⁶³.
func newField(q uint64) Field {
	inverse := q // right to 3 bits; each Newton step doubles that
	for range 5 {
		inverse *= 2 - q*inverse
	}
	return Field{q, inverse}
}

// Coins is a stream of secret random elements.
type Coins struct {
	Field  Field
	stream *rand.ChaCha8
}

// NewCoins draws a uniform prime from the seed. Different purposes get independent coins.
func NewCoins(seed [32]byte, purpose string) *Coins {
	stream := rand.NewChaCha8(derive(seed, purpose))
	var candidate big.Int
	for {
		q := stream.Uint64()>>1 | 1<<62 | 1
		if candidate.SetUint64(q).ProbablyPrime(0) { // never wrong below 2⁶⁴
			return &Coins{newField(q), stream}
		}
	}
}

// Next returns a uniform non-zero element.
func (c *Coins) Next() Element {
	for {
		if x := c.stream.Uint64() >> 1; x != 0 && x < c.Field.q {
			return Element(x)
		}
	}
}

// Modulus returns q.
func (f Field) Modulus() uint64 { return f.q }

// One returns 1.
func (f Field) One() Element { return Element(-f.q % f.q) }

// Add returns a + b.
func (f Field) Add(a, b Element) Element { return min(a+b, a+b-Element(f.q)) }

// Sub returns a − b.
func (f Field) Sub(a, b Element) Element { return min(a-b, a-b+Element(f.q)) }

// Mul returns a·b. One of the two may be any 64-bit word w, which stands for w·2⁻⁶⁴.
func (f Field) Mul(a, b Element) Element {
	hi, lo := bits.Mul64(uint64(a), uint64(b))
	return f.Reduce(Wide{hi, lo})
}

// Pow returns aⁿ.
func (f Field) Pow(a Element, n uint64) Element {
	power := f.One()
	for ; n > 0; n >>= 1 {
		if n&1 == 1 {
			power = f.Mul(power, a)
		}
		a = f.Mul(a, a)
	}
	return power
}

// Inverse returns 1/a, or 0 for 0.
func (f Field) Inverse(a Element) Element { return f.Pow(a, f.q-2) }

// Pow2 returns 2ⁿ.
func (f Field) Pow2(n int) Element {
	if n < 0 {
		return f.Pow(1<<63%Element(f.q), uint64(-n)) // the word 2⁶³ stands for ½
	}
	return f.Pow(f.Add(f.One(), f.One()), uint64(n))
}

// Wide is a sum of products whose reduction is put off. The zero value is 0.
type Wide struct{ hi, lo uint64 } // hi < q

// MulAdd returns w + a·b. One of a and b may be any word, as for Mul.
func (f Field) MulAdd(w Wide, a, b Element) Wide {
	hi, lo := bits.Mul64(uint64(a), uint64(b))
	lo, carry := bits.Add64(lo, w.lo, 0)
	hi += w.hi + carry
	return Wide{min(hi, hi-f.q), lo}
}

// Reduce returns the value of w.
func (f Field) Reduce(w Wide) Element {
	borrow, _ := bits.Mul64(w.lo*f.inverse, f.q)
	return Element(min(w.hi-borrow, w.hi-borrow+f.q))
}
