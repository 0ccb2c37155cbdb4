package linalg

import (
	"context"
	"math/bits"
	"sync"

	"github.com/consensys/gnark-crypto/ecc/bn254/fr"
	"github.com/consensys/gnark-crypto/ecc/bn254/fr/fft"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
)

const (
	// limbBits keeps a sum of 2⁵⁴ products, the most that two matrices give, within half the
	// modulus of bn254's scalar field, so that its residue determines it.
	limbBits = 98
	// chunkElements is about how many field elements a thread transforms before it multiplies.
	chunkElements = 1 << 17
	maxChunk      = 64
)

// transform multiplies the polynomials by FFT. Entries are cut into limbs, one for ordinary data,
// and each pair of limbs is one exact product in the field.
type transform struct {
	product
	left, right span
	size        int // of the domain: a power of two, at least 2h−1
	domain      *fft.Domain
	// powers[s] is 2ˢ·R², R being the Montgomery radix: times the raw limbs of m, it gives m·2ˢ.
	powers [limbBits]fr.Element
}

func newTransform(p product) *transform {
	t := &transform{product: p, size: 1 << bits.Len(uint(2*p.folds-2))}
	for _, x := range p.a.values {
		t.left.include(x)
	}
	for _, x := range p.b.values {
		t.right.include(x)
	}
	t.powers[0].Inverse(&fr.Element{1})
	for s := 1; s < limbBits; s++ {
		t.powers[s].Double(&t.powers[s-1])
	}
	return t
}

// cost estimates the work, in terms of the direct method.
func (t *transform) cost() float64 {
	const butterfly = 3
	rows, columns := float64(t.a.Rows), float64(t.b.Columns)
	blocks := max(1, rows*float64(t.width())/blockNumbers)
	perPoint := rows*columns + (rows+min(blocks, rows)*columns)*butterfly*float64(bits.Len(uint(t.size)))/2
	if t.a.sparse() { // every chunk scans the rows
		perPoint += float64(len(t.a.values)) / float64(t.size*t.chunk(t.a.Rows))
	}
	return float64(ceilDiv(t.left.bits(), limbBits)*ceilDiv(t.right.bits(), limbBits)) * float64(t.space) * float64(t.size) * perPoint
}

// chunk returns how many values of y are transformed together.
func (t *transform) chunk(rows int) int {
	return max(1, min(maxChunk, chunkElements/((rows+t.b.Columns)*t.size)))
}

func (t *transform) compute(ctx context.Context, first int, out []matrix.Exact) {
	if t.domain == nil {
		t.domain = fft.NewDomain(uint64(t.size))
	}
	for i := range out {
		out[i].SetInt(0)
	}
	stride := 2*t.folds - 1
	for leftLow := t.left.low; leftLow < t.left.high; leftLow += limbBits {
		for rightLow := t.right.low; rightLow < t.right.high && ctx.Err() == nil; rightLow += limbBits {
			values := t.evaluate(ctx, first, len(out)/t.width(), leftLow, rightLow)
			inParallel(len(out)/stride, 1, func(from, to int) {
				var term matrix.Exact
				for entry := from; entry < to; entry++ {
					polynomial := values[entry*t.size:][:t.size]
					t.domain.FFTInverse(polynomial, fft.DIT, fft.WithNbTasks(1))
					for power := range stride {
						lift(&term, polynomial[power], leftLow+rightLow)
						out[entry*stride+power].Add(&term)
					}
				}
			})
		}
	}
}

// evaluate returns, for one pair of limbs, each entry's polynomial times X^(h−1) on the domain.
func (t *transform) evaluate(ctx context.Context, first, rows, leftLow, rightLow int) fr.Vector {
	columns, chunk := t.b.Columns, t.chunk(rows)
	total := make(fr.Vector, rows*columns*t.size)
	var adding sync.Mutex
	inParallel(ceilDiv(t.space, chunk), 1, func(from, to int) {
		left, right := make(fr.Vector, rows*chunk*t.size), make(fr.Vector, columns*chunk*t.size)
		sum, terms := make(fr.Vector, len(total)), make(fr.Vector, chunk*t.size)
		for y := from * chunk; y < to*chunk && ctx.Err() == nil; y += chunk {
			count := min(chunk, t.space-y)
			t.gatherLeft(left, first, rows, y, count, leftLow)
			t.gatherRight(right, y, count, rightLow)
			length := count * t.size
			t.forward(left[:rows*length])
			t.forward(right[:columns*length])
			for entry := range rows * columns {
				terms, into := terms[:length], sum[entry*t.size:][:t.size]
				terms.Mul(left[entry/columns*length:][:length], right[entry%columns*length:][:length])
				for at := 0; at < length; at += t.size {
					into.Add(into, terms[at:at+t.size])
				}
			}
		}
		adding.Lock()
		defer adding.Unlock()
		total.Add(total, sum)
	})
	return total
}

func (t *transform) forward(polynomials fr.Vector) {
	for at := 0; at < len(polynomials); at += t.size {
		t.domain.FFT(polynomials[at:at+t.size], fft.DIF, fft.WithNbTasks(1))
	}
}

// gatherLeft fills dst[row][y][x] for count values of y.
func (t *transform) gatherLeft(dst fr.Vector, first, rows, y, count, low int) {
	clear(dst)
	for i := range rows {
		inners, values := t.a.row(first + i)
		put := func(inner int, x float64) {
			if offset := inner%t.space - y; offset >= 0 && offset < count {
				t.addLimb(&dst[(i*count+offset)*t.size+inner/t.space], x, low)
			}
		}
		if t.a.sparse() {
			for k, inner := range inners {
				put(int(inner), values[k])
			}
			continue
		}
		for start := y; start < len(values); start += t.space {
			for inner := start; inner < min(start+count, len(values)); inner++ {
				put(inner, values[inner])
			}
		}
	}
}

// gatherRight fills dst[column][y][h−1−x] for count values of y.
func (t *transform) gatherRight(dst fr.Vector, y, count, low int) {
	clear(dst)
	for x := range t.folds {
		for offset := 0; offset < count && x*t.space+y+offset < t.b.Rows; offset++ {
			columns, values := t.b.row(x*t.space + y + offset)
			for k, j := range columns {
				t.addLimb(&dst[(int(j)*count+offset)*t.size+t.folds-1-x], values[k], low)
			}
		}
	}
}

// addLimb adds the limbBits bits of x from 2^low up.
func (t *transform) addLimb(sum *fr.Element, x float64, low int) {
	_, exponent := matrix.Decompose(x)
	shift := max(exponent-low, 0)
	if shift >= limbBits {
		return
	}
	part := digit(x, low+shift, min(53, limbBits-shift))
	term := fr.Element{uint64(max(part, -part))}
	if term.Mul(&term, &t.powers[shift]); part < 0 {
		term.Neg(&term)
	}
	sum.Add(sum, &term)
}

// lift sets z to the integer nearest 0 with residue x, times 2^exponent.
func lift(z *matrix.Exact, x fr.Element, exponent int) {
	negative := x.LexicographicallyLargest()
	if negative {
		x.Neg(&x)
	}
	if x.BigInt(&z.Int); negative {
		z.Int.Neg(&z.Int)
	}
	z.Exp = exponent
}
