package sealtree

import (
	"context"
	"encoding/binary"
	"errors"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/hashtree"
)

// A Cut is the steps that [hashtree.Hasher.CheckCut] reads, and the number of their cells.
type Cut struct {
	Steps []byte
	Cells int64
	// Lo and Hi are the corners of the root. Only [Assemble] sets them.
	Lo, Hi []float64
}

// A Piece is a largest subtree that lies within one shard. If that is no larger than a leaf, its
// leaf may reach into the next shard, and each of its points is a piece without an entry.
type Piece struct {
	First []float64
	Count int64 // of a single point
	Entry []byte
	Cut   Cut
}

// A Closer reports whether the verifier can judge a node as one cell.
type Closer func(*hashtree.Node) bool

// A cutter writes a subtree's steps as it computes the nodes, and takes them back if a node closes.
type cutter struct {
	Cut
	hasher *hashtree.Hasher
	closes Closer
	entry  []byte
}

// close replaces the steps since before by the node's entry, if that will do and is shorter.
func (c *cutter) close(before Cut, node *hashtree.Node) (closed bool) {
	if !c.closes(node) {
		return false
	}
	c.entry = c.hasher.AppendEntry(c.entry[:0], node)
	if written := len(c.Steps) - len(before.Steps); written == 0 || written > len(c.entry) {
		c.Steps = append(binary.AppendUvarint(c.Steps[:len(before.Steps)], uint64(len(c.entry))), c.entry...)
		c.Cells = before.Cells + 1
	}
	return true
}

func (c *cutter) leaf(values []float64, counts []int64) *hashtree.Node {
	before, node := c.Cut, c.hasher.Leaf(values, counts)
	c.Steps, c.Cells = hashtree.AppendRows(append(c.Steps, byte(len(counts))), values, counts), c.Cells+int64(len(counts))
	c.close(before, node)
	return node
}

func (c *cutter) join(before Cut, left, right *hashtree.Node) *hashtree.Node {
	c.hasher.Join(left, right)
	c.Steps = append(c.Steps, hashtree.JoinStep)
	c.close(before, left)
	return left
}

// Pieces cuts the rows of a shard, between the points on either side of it, which may be missing.
func (t *Tree) Pieces(ctx context.Context, rows Rows, previous, next []float64, closes Closer) (pieces []Piece, err error) {
	w := walk{cutter: cutter{hasher: hashtree.NewHasher(rows.Mask), closes: closes}, ctx: ctx, tree: t, rows: rows}
	// joins reports whether a point of another shard belongs under every node that holds the range.
	joins := func(other []float64, start, end int) bool {
		if len(other) == 0 {
			return false
		}
		inner, _ := cell.Fork(rows.At(start), rows.At(end-1))
		outer, _ := cell.Fork(rows.At(start), other)
		return outer >= inner
	}
	var divide func(start, end int)
	divide = func(start, end int) {
		switch {
		case end-start <= hashtree.LeafPoints:
			for i := start; i < end; i++ {
				pieces = append(pieces, Piece{First: rows.At(i), Count: rows.Count(i, i+1)})
			}
		case joins(previous, start, end) || joins(next, start, end):
			m := middle(rows.At, start, end)
			divide(start, m)
			divide(m, end)
		default:
			w.Cut = Cut{}
			entry := w.hasher.AppendEntry(nil, w.visit(start, end))
			pieces = append(pieces, Piece{First: rows.At(start), Entry: entry, Cut: w.Cut})
		}
	}
	divide(0, rows.Len())
	return pieces, context.Cause(ctx)
}

type walk struct {
	cutter
	ctx    context.Context
	tree   *Tree
	rows   Rows
	counts [hashtree.LeafPoints]int64
}

func (w *walk) visit(start, end int) *hashtree.Node {
	if end-start <= hashtree.LeafPoints {
		return w.leaf(w.rows.leaf(start, end, &w.counts))
	}
	before := w.Cut
	if kept, ok := w.hasher.ParseEntry(w.tree.entry(start, end)); ok {
		if w.close(before, kept) || w.ctx.Err() != nil {
			return kept
		}
		w.hasher.Release(kept)
	}
	m := middle(w.rows.At, start, end)
	return w.join(before, w.visit(start, m), w.visit(m, end))
}

var errBadPiece = errors.New("a shard's part of the seal's tree is malformed")

// Assemble builds the top of the tree over the pieces of all shards, in order.
func Assemble(mask cell.Mask, pieces []Piece, closes Closer) (_ Cut, err error) {
	c := cutter{hasher: hashtree.NewHasher(mask), closes: closes}
	first := func(i int) []float64 { return pieces[i].First }
	var visit func(start, end int) *hashtree.Node
	visit = func(start, end int) *hashtree.Node {
		own, before := pieces[start:end], c.Cut
		if len(own) <= hashtree.LeafPoints && !slices.ContainsFunc(own, func(p Piece) bool { return len(p.Entry) > 0 }) {
			var values []float64
			var counts []int64
			for _, p := range own {
				values, counts = append(values, p.First...), append(counts, p.Count)
			}
			return c.leaf(values, counts)
		}
		if len(own) > 1 {
			m := middle(first, start, end)
			return c.join(before, visit(start, m), visit(m, end))
		}
		node, ok := c.hasher.ParseEntry(own[0].Entry)
		if !ok {
			node, err = c.hasher.Empty(), errBadPiece
		}
		c.Steps, c.Cells = append(c.Steps, own[0].Cut.Steps...), c.Cells+own[0].Cut.Cells
		return node
	}
	root := visit(0, len(pieces))
	c.Lo, c.Hi = root.Lo, root.Hi
	return c.Cut, err
}
