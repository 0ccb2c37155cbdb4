package memshard

import (
	"fmt"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/kernel"
	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// A cellSum is the summand f·W. A cell is open until the rounds reach its prefix:
// W is constant on it, and its points are in the linear sum. After that it is part
// of a node of the trie, and only nodes need a product of two polynomials.
type cellSum struct {
	*linearSum
	open    []openCell
	deepest int // of the open cells
	nodes   []node
	picked  []stretch // room for those of all cells

	borders  index.Borders
	f, w     []field.Element
	products shard.Multiplier
}

type openCell struct {
	stretch
	depth           int
	weight, inverse field.Element // ρ, and what takes it out of the points' weights
}

// A node holds f̃ and W̃ at one assignment of the unbound variables.
type node struct {
	point int32 // any point that agrees with it before the round's variables
	bits  uint8 // its assignment of the round's variables
	first bool  // no earlier node has the same prefix
	f, w  field.Element
}

func newCellSum(ix *index.Index, borders index.Borders, cells []shard.Weighted, r []field.Element, group int) *cellSum {
	c := &cellSum{
		linearSum: newLinearSum(ix, r, group), open: make([]openCell, len(cells)), picked: make([]stretch, len(cells)),
		borders: borders, f: make([]field.Element, 1<<group), w: make([]field.Element, 1<<group),
	}
	weights := make([]field.Element, len(cells))
	for i, weighted := range cells {
		weights[i] = weighted.Weight
	}
	start := 0
	for i, inverse := range field.Inverses(weights) {
		depth, gap := int(cells[i].Depth), inverse.IsZero()
		if gap {
			inverse = field.One
		}
		end := ix.CellEnd(start, depth)
		c.open[i], c.deepest, start = openCell{stretch{start, end, gap}, depth, weights[i], inverse}, max(c.deepest, depth), end
	}
	c.eachStretch(c.stretches(), func(_, place int, s stretch) {
		factor := c.open[place].weight
		if s.gap {
			factor = field.One
		}
		distinct := ix.Count(s.start, s.end) == int64(s.end-s.start)
		for i := s.start; i < s.end; i++ {
			if c.weights[i] = factor; !distinct {
				c.setWeight(i, factor)
			}
		}
	})
	return c
}

func (c *cellSum) stretches() []stretch {
	stretches := c.picked[:len(c.open)]
	for i, open := range c.open {
		stretches[i] = open.stretch
	}
	return stretches
}

func (c *cellSum) addRound(share *shard.Share, start, end int) {
	if end == c.blockStart {
		c.startBlock(c.stretches(), cell.RoundStart(end, c.blockSize), end)
	}
	bits := c.ix.Slice(start, end)
	for i := range c.nodes {
		c.nodes[i].bits = uint8(bits.At(int(c.nodes[i].point)))
	}
	if c.deepest > start {
		c.closeCells(start, end)
	}
	c.linearSum.addRound(share.Message, start, end)
	c.addProducts(share, start, end)
}

// closeCells moves the cells whose prefix reaches into the round from the linear sum to the nodes.
func (c *cellSum) closeCells(start, end int) {
	closing, added := c.picked[:0], 0
	for _, open := range c.open {
		if open.depth > start {
			closing, added = append(closing, open.stretch), added+1<<(end-open.depth)
		}
	}
	factors, bound := c.pending(end)
	c.eachStretch(closing, func(_, _ int, s stretch) {
		kernel.Scale(c.weights[s.start:s.end], factors, bound.Words[s.start:], bound.Shift)
	})
	inBlock, roundMask := c.ix.Slice(c.blockStart, end), 1<<(end-start)-1
	// The older nodes move to the end, so that the merge can fill the same array from its start.
	room := slices.Grow(c.nodes, added)[:len(c.nodes)+added]
	copy(room[added:], c.nodes)
	merged, older, stillOpen := room[:0], room[added:], c.open[:0]
	c.deepest = 0
	for _, open := range c.open {
		if open.depth <= start {
			stillOpen, c.deepest = append(stillOpen, open), max(c.deepest, open.depth)
			continue
		}
		for ; len(older) > 0 && int(older[0].point) < open.start; older = older[1:] {
			merged = append(merged, older[0])
		}
		// The cell spans this many buckets, whose places end in the round's bits.
		sums := c.f[:1<<(end-open.depth)]
		clear(sums)
		for i := open.start; i < open.end; i++ {
			sum := &sums[inBlock.At(i)&(len(sums)-1)]
			*sum = field.Add(*sum, c.weights[i])
		}
		first := inBlock.At(open.start) &^ (len(sums) - 1)
		for i, sum := range sums {
			if !open.gap {
				c.buckets[first+i] = field.Sub(c.buckets[first+i], sum)
			}
			merged = append(merged, node{point: int32(open.start), bits: uint8((first + i) & roundMask), f: field.Mul(sum, open.inverse), w: open.weight})
		}
	}
	merged = append(merged, older...)
	c.open, c.nodes = stillOpen, merged
}

func (c *cellSum) addProducts(share *shard.Share, start, end int) {
	message, size := share.Message, 1<<(end-start)
	var alone [1 << cell.MaxGroup]field.Element
	var to int
	for from := 0; from < len(c.nodes); from = to {
		c.nodes[from].first = true
		for to = from + 1; to < len(c.nodes) && c.ix.Shared(int(c.nodes[from].point), int(c.nodes[to].point)) >= start; to++ {
			c.nodes[to].first = false
		}
		point := int(c.nodes[from].point)
		seam := c.borders.First > start && c.ix.Shared(0, point) >= start || c.borders.Last > start && c.ix.Shared(point, c.ix.Len()-1) >= start
		if n := c.nodes[from]; to == from+1 && !seam {
			alone[n.bits] = field.Add(alone[n.bits], field.Mul(n.f, n.w))
			continue
		}
		f, w := c.f[:size], c.w[:size]
		clear(f)
		clear(w)
		for _, n := range c.nodes[from:to] {
			f[n.bits], w[n.bits] = n.f, n.w
		}
		if seam {
			share.Seams = append(share.Seams, shard.Seam{Name: fmt.Sprint("cells", c.ix.AppendPrefix(nil, point, start)), F: slices.Clone(f), W: slices.Clone(w)})
		} else {
			c.products.Add(message, f, w)
		}
	}
	// A node alone is f·w times the square of a Lagrange polynomial, whose leading coefficients are all 1.
	for bits, product := range alone[:size] {
		for subset := 0; subset < size && !product.IsZero(); subset++ {
			place := leading(bits, subset)
			message[place] = field.Add(message[place], product)
		}
	}
}

func (c *cellSum) bind(start, end int) {
	c.linearSum.bind(start, end)
	factors, parents := field.Basis(c.r[start:end]), c.nodes[:0]
	for _, n := range c.nodes {
		n.f, n.w = field.Mul(n.f, factors[n.bits]), field.Mul(n.w, factors[n.bits])
		if n.first {
			parents = append(parents, n)
		} else {
			parent := &parents[len(parents)-1]
			parent.f, parent.w = field.Add(parent.f, n.f), field.Add(parent.w, n.w)
		}
	}
	c.nodes = parents
}
