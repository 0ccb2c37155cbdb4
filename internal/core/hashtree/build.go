package hashtree

import (
	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A Builder folds a sorted stream of points into the root, and holds only one path of the tree.
type Builder struct {
	*Hasher
	path     []subtree
	previous []float64
	// The points of the subtrees that have no node yet.
	values []float64
	counts []int64
}

// A subtree is complete but for the last on the path. One of a few points may yet become part of a leaf.
type subtree struct {
	fork   int // from the point before it
	node   *Node
	points int // while node is nil
}

// NewBuilder takes points within the mask.
func NewBuilder(mask cell.Mask) *Builder { return &Builder{Hasher: NewHasher(mask)} }

// Add takes the next distinct point, and how often it occurs.
func (b *Builder) Add(point []float64, count int64) error {
	if count < 1 {
		return protocol.Reject("seal-count", "the prover lists a point that occurs no times")
	}
	fork, ascending := cell.Fork(b.previous, point)
	if b.previous != nil && !ascending {
		return protocol.Reject("seal-order", "the prover repeats a point, or lists the points out of order")
	}
	b.foldBelow(fork)
	b.path = append(b.path, subtree{fork: fork, points: 1})
	b.values = append(b.values, point...)
	b.counts = append(b.counts, count)
	b.previous = b.values[len(b.values)-len(point):] // nothing overwrites it before the next fork is found
	return nil
}

// foldBelow joins the subtrees that fork later than that.
func (b *Builder) foldBelow(fork int) {
	for last := len(b.path) - 1; last > 0 && b.path[last].fork > fork; last-- {
		left, right := &b.path[last-1], &b.path[last]
		if left.node == nil && right.node == nil && left.points+right.points <= LeafPoints {
			left.points += right.points
		} else {
			b.hash(right)
			b.hash(left)
			b.Join(left.node, right.node)
		}
		b.path = b.path[:last]
	}
}

// hash makes a leaf of the latest points, unless the subtree has its node.
func (b *Builder) hash(s *subtree) {
	if s.node == nil {
		kept, dim := len(b.counts)-s.points, len(b.previous)
		s.node = b.Leaf(b.values[kept*dim:], b.counts[kept:])
		b.values, b.counts = b.values[:kept*dim], b.counts[:kept]
	}
}

// Root returns the root's entry. At least one point must have been added, and none may follow.
func (b *Builder) Root() []byte {
	b.foldBelow(-1)
	b.hash(&b.path[0])
	return b.AppendEntry(nil, b.path[0].node)
}
