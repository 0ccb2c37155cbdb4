package linalg

import (
	"context"
	"math/bits"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
)

// A method computes consecutive rows of a product's polynomials, from row first on, into out. It
// may stop early once ctx is done.
type method func(ctx context.Context, first int, out []matrix.Exact)

// blockNumbers is about how many numbers are computed before they are passed on.
const blockNumbers = 1 << 17

func blockRows(width int) int { return max(1, blockNumbers/width) }

// Multiply computes A·B exactly, and passes it to emit row by row. With the inner index written as
// x·space + y, each entry comes as the 2h−1 coefficients, from X^(1−h) up, of
//
//	Σ_y (Σ_x A[i,(x,y)]·Xˣ) · (Σ_x B[(x,y),j]·X⁻ˣ),
//
// whose constant one is the entry. The row is valid only during the call.
func Multiply(ctx context.Context, a, b *Matrix, space int, emit func(i int, row []matrix.Exact) error) error {
	p := product{a: a, b: b, space: min(space, a.Columns), folds: matrix.Folds(a.Columns, space)}
	width := p.width()
	block := min(a.Rows, blockRows(width))
	compute := p.choose()
	out := make([]matrix.Exact, block*width)
	for first := 0; first < a.Rows; first += block {
		rows := min(block, a.Rows-first)
		compute(ctx, first, out[:rows*width])
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		for i := range rows {
			if err := emit(first+i, out[i*width:][:width]); err != nil {
				return err
			}
		}
	}
	return nil
}

type product struct {
	a, b         *Matrix
	space, folds int
}

// width is the count of numbers in one row.
func (p product) width() int { return p.b.Columns * (2*p.folds - 1) }

// choose picks the cheapest method, counting in terms of the direct one.
func (p product) choose() method {
	if p.folds == 1 {
		if sliced, ok := newSliced(p.a, p.b); ok {
			return sliced.compute
		}
		return p.direct
	}
	terms := float64(len(p.a.values)) * float64(len(p.b.values)) / float64(p.space)
	if transform := newTransform(p); transform.cost() < terms {
		return transform.compute
	}
	return p.direct
}

// direct adds up every term. It serves sparse matrices, narrow ones, and any range of exponents.
func (p product) direct(ctx context.Context, first int, out []matrix.Exact) {
	width, stride := p.width(), 2*p.folds-1
	inParallel(len(out)/width, 1, func(from, to int) {
		var sums matrix.Sums
		for i := from; i < to; i++ {
			inners, values := p.a.row(first + i)
			for k, inner := range inners {
				if k%1024 == 0 && ctx.Err() != nil {
					return
				}
				mantissa, exponent := matrix.Decompose(values[k])
				power := int(inner)/p.space + p.folds - 1
				for partner := int(inner) % p.space; partner < p.b.Rows && mantissa != 0; partner += p.space {
					columns, factors := p.b.row(partner)
					for l, j := range columns {
						if factor, shift := matrix.Decompose(factors[l]); factor != 0 {
							sums.Add(int(j)*stride+power, mantissa, factor, exponent+shift)
						}
					}
					power--
				}
			}
			for j := range width {
				sums.Take(j, &out[i*width+j])
			}
		}
	})
}

// A span says that some numbers are multiples of 2^low, and below 2^high in magnitude.
type span struct {
	low, high int
	used      bool
}

func (s *span) include(x float64) {
	mantissa, exponent := matrix.Decompose(x)
	if mantissa == 0 {
		return
	}
	low, high := exponent+bits.TrailingZeros64(uint64(mantissa)), exponent+bits.Len64(uint64(max(mantissa, -mantissa)))
	if s.used {
		low, high = min(low, s.low), max(high, s.high)
	}
	*s = span{low, high, true}
}

func (s span) bits() int { return s.high - s.low }

// digit returns the width bits of |x| from 2^low up, with the sign of x. The width is below 64.
func digit(x float64, low, width int) int64 {
	mantissa, exponent := matrix.Decompose(x)
	sign := mantissa >> 63
	magnitude := uint64(mantissa ^ sign - sign)
	magnitude = magnitude << uint(max(exponent-low, 0)) >> uint(max(low-exponent, 0))
	return int64(magnitude&(1<<width-1)) ^ sign - sign
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
