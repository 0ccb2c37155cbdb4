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
	limbs   *limbSum // nil unless W has a term of limbs
	inner   openSum  // one of those two
	open    []openCell
	deepest int // of the open cells
	nodes   []node
	picked  []stretch // room for those of all cells

	borders  index.Borders
	f, w     []field.Element
	products shard.Multiplier
}

// An openSum serves the points of the open cells.
type openSum interface {
	startBlock(stretches []stretch, start, end int)
	addRound(message []field.Element, start, end int)
	bind(start, end int)
}

type openCell struct {
	stretch
	depth          int
	weight         field.Element // ρ
	scale, inverse field.Element // what the points' weights hold, and what takes it out
}

// A node holds f̃ and W̃ at one assignment of the unbound variables.
type node struct {
	point int32 // any point that agrees with it before the round's variables
	bits  uint8 // its assignment of the round's variables
	first bool  // no earlier node has the same prefix
	f, w  field.Element
}

func (m *memShard) newCellSum(sum shard.Sum, r []field.Element) *cellSum {
	ix, cells, group := m.ix, sum.Cells, sum.Group
	c := &cellSum{
		linearSum: newLinearSum(ix, r, group), open: make([]openCell, len(cells)), picked: make([]stretch, len(cells)),
		borders: m.borders, f: make([]field.Element, 1<<group), w: make([]field.Element, 1<<group),
	}
	scales := make([]field.Element, len(cells))
	for i, weighted := range cells {
		if scales[i] = weighted.Weight; sum.Limbs != nil {
			scales[i] = sum.Limbs.Scales[weighted.Cluster]
		}
	}
	start := 0
	for i, inverse := range field.Inverses(scales) {
		depth, gap := int(cells[i].Depth), inverse.IsZero()
		if gap {
			scales[i], inverse = field.One, field.One
		}
		end := ix.CellEnd(start, depth)
		c.open[i], c.deepest, start = openCell{stretch{start, end, gap}, depth, cells[i].Weight, scales[i], inverse}, max(c.deepest, depth), end
		c.picked[i] = c.open[i].stretch
	}
	c.eachStretch(c.picked, func(_, place int, s stretch) {
		factor := c.open[place].scale
		distinct := ix.Count(s.start, s.end) == int64(s.end-s.start)
		for i := s.start; i < s.end; i++ {
			if c.weights[i] = factor; !distinct {
				c.setWeight(i, factor)
			}
		}
	})
	if c.inner = c.linearSum; sum.Limbs != nil {
		c.limbs = newLimbSum(c.linearSum, m.limbs(), sum.Limbs.Beta, c.open, c.picked)
		c.inner = c.limbs
	}
	return c
}

// stretches joins the open cells that are neighbours, and differ in nothing but their points' weights.
func (c *cellSum) stretches() []stretch {
	stretches := c.picked[:0]
	for _, open := range c.open {
		if last := len(stretches) - 1; last >= 0 && stretches[last].end == open.start && stretches[last].gap == open.gap &&
			(c.limbs == nil || c.ix.Shared(open.start-1, open.start) >= c.ix.Layout.Signs) {
			stretches[last].end = open.end
		} else {
			stretches = append(stretches, open.stretch)
		}
	}
	return stretches
}

func (c *cellSum) addRound(share *shard.Share, start, end int) {
	if end == c.blockStart {
		c.inner.startBlock(c.stretches(), cell.RoundStart(end, c.blockSize), end)
	}
	bits := c.ix.Slice(start, end)
	for i := range c.nodes {
		c.nodes[i].bits = uint8(bits.At(int(c.nodes[i].point)))
	}
	if c.deepest > start {
		c.closeCells(start, end)
	}
	c.inner.addRound(share.Message, start, end)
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
	var closeLimbs func(point, bucket int, sum field.Element) field.Element
	if c.limbs != nil {
		closeLimbs = c.limbs.closer(start, end)
	}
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
			w := open.weight
			if closeLimbs != nil {
				w = field.Mul(open.scale, closeLimbs(open.start, first+i, sum))
			} else if !open.gap {
				c.buckets[first+i] = field.Sub(c.buckets[first+i], sum)
			}
			merged = append(merged, node{point: int32(open.start), bits: uint8((first + i) & roundMask), f: field.Mul(sum, open.inverse), w: w})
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
	c.inner.bind(start, end)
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
