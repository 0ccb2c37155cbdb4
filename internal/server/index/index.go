// Package index keeps a data set's distinct points in the order of their bit
// strings, so that every cell is a range.
package index

import (
	"context"
	"math/bits"
	"slices"
	"sort"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/bigslice"
	"github.com/sketchproof/sketchproof/internal/server/rolled"
	"github.com/sketchproof/sketchproof/internal/server/sealtree"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// WordBits is the number of variables in a word of a key.
const WordBits = shard.WordBits

// An Index is immutable, and safe for concurrent use.
type Index struct {
	// Points are distinct, and each is in the data at least once. A zero may have either sign.
	Points  shape.Points
	Summary cell.Summary
	Layout  *cell.Layout
	// Sealed keeps the seal's tree, once a question has needed it.
	Sealed *sealtree.Cache

	keys   [][]uint64      // by word, then point; the first variable is bit 59
	counts *multiplicities // nil if no row was repeated or weighted

	rolled *rolled.Cache

	spare chan []field.Element // at most one buffer, between loans; nil if the index is mapped

	moments *keptMoments

	mapped *mappedFile // nil if the index is in memory
	// Scratch is where a question keeps its arrays of a value for each point.
	Scratch *bigslice.Space
}

// Lend returns the index with a Scratch of its own, for one question.
func (ix *Index) Lend() (lent *Index, giveBack func()) {
	if ix.mapped == nil {
		return ix, func() {}
	}
	own := *ix
	own.Scratch = ix.mapped.pool.Space()
	return &own, own.Scratch.Free
}

// Borrow lends an element for each point, of any value. One buffer is kept for
// the next question, so that it need not wait for the collector to free the last.
func (ix *Index) Borrow() (buffer []field.Element, giveBack func()) {
	select {
	case buffer = <-ix.spare:
	default:
		buffer = bigslice.In[field.Element](ix.Scratch, ix.Len())
	}
	return buffer, func() {
		select {
		case ix.spare <- buffer:
		default:
		}
	}
}

// Len is the number of distinct points.
func (ix *Index) Len() int { return ix.Points.Len() }

// Count adds up the multiplicities of a range of points.
func (ix *Index) Count(start, end int) int64 {
	if ix.counts == nil {
		return int64(end - start)
	}
	return ix.counts.before(end) - ix.counts.before(start)
}

// Bytes is the memory that the index holds, with its spare buffer, whether or not it is mapped.
func (ix *Index) Bytes() int64 {
	const perVariable = 24
	return int64(8*(cap(ix.Points.Coords)+(len(ix.keys)+1)*ix.Len()) + ix.counts.bytes() + perVariable*len(ix.Layout.Variables))
}

// A Slice reads some consecutive variables of any point, as a number.
type Slice struct {
	// Point i has the value Words[i] >> Shift & Mask.
	Words []uint64
	Shift uint
	Mask  uint64
}

// At returns the value for point i.
func (s Slice) At(i int) int { return int(s.Words[i] >> (s.Shift & 63) & s.Mask) }

// Slice selects the variables from start to end, which lie in one word.
func (ix *Index) Slice(start, end int) Slice {
	word := min(start/WordBits, len(ix.keys)-1)
	return Slice{ix.keys[word], uint((word+1)*WordBits - end), 1<<(end-start) - 1}
}

// Bit returns variable k of point i.
func (ix *Index) Bit(i, k int) bool { return ix.keys[k/WordBits][i]>>(WordBits-1-k%WordBits)&1 == 1 }

// Shared returns the number of leading variables on which two points agree.
func (ix *Index) Shared(i, j int) int {
	for w := 0; w < len(ix.keys) && i != j; w++ {
		if differ := ix.keys[w][i] ^ ix.keys[w][j]; differ != 0 {
			return w*WordBits + bits.LeadingZeros64(differ) - (64 - WordBits)
		}
	}
	return len(ix.Layout.Variables)
}

// AppendPrefix appends the first depth variables of point i.
func (ix *Index) AppendPrefix(prefix shard.Prefix, i, depth int) shard.Prefix {
	for w := 0; depth > 0; w, depth = w+1, depth-WordBits {
		prefix = append(prefix, ix.keys[w][i]&^(1<<max(0, WordBits-depth)-1))
	}
	return prefix
}

// CellEnd returns the end of the cell of that depth which starts at a point.
func (ix *Index) CellEnd(start, depth int) int {
	outside := func(n int) bool { return start+n >= ix.Len() || ix.Shared(start, start+n) < depth }
	size := 1
	for !outside(size) {
		size *= 2
	}
	return start + size/2 + 1 + sort.Search(size-size/2-1, func(n int) bool { return outside(size/2 + 1 + n) })
}

func isSet(v cell.Variable, point []float64) bool {
	if v.Bit == cell.SignBit {
		return point[v.Column] < 0
	}
	m, low := cell.Split(point[v.Column])
	return v.Bit >= low && m>>(v.Bit-low)&1 == 1
}

// firstDifference returns the first variable on which point i differs from any point, or −1.
func (ix *Index) firstDifference(i int, point []float64) int {
	own := ix.Points.At(i)
	return slices.IndexFunc(ix.Layout.Variables, func(v cell.Variable) bool { return isSet(v, own) != isSet(v, point) })
}

// Find returns the place of a point in the index.
func (ix *Index) Find(point []float64) (place int, found bool) {
	place = sort.Search(ix.Len(), func(i int) bool {
		k := ix.firstDifference(i, point)
		return k < 0 || ix.Bit(i, k)
	})
	return place, place < ix.Len() && slices.Equal(ix.Points.At(place), point)
}

// Borders are the least depths at which the cells of the first and the last point hold no other shard's.
type Borders struct{ First, Last int }

// Borders returns those against the points on either side, which may be missing.
func (ix *Index) Borders(previous, next []float64) (b Borders) {
	if len(previous) > 0 {
		b.First = 1 + ix.firstDifference(0, previous)
	}
	if len(next) > 0 {
		b.Last = 1 + ix.firstDifference(ix.Len()-1, next)
	}
	return b
}

// Widen returns the index under a mask that contains its summary's. A verifier's mask
// is wider when it has seen points that were deleted later. The order stays.
func (ix *Index) Widen(ctx context.Context, mask cell.Mask) (*Index, error) {
	if slices.Equal(mask, ix.Layout.Mask) {
		return ix, nil
	}
	const allowance = 64 << 20
	if keyBytes := int64(ix.Len()) * int64(mask.Variables()/8); keyBytes > 4*ix.Bytes()+allowance {
		return nil, protocol.Refuse(protocol.OverLimit, "deleted points left the sketch with far more binary positions than the data has: sketch the current data afresh")
	}
	wider := *ix
	wider.Layout = cell.NewLayout(mask)
	return &wider, wider.computeKeys(ctx, nil)
}
