// Package hashtree is the tree under a seal, which docs/seals.md specifies.
//
// A set of at most [LeafPoints] distinct points is a leaf. A larger one is split at the first
// variable on which its points differ. So the tree depends on the multiset of points alone.
//
//	entry(node)  = count ‖ box ‖ column sums ‖ digest(node)
//	digest(leaf) = SHA-256(0 ‖ each point's count and values)
//	digest(fork) = SHA-256(1 ‖ entry(left) ‖ entry(right))
package hashtree

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
	"math/bits"

	"github.com/sketchproof/sketchproof/internal/core/cell"
)

// LeafPoints is the most distinct points in a leaf.
const LeafPoints = 8

// MaxMomentColumns is the widest table whose seal holds its moments.
const MaxMomentColumns = 64

// The tags keep the inputs of the hash apart.
const (
	leafTag = iota
	forkTag
	// SealTag is for the hash over the root.
	SealTag
)

// A Node describes the points of a subtree.
type Node struct {
	Count int64
	// Lo and Hi are the corners of the smallest box around the points.
	Lo, Hi []float64

	sums   []uint64 // in the hasher's windows
	digest [sha256.Size]byte
}

// A Hasher makes the nodes of points within one mask. It is not safe for concurrent use.
type Hasher struct {
	windows []window
	words   int
	input   []byte
	spare   []*Node
}

// NewHasher returns a hasher whose entries do not depend on how wide the mask is.
func NewHasher(mask cell.Mask) *Hasher {
	h := &Hasher{}
	for j := range mask {
		w := newWindow(&mask[j], h.words)
		h.windows, h.words = append(h.windows, w), w.end
	}
	return h
}

// Empty returns a node of no points.
func (h *Hasher) Empty() (n *Node) {
	if last := len(h.spare) - 1; last >= 0 {
		n, h.spare = h.spare[last], h.spare[:last]
		n.Count = 0
		clear(n.sums)
		return n
	}
	dim := len(h.windows)
	box := make([]float64, 2*dim)
	return &Node{Lo: box[:dim:dim], Hi: box[dim:], sums: make([]uint64, h.words)}
}

// Release takes back a node that is no longer used.
func (h *Hasher) Release(n *Node) { h.spare = append(h.spare, n) }

// Rows returns a node without a digest for one or more points, row after row.
func (h *Hasher) Rows(values []float64, counts []int64) *Node {
	n, dim := h.Empty(), len(h.windows)
	for _, count := range counts {
		n.Count += count
	}
	for j, w := range h.windows {
		lo, hi, sum := int64(math.MaxInt64), int64(math.MinInt64), n.sums[w.start:w.end]
		for i, count := range counts {
			x := values[i*dim+j]
			lo, hi = min(lo, ordered(x)), max(hi, ordered(x))
			w.addFloat(sum, x, count)
		}
		n.Lo[j], n.Hi[j] = unordered(lo), unordered(hi)
	}
	return n
}

// ordered maps floats to integers in the same order, whose min and max need no branch. −0 is 0.
func ordered(x float64) int64 {
	b := int64(math.Float64bits(x + 0))
	return b ^ b>>63&math.MaxInt64
}

func unordered(b int64) float64 { return math.Float64frombits(uint64(b ^ b>>63&math.MaxInt64)) }

// Leaf returns the node of distinct points in order.
func (h *Hasher) Leaf(values []float64, counts []int64) *Node {
	n := h.Rows(values, counts)
	h.input = AppendRows(append(h.input[:0], leafTag), values, counts)
	n.digest = sha256.Sum256(h.input)
	return n
}

// Join turns left into the parent of the two, and releases right.
func (h *Hasher) Join(left, right *Node) {
	h.input = h.AppendEntry(h.AppendEntry(append(h.input[:0], forkTag), left), right)
	left.digest = sha256.Sum256(h.input)
	for j := range left.Lo {
		left.Lo[j], left.Hi[j] = min(left.Lo[j], right.Lo[j]), max(left.Hi[j], right.Hi[j])
	}
	h.Add(left, right)
	h.Release(right)
}

// Add adds the count and the sums of n to those of total.
func (h *Hasher) Add(total, n *Node) {
	total.Count += n.Count
	for _, w := range h.windows {
		var carry uint64
		for k := w.start; k < w.end; k++ {
			total.sums[k], carry = bits.Add64(total.sums[k], n.sums[k], carry)
		}
	}
}

// AppendRows appends each point's count and values.
func AppendRows(b []byte, values []float64, counts []int64) []byte {
	dim := len(values) / len(counts)
	for i, count := range counts {
		b = appendFloats(binary.AppendUvarint(b, uint64(count)), values[i*dim:][:dim])
	}
	return b
}

func appendFloats(b []byte, values []float64) []byte {
	for _, x := range values {
		b = binary.LittleEndian.AppendUint64(b, math.Float64bits(x+0))
	}
	return b
}

// AppendEntry appends all that the node's parent says of it.
func (h *Hasher) AppendEntry(b []byte, n *Node) []byte {
	b = appendFloats(appendFloats(binary.AppendUvarint(b, uint64(n.Count)), n.Lo), n.Hi)
	for _, w := range h.windows {
		b = w.appendSum(b, n.sums[w.start:w.end])
	}
	return append(b, n.digest[:]...)
}

// MaxEntry is the length of the longest entry.
func (h *Hasher) MaxEntry() int {
	return binary.MaxVarintLen64 + (16+4)*len(h.windows) + 8*h.words + sha256.Size
}

// ParseEntry fails unless the entry is whole, and has a positive count, a finite box and sums that fit the mask.
func (h *Hasher) ParseEntry(entry []byte) (n *Node, ok bool) {
	count, b := cutUvarint(entry)
	dim := len(h.windows)
	if count < 1 || count > cell.MaxPoints || len(b) < 16*dim {
		return nil, false
	}
	n = h.Empty()
	n.Count = int64(count)
	for j := range dim {
		n.Lo[j], n.Hi[j] = math.Float64frombits(binary.LittleEndian.Uint64(b[8*j:])), math.Float64frombits(binary.LittleEndian.Uint64(b[8*(dim+j):]))
		if !(-math.MaxFloat64 <= n.Lo[j] && n.Lo[j] <= n.Hi[j] && n.Hi[j] <= math.MaxFloat64) {
			return nil, false
		}
	}
	b = b[16*dim:]
	for _, w := range h.windows {
		if b, ok = w.parseSum(b, n.sums[w.start:w.end]); !ok {
			return nil, false
		}
	}
	copy(n.digest[:], b)
	return n, len(b) == len(n.digest)
}

// cutUvarint returns no rest if b does not start with a number.
func cutUvarint(b []byte) (v uint64, rest []byte) {
	v, length := binary.Uvarint(b)
	if length <= 0 {
		return 0, nil
	}
	return v, b[length:]
}
