package linalg

import (
	"context"
	"math/bits"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
)

const (
	// Beyond this many float products, or with fewer rows or columns, the direct method is faster.
	maxSlicePairs = 25
	minSlicedSide = 16

	pieceRows = 16
)

// sliced cuts the entries of dense matrices into integers so short that float64 multiplies and sums
// them without rounding (Ozaki's scheme). Small integers need one slice, and so one float product.
// Each row of A and column of B is cut from its own top bit, so scaling does not matter.
type sliced struct {
	a               *Matrix
	rows, columns   []span
	left, right     slicing
	rightSlices     [][]float64
	leftSlice, part []float64
	sums            []matrix.Sums // of a block, in pieces that threads fill apart
}

type slicing struct{ count, width int }

// low returns the position of the lowest bit of a slice.
func (s slicing) low(of span, slice int) int { return of.high - (slice+1)*s.width }

func newSliced(a, b *Matrix) (*sliced, bool) {
	if a.sparse() || b.sparse() || min(a.Rows, a.Columns, b.Columns) < minSlicedSide {
		return nil, false
	}
	s := &sliced{a: a, rows: make([]span, a.Rows), columns: make([]span, b.Columns)}
	inParallel(a.Rows, 64, func(from, to int) {
		for i := from; i < to; i++ {
			_, values := a.row(i)
			for _, x := range values {
				s.rows[i].include(x)
			}
		}
	})
	for i := range b.Rows {
		_, values := b.row(i)
		for j, x := range values {
			s.columns[j].include(x)
		}
	}
	if !s.plan(53-bits.Len(uint(a.Columns-1))) || s.right.count*len(b.values) > 2*MaxEntries {
		return nil, false
	}
	s.rightSlices = make([][]float64, s.right.count)
	inParallel(s.right.count, 1, func(from, to int) {
		for t := from; t < to; t++ {
			slice := make([]float64, 0, len(b.values))
			for i := range b.Rows {
				_, values := b.row(i)
				for j, x := range values {
					slice = append(slice, float64(digit(x, s.right.low(s.columns[j], t), s.right.width)))
				}
			}
			s.rightSlices[t] = slice
		}
	})
	return s, true
}

// plan shares the bits of one exact float product between the sides, for the fewest products.
func (s *sliced) plan(budget int) bool {
	widest := func(spans []span) int {
		most := 1
		for _, s := range spans {
			most = max(most, s.bits())
		}
		return most
	}
	leftBits, rightBits, best := widest(s.rows), widest(s.columns), maxSlicePairs+1
	for width := 1; width < budget; width++ {
		left, right := slicing{ceilDiv(leftBits, width), width}, slicing{ceilDiv(rightBits, budget-width), budget - width}
		if left.count*right.count < best {
			s.left, s.right, best = left, right, left.count*right.count
		}
	}
	return best <= maxSlicePairs
}

func (s *sliced) compute(ctx context.Context, first int, out []matrix.Exact) {
	inner, columns := s.a.Columns, len(s.columns)
	rows := len(out) / columns
	if s.sums == nil {
		s.leftSlice, s.part, s.sums = make([]float64, rows*inner), make([]float64, len(out)), make([]matrix.Sums, ceilDiv(rows, pieceRows))
	}
	for slice := 0; slice < s.left.count && ctx.Err() == nil; slice++ {
		inParallel(rows, 8, func(from, to int) {
			for i := from; i < to; i++ {
				_, values := s.a.row(first + i)
				low := s.left.low(s.rows[first+i], slice)
				for k, x := range values {
					s.leftSlice[i*inner+k] = float64(digit(x, low, s.left.width))
				}
			}
		})
		for t, right := range s.rightSlices {
			blas64.Gemm(blas.NoTrans, blas.NoTrans, 1, general(rows, inner, s.leftSlice), general(inner, columns, right), 0, general(rows, columns, s.part))
			if s.left.count*s.right.count == 1 {
				s.deliver(first, out)
				return
			}
			s.collect(first, rows, slice, t)
		}
	}
	s.eachRow(rows, func(i int, sums *matrix.Sums, at int) {
		for j := range columns {
			sums.Take(at+j, &out[i*columns+j])
		}
	})
}

// deliver passes on the only product of slices, which needs no sums.
func (s *sliced) deliver(first int, out []matrix.Exact) {
	columns := len(s.columns)
	inParallel(len(out)/columns, 8, func(from, to int) {
		for i := from; i < to; i++ {
			low := s.left.low(s.rows[first+i], 0)
			for j, column := range s.columns {
				out[i*columns+j].SetFloat(s.part[i*columns+j]).Exp += low + s.right.low(column, 0)
			}
		}
	})
}

// collect adds the product of two slices to the sums.
func (s *sliced) collect(first, rows, leftSlice, rightSlice int) {
	s.eachRow(rows, func(i int, sums *matrix.Sums, at int) {
		low := s.left.low(s.rows[first+i], leftSlice)
		for j, x := range s.part[i*len(s.columns):][:len(s.columns)] {
			if x != 0 {
				sums.Add(at+j, int64(x), 1, low+s.right.low(s.columns[j], rightSlice))
			}
		}
	})
}

// eachRow visits the rows of a block in parallel, each with the place where its sums start.
func (s *sliced) eachRow(rows int, visit func(i int, sums *matrix.Sums, at int)) {
	inParallel(ceilDiv(rows, pieceRows), 1, func(from, to int) {
		for i := from * pieceRows; i < min(to*pieceRows, rows); i++ {
			visit(i, &s.sums[i/pieceRows], i%pieceRows*len(s.columns))
		}
	})
}

func general(rows, columns int, data []float64) blas64.General {
	return blas64.General{Rows: rows, Cols: columns, Stride: columns, Data: data}
}
