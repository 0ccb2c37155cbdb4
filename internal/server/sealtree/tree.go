// Package sealtree cuts the hash tree of sorted points, in time that follows the cut.
package sealtree

import (
	"context"
	"runtime"
	"slices"
	"sort"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/hashtree"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/parallel"
)

// Rows are distinct points in order, within a mask.
type Rows struct {
	shape.Points
	Mask cell.Mask
	// Count adds up the multiplicities of a range.
	Count func(start, end int) int64
}

// A Tree keeps the entries of just so many nodes that any other is quick to compute from them and the points.
type Tree struct {
	keys    []uint64 // increasing
	ends    []int    // of the entries
	entries []byte
}

// key orders the nodes, each a range of the points, with children before their parent.
func key(start, end int) uint64 { return uint64(end)<<32 | uint64(^uint32(start)) }

// Bytes is the memory that the tree holds.
func (t *Tree) Bytes() int { return 8*cap(t.keys) + 8*cap(t.ends) + cap(t.entries) }

func (t *Tree) entry(start, end int) []byte {
	i, found := slices.BinarySearch(t.keys, key(start, end))
	if !found {
		return nil
	}
	if i == 0 {
		return t.entries[:t.ends[0]]
	}
	return t.entries[t.ends[i-1]:t.ends[i]]
}

// middle returns where a range of two or more points splits.
func middle(at func(int) []float64, start, end int) int {
	first := at(start)
	split, _ := cell.Fork(first, at(end-1))
	return start + 1 + sort.Search(end-start-2, func(i int) bool {
		fork, _ := cell.Fork(first, at(start+1+i))
		return fork == split
	})
}

func (r Rows) leaf(start, end int, room *[hashtree.LeafPoints]int64) (values []float64, counts []int64) {
	for i := start; i < end; i++ {
		room[i-start] = r.Count(i, i+1)
	}
	return r.Coords[start*r.Dim : end*r.Dim], room[:end-start]
}

// Build hashes every point once, on all cores.
func Build(ctx context.Context, rows Rows) (*Tree, error) {
	const leastTask, leastGrain, mostEntries, bytesPerPoint = 1 << 12, 32, 1 << 20, 5
	n := rows.Len()
	var tasks [][2]int
	var divide func(start, end int)
	divide = func(start, end int) {
		if end-start <= max(leastTask, n/(8*runtime.GOMAXPROCS(0))) {
			tasks = append(tasks, [2]int{start, end})
			return
		}
		m := middle(rows.At, start, end)
		divide(start, m)
		divide(m, end)
	}
	divide(0, n)

	grain := max(leastGrain, n/mostEntries, hashtree.NewHasher(rows.Mask).MaxEntry()/bytesPerPoint)
	parts := make([]Tree, len(tasks))
	parallel.Each(n, parallel.Shards(n, leastTask), func(_, from, to int) {
		b := builder{ctx: ctx, rows: rows, hasher: hashtree.NewHasher(rows.Mask), grain: grain}
		for i, task := range tasks {
			if b.Tree = &parts[i]; from <= task[0] && task[0] < to {
				b.visit(task[0], task[1])
			}
		}
	})
	return concat(parts), context.Cause(ctx)
}

func concat(parts []Tree) *Tree {
	var entries, bytes int
	for _, part := range parts {
		entries, bytes = entries+len(part.keys), bytes+len(part.entries)
	}
	t := &Tree{make([]uint64, 0, entries), make([]int, 0, entries), make([]byte, 0, bytes)}
	for _, part := range parts {
		for _, end := range part.ends {
			t.ends = append(t.ends, len(t.entries)+end)
		}
		t.keys, t.entries = append(t.keys, part.keys...), append(t.entries, part.entries...)
	}
	return t
}

type builder struct {
	*Tree
	ctx     context.Context
	rows    Rows
	hasher  *hashtree.Hasher
	grain   int
	counts  [hashtree.LeafPoints]int64
	stopped bool
}

// visit returns a node, and the work of computing it again, counted in points. It keeps
// the node once that reaches the grain, which bounds work and memory in a tree of any shape.
func (b *builder) visit(start, end int) (node *hashtree.Node, work int) {
	const workOfAnEntry = 4
	if b.stopped {
		return b.hasher.Empty(), 0
	}
	if end-start <= hashtree.LeafPoints {
		return b.hasher.Leaf(b.rows.leaf(start, end, &b.counts)), end - start
	}
	m := middle(b.rows.At, start, end)
	node, work = b.visit(start, m)
	right, more := b.visit(m, end)
	if b.hasher.Join(node, right); work+more < b.grain {
		return node, work + more
	}
	b.entries = b.hasher.AppendEntry(b.entries, node)
	b.keys, b.ends, b.stopped = append(b.keys, key(start, end)), append(b.ends, len(b.entries)), b.ctx.Err() != nil
	return node, workOfAnEntry
}

// A Cache builds the tree of one index when it is first needed.
type Cache struct {
	turn chan struct{} // held while the tree is read or built
	tree *Tree
}

// NewCache returns an empty cache.
func NewCache() *Cache { return &Cache{turn: make(chan struct{}, 1)} }

// Get returns the tree of the rows, which must be the same in every call.
func (c *Cache) Get(ctx context.Context, rows Rows) (*Tree, error) {
	select {
	case c.turn <- struct{}{}:
		defer func() { <-c.turn }()
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
	if c.tree == nil {
		tree, err := Build(ctx, rows)
		if err != nil {
			return nil, err
		}
		c.tree = tree
	}
	return c.tree, nil
}
