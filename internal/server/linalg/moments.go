package linalg

import (
	"context"
	"math"
	"math/bits"
	"sync"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
)

// A sum of blockLength products of two digits fits a signed 128-bit number.
const (
	digitBits   = 59
	blockLength = 1 << (127 - 2*digitBits)
)

// A Gram adds up Σ w·(1, x)ᵀ(1, x), exactly, from any number of goroutines.
//
// It cuts each column of a block of rows into limbs of whole digits, from the column's own top bit.
// Most values fit the first limb, and the later ones are sparse. So a term costs about one
// multiplication, whatever the scales of the columns.
type Gram struct {
	rows []gramRow // of the upper triangle

	mu   sync.Mutex
	idle []*gramBlock // their rows have the weight 1, and wait for more, since a short block costs nearly as much
}

type gramRow struct {
	sync.Mutex
	sums matrix.Sums
}

// NewGram returns the sum of no points.
func NewGram(columns int) *Gram { return &Gram{rows: make([]gramRow, columns+1)} }

func (g *Gram) borrow() (b *gramBlock) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if len(g.idle) == 0 {
		return &gramBlock{limbs: make([][]limb, len(g.rows)), values: make([][blockLength]float64, len(g.rows))}
	}
	b, g.idle = g.idle[len(g.idle)-1], g.idle[:len(g.idle)-1]
	return b
}

func (g *Gram) giveBack(b *gramBlock) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.idle = append(g.idle, b)
}

// Add takes whole rows of finite values. Nil weights are all 1, and none is negative.
func (g *Gram) Add(values []float64, weights []int64) {
	b, columns := g.borrow(), len(g.rows)-1
	defer g.giveBack(b)
	used := int64(1)
	for _, weight := range weights {
		used |= weight
	}
	// A weight times a value may not be a float, so each bit of the weights takes a turn.
	for bit := range bits.Len64(uint64(used)) {
		for i := range len(values) / columns {
			if weights != nil && weights[i]>>bit&1 == 0 {
				continue
			}
			if b.put(values[i*columns:][:columns]); b.length == blockLength {
				g.flush(b, bit)
			}
		}
		if used > 1 && b.length > 0 {
			g.flush(b, bit)
		}
	}
}

// Take returns the upper triangle, row after row, and leaves the sum of no points. It starts with
// the count and the column sums. No Add may be running.
func (g *Gram) Take() []matrix.Exact {
	for _, b := range g.idle {
		g.flush(b, 0)
	}
	side := len(g.rows)
	triangle, at := make([]matrix.Exact, side*(side+1)/2), 0
	for i := range g.rows {
		for j := range side - i {
			g.rows[i].sums.Take(j, &triangle[at])
			at++
		}
		g.rows[i].sums = matrix.Sums{}
	}
	return triangle
}

// Moments returns what [Gram.Take] does, on all cores. weight gives that of point i, and is called concurrently.
func Moments(ctx context.Context, values []float64, columns int, weight func(i int) int64) ([]matrix.Exact, error) {
	g, chunk := NewGram(columns), blockLength*max(1, 256/columns)
	inParallel(len(values)/columns, blockLength, func(from, to int) {
		weights := make([]int64, chunk)
		for ; from < to && ctx.Err() == nil; from += chunk {
			count := min(chunk, to-from)
			for i := range count {
				weights[i] = weight(from + i)
			}
			g.Add(values[from*columns:][:count*columns], weights[:count])
		}
	})
	return g.Take(), context.Cause(ctx)
}

// A gramBlock is one goroutine's rows, by column.
type gramBlock struct {
	length int
	values [][blockLength]float64
	limbs  [][]limb
	terms  []gramTerm
}

// A limb is a digit for each row, in units of 2^low. Unless it is dense, rows lists those that may not be 0.
type limb struct {
	digits *[blockLength]int64
	rows   []uint16
	low    int
}

// A gramTerm is (hi·2⁶⁴ + lo)·2^exponent, for one entry of a row of the triangle.
type gramTerm struct {
	hi, lo          uint64
	entry, exponent int
}

