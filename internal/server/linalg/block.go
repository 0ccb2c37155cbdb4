package linalg

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
)

// lanes vectors are multiplied at once: their entries in one row fill a cache line.
const lanes = 8

// blockWidth returns how many vectors iterate when k are wanted. The spare ones widen the gap on
// which convergence depends.
func blockWidth(k int) int { return ceilDiv(k+max(6, k/2), lanes) * lanes }

// A block is some vectors side by side, row after row.
type block struct {
	width int
	data  []float64
}

func newBlock(n, width int) block { return block{width, make([]float64, n*width)} }

func (b block) rows(from, to int) blas64.General {
	return general(to-from, b.width, b.data[from*b.width:to*b.width])
}

func (b block) length() int { return len(b.data) / b.width }

// recur sets y to α·A·x + β·x + γ·y. The width is a multiple of lanes.
func (m *Matrix) recur(y, x block, alpha, beta, gamma float64) {
	width := x.width
	inParallel(m.Rows, (1<<16)/width/(1+len(m.values)/m.Rows), func(from, to int) {
		for i := from; i < to; i++ {
			if m.sparse() && (i-from)%prefetchRows == 0 {
				x.prefetch(m.columns[m.starts[i]:m.starts[min(i+prefetchRows, to)]])
			}
			columns, values := m.row(i)
			for lane := 0; lane < width; lane += lanes {
				var s0, s1, s2, s3, s4, s5, s6, s7 float64
				for k, j := range columns {
					a, v := values[k], (*[lanes]float64)(x.data[int(j)*width+lane:])
					s0, s1, s2, s3 = s0+a*v[0], s1+a*v[1], s2+a*v[2], s3+a*v[3]
					s4, s5, s6, s7 = s4+a*v[4], s5+a*v[5], s6+a*v[6], s7+a*v[7]
				}
				v, out := (*[lanes]float64)(x.data[i*width+lane:]), (*[lanes]float64)(y.data[i*width+lane:])
				for l, s := range [lanes]float64{s0, s1, s2, s3, s4, s5, s6, s7} {
					out[l] = alpha*s + beta*v[l] + gamma*out[l]
				}
			}
		}
	})
}

const prefetchRows = 32

// prefetch touches some rows. In this tight loop many cache misses overlap; in the product's, with
// its unpredictable lengths, few do.
func (b block) prefetch(rows []int32) {
	var touched uint64
	for lane := 0; lane < b.width; lane += lanes {
		for _, i := range rows {
			touched |= math.Float64bits(b.data[int(i)*b.width+lane])
		}
	}
	runtime.KeepAlive(touched)
}

// inner returns aᵀb.
func inner(a, b block) []float64 {
	total := make([]float64, a.width*b.width)
	var adding sync.Mutex
	inParallel(a.length(), 4096, func(from, to int) {
		part := make([]float64, len(total))
		blas64.Gemm(blas.Trans, blas.NoTrans, 1, a.rows(from, to), b.rows(from, to), 0, general(a.width, b.width, part))
		adding.Lock()
		defer adding.Unlock()
		for i, x := range part {
			total[i] += x
		}
	})
	return total
}

// combine sets b to α·source·mix + β·b.
func (b block) combine(alpha float64, source block, mix []float64, beta float64) {
	blas64.Gemm(blas.NoTrans, blas.NoTrans, alpha, source.rows(0, b.length()), general(source.width, b.width, mix), beta, b.rows(0, b.length()))
}

// rotate replaces b by b·mix, and trades storage with spare.
func (b *block) rotate(mix []float64, spare *block) {
	spare.combine(1, *b, mix, 0)
	*b, *spare = *spare, *b
}

// orthonormalize is Stathopoulos and Wu's SVQB, repeated until the Gram matrix was well conditioned.
func (b *block) orthonormalize(spare *block, rng *rand.Rand) error {
	const maxPasses, floor = 8, 1e-14
	w := b.width
	for pass := range maxPasses {
		gram := inner(*b, *b)
		scale := make([]float64, w)
		for j := range scale {
			scale[j] = 1 / math.Sqrt(max(gram[j*w+j], 1e-300))
		}
		for at := range gram {
			gram[at] *= scale[at/w] * scale[at%w]
		}
		if slices.ContainsFunc(gram, math.IsNaN) {
			break
		}
		mix, err := decompose(w, gram)
		if err != nil {
			return err
		}
		for at := range mix.Vectors {
			mix.Vectors[at] *= scale[at/w] / math.Sqrt(max(mix.Values[at%w], floor))
		}
		b.rotate(mix.Vectors, spare)
		if mix.Values[0] > 0.25 {
			return nil
		}
		for j := 0; pass > 0 && j < w && mix.Values[j] < floor; j++ { // a direction is lost for good
			for at := j; at < len(b.data); at += w {
				b.data[at] = rng.NormFloat64()
			}
		}
	}
	return errNoConvergence
}
