package cell

import (
	"math/bits"

	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// MaxCells is the longest list of cells.
const MaxCells = 1<<31 - 1

// A ListWriter front-codes cells. Every cell after the first keeps a part of
// the one before, turns the 0 that followed there into a 1, and goes on.
type ListWriter struct {
	BitWriter
	cells, depth int
}

// Add appends a cell that shares its first bits with the one before.
func (w *ListWriter) Add(shared, depth int, bit func(k int) bool, count int64) {
	start := 0
	if w.cells > 0 {
		w.Gamma(int64(w.depth - shared))
		start = shared + 1
	}
	w.Gamma(int64(depth - start + 1))
	for k := start; k < depth; k++ {
		w.Bit(bit(k))
	}
	w.Gamma(count)
	w.cells, w.depth = w.cells+1, depth
}

// Put writes the list.
func (w *ListWriter) Put(ch *protocol.Channel) {
	ch.PutInt(w.cells)
	ch.PutRaw(w.Bytes)
}

// A ListReader reads cells that are in order and disjoint, in memory that does
// not grow with their number. Its Walker stands on the latest one.
type ListReader struct {
	*Walker
	// Cells is the length of the list.
	Cells int

	bits      BitReader
	started   bool
	r         []field.Element
	indicator []field.Element // by depth: χ(r) of that prefix
}

// ReadList starts on a list. The cells' indicators are evaluated at r.
func ReadList(ch *protocol.Channel, l *Layout, r []field.Element) *ListReader {
	list := &ListReader{Walker: NewWalker(l), Cells: ch.Int(MaxCells), bits: BitReader{Channel: ch}, r: r, indicator: make([]field.Element, len(r)+1)}
	list.indicator[0] = field.One
	return list
}

// Next moves to the next cell and returns its claimed count, which is at least 1.
func (l *ListReader) Next() (count int64, err error) {
	if l.started {
		branch := int64(l.Depth()) - l.bits.Gamma()
		if branch < 0 || l.Bit(int(branch)) {
			return 0, protocol.Reject("cell-order", "the cells overlap or are out of order")
		}
		l.UpTo(int(branch))
		if err := l.descend(true); err != nil {
			return 0, err
		}
	}
	l.started = true
	more := l.bits.Gamma() - 1
	if more > int64(len(l.r)-l.Depth()) {
		return 0, protocol.Reject("cell-depth", "a cell has more bits than a point")
	}
	for range more {
		if err := l.descend(l.bits.Bit()); err != nil {
			return 0, err
		}
	}
	return l.bits.Gamma(), l.bits.Channel.Err()
}

func (l *ListReader) descend(set bool) error {
	k := l.Depth()
	if !l.Down(set) {
		return protocol.Reject("cell-float", "a cell holds no floating-point number")
	}
	l.indicator[k+1] = field.Mul(l.indicator[k], l.r[k])
	if !set {
		l.indicator[k+1] = field.Sub(l.indicator[k], l.indicator[k+1])
	}
	return nil
}

// Indicator returns χ(r), the multilinear extension of the current cell's indicator.
func (l *ListReader) Indicator() field.Element { return l.indicator[l.Depth()] }

// End follows the last cell.
func (l *ListReader) End() error { return l.bits.End() }

// Coins returns how many coins z weigh a list of that length.
func Coins(cells int) int { return bits.Len(uint(max(cells, 1) - 1)) }

// Weights yields ρ_0, ρ_1, …, where ρ_i is the product of z_b over the set bits b of i.
type Weights struct {
	z     []field.Element
	above []field.Element // by b: the product over the set bits from b up
	next  uint
}

// NewWeights yields up to 2^len(z) weights.
func NewWeights(z []field.Element) *Weights {
	w := &Weights{z: z, above: make([]field.Element, len(z)+1)}
	for b := range w.above {
		w.above[b] = field.One
	}
	return w
}

// Next returns the next weight.
func (w *Weights) Next() field.Element {
	if w.next > 0 {
		b := bits.TrailingZeros(w.next)
		for product := field.Mul(w.above[b+1], w.z[b]); b >= 0; b-- {
			w.above[b] = product
		}
	}
	w.next++
	return w.above[0]
}

// MaxGroup is the most variables that a round of the cell proof binds.
const MaxGroup = 6

// RoundStart returns the first variable of the round that ends before variable
// end. Rounds start at multiples of group, and run from the last variable to the first.
func RoundStart(end, group int) int { return (end - 1) / group * group }