func (b *gramBlock) put(row []float64) {
	at, columns := b.length%blockLength, b.values[1:][:len(row)]
	b.values[0][at] = 1
	for j, x := range row {
		columns[j][at] = x
	}
	b.length++
}

var everyRow = func() (rows [blockLength]uint16) {
	for i := range rows {
		rows[i] = uint16(i)
	}
	return rows
}()

// cut turns a column into limbs, and uses up its values. It reuses the storage of the last block's.
func cut(values *[blockLength]float64, length int, limbs []limb) []limb {
	limbs = limbs[:0]
	var rest [blockLength]uint16
	for rows := everyRow[:length]; ; {
		var largest uint64
		for _, i := range rows {
			largest = max(largest, math.Float64bits(values[i%blockLength])<<1)
		}
		if largest == 0 {
			return limbs
		}
		if len(limbs) == cap(limbs) {
			limbs = append(limbs, limb{})[:len(limbs)]
		}
		limbs = limbs[:len(limbs)+1]
		l := &limbs[len(limbs)-1]
		if l.digits == nil {
			l.digits = new([blockLength]int64)
		} else if len(limbs) > 1 {
			clear(l.digits[:])
		}
		l.rows, l.low = append(l.rows[:0], rows...), int(largest>>53)-1022-digitBits
		// A power of two beyond float64 is the product of two.
		up1, up2 := math.Ldexp(1, -l.low/2), math.Ldexp(1, l.low/2-l.low)
		down1, down2, digits, left := 1/up1, 1/up2, l.digits, 0
		for _, i := range l.rows {
			x := values[i%blockLength]
			digit := int64(x * up1 * up2)
			digits[i%blockLength] = digit
			if x -= float64(float64(digit) * down1 * down2); x != 0 {
				values[i%blockLength], rest[left%blockLength] = x, i
				left++
			}
		}
		rows = rest[:left]
	}
}

// flush adds 2^shift times the block's products to the sums, and empties the block.
func (g *Gram) flush(b *gramBlock, shift int) {
	for j := range b.values {
		b.limbs[j] = cut(&b.values[j], b.length, b.limbs[j])
	}
	for i := range g.rows {
		b.terms = b.terms[:0]
		for _, x := range b.limbs[i] {
			for entry, limbs := range b.limbs[i:] {
				for _, y := range limbs {
					hi, lo := x.dot(y, b.length)
					b.terms = append(b.terms, gramTerm{hi, lo, entry, x.low + y.low + shift})
				}
			}
		}
		g.rows[i].add(b.terms)
	}
	b.length = 0
}

func (r *gramRow) add(terms []gramTerm) {
	r.Lock()
	defer r.Unlock()
	for _, t := range terms {
		if t.hi|t.lo != 0 {
			r.sums.Add(t.entry, int64(t.lo), 1, t.exponent)
			r.sums.Add(t.entry, int64(t.hi+t.lo>>63), 1, t.exponent+64)
		}
	}
}

// dot returns Σ xᵢyᵢ in two's complement.
func (l limb) dot(other limb, length int) (hi, lo uint64) {
	rows := l.rows
	if len(other.rows) < len(rows) {
		rows = other.rows
	}
	if len(rows) == length {
		return denseDot(l.digits[:length], other.digits[:length])
	}
	for _, i := range rows {
		hi, lo = multiplyAdd(hi, lo, l.digits[i%blockLength], other.digits[i%blockLength])
	}
	return hi, lo
}

func multiplyAdd(hi, lo uint64, x, y int64) (uint64, uint64) {
	high, low := bits.Mul64(uint64(x), uint64(y))
	lo, carry := bits.Add64(lo, low, 0)
	hi, _ = bits.Add64(hi, high, carry)
	return hi - uint64(x>>63&y+y>>63&x), lo
}

func denseDot(x, y []int64) (hi, lo uint64) {
	for i, digit := range y[:len(x)] {
		hi, lo = multiplyAdd(hi, lo, x[i], digit)
	}
	return hi, lo
}
