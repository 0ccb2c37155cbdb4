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
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// WordBits is the number of variables in a word of a key. Every size of round
// divides it, so no round straddles two words.
const WordBits = 60

// An Index is immutable, and safe for concurrent use.
type Index struct {
	// Points are distinct, and each is in the data at least once. A zero may have either sign.
	Points  shape.Points
	Summary cell.Summary
	Layout  *cell.Layout

	keys   [][]uint64      // by word, then point; the first variable is bit 59
	counts *multiplicities // nil if no row was repeated or weighted

	spare chan []field.Element // at most one buffer, between loans
}

// Borrow lends an element for each point, of any value. One buffer is kept for
// the next question, so that it need not wait for the collector to free the last.
func (ix *Index) Borrow() (buffer []field.Element, giveBack func()) {
	select {
	case buffer = <-ix.spare:
	default:
		buffer = bigslice.Make[field.Element](ix.Len())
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

// Bytes is the memory that the index holds, with its spare buffer.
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

// Find returns the place of a point in the index.
func (ix *Index) Find(point []float64) (place int, found bool) {
	set := func(v cell.Variable, p []float64) bool {
		m, low := cell.Split(p[v.Column])
		if v.Bit == cell.SignBit {
			return p[v.Column] < 0
		}
		return v.Bit >= low && m>>(v.Bit-low)&1 == 1
	}
	place = sort.Search(ix.Len(), func(i int) bool {
		for _, v := range ix.Layout.Variables {
			if here := set(v, ix.Points.At(i)); here != set(v, point) {
				return here
			}
		}
		return true
	})
	return place, place < ix.Len() && slices.Equal(ix.Points.At(place), point)
}

// Widen returns the index under a mask that contains its own. A verifier's mask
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
