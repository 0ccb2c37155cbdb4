package matrix

import (
	"math"
	"math/big"
	"math/bits"
)

// An Exact is Int·2^Exp. The zero value is 0. Methods reuse its storage, so do not copy one.
type Exact struct {
	Int big.Int
	Exp int
}

// SetFloat sets z to the finite x.
func (z *Exact) SetFloat(x float64) *Exact {
	mantissa, exponent := Decompose(x)
	zeros := bits.TrailingZeros64(uint64(mantissa)) % 64
	z.Int.SetInt64(mantissa >> zeros)
	z.Exp = exponent + zeros
	return z
}

// SetInt sets z to x.
func (z *Exact) SetInt(x int64) *Exact {
	z.Int.SetInt64(x)
	z.Exp = 0
	return z
}

// Mul sets z to x·y.
func (z *Exact) Mul(x, y *Exact) *Exact {
	z.Int.Mul(&x.Int, &y.Int)
	z.Exp = x.Exp + y.Exp
	return z
}

// Add adds x to z. It may rewrite x as the same number with a lower exponent.
func (z *Exact) Add(x *Exact) *Exact {
	z.align(x)
	z.Int.Add(&z.Int, &x.Int)
	return z
}

// Sub subtracts x from z, and may rewrite x as Add does.
func (z *Exact) Sub(x *Exact) *Exact {
	z.align(x)
	z.Int.Sub(&z.Int, &x.Int)
	return z
}

func (z *Exact) align(x *Exact) {
	if z.Int.Sign() == 0 || x.Int.Sign() != 0 && z.Exp > x.Exp {
		z, x = x, z
	}
	if x.Int.Sign() != 0 && x.Exp != z.Exp {
		x.Int.Lsh(&x.Int, uint(x.Exp-z.Exp))
	}
	x.Exp = z.Exp
}

// Trim makes Int odd, or z the zero value, without changing the number.
func (z *Exact) Trim() *Exact {
	if z.Int.Sign() == 0 {
		z.Exp = 0
	} else if zeros := z.Int.TrailingZeroBits(); zeros > 0 {
		z.Int.Rsh(&z.Int, zeros)
		z.Exp += int(zeros)
	}
	return z
}

// Big returns z as a big.Float, exactly.
func (z *Exact) Big() *big.Float {
	f := new(big.Float).SetInt(&z.Int)
	return f.SetMantExp(f, z.Exp)
}

// Float returns the float64 nearest to z, which may be infinite, and a bound on their distance.
func (z *Exact) Float() (value, distance float64) {
	length := z.Int.BitLen()
	if length == 0 {
		return 0, 0
	}
	top := length + z.Exp // |z| < 2^top
	if top < -950 || top > 1023 {
		return z.extremeFloat(top)
	}
	shift, zeros := length-63, int(z.Int.TrailingZeroBits())
	var head uint64 // the top 63 bits; the last is set if any later one is, so ties round right
	words := z.Int.Bits()
	for i := max(shift, 0) / bits.UintSize; i < len(words); i++ {
		if at := i*bits.UintSize - shift; at < 0 {
			head |= uint64(words[i]) >> -at
		} else {
			head |= uint64(words[i]) << at
		}
	}
	if zeros < shift {
		head |= 1
	}
	if length-zeros > 53 {
		distance = powerOfTwo(top - 54)
	}
	return float64(int64(head)*int64(z.Int.Sign())) * powerOfTwo(top-63), distance
}

// powerOfTwo returns 2ⁿ, which must be a normal float.
func powerOfTwo(n int) float64 { return math.Float64frombits(uint64(n+1023) << 52) }

func (z *Exact) extremeFloat(top int) (value, distance float64) {
	value, accuracy := z.Big().Float64()
	if accuracy != big.Exact {
		distance = math.Ldexp(1, max(top-54, -1074))
	}
	return value, distance
}
