package solve

import (
	"container/heap"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// A coneSearch is branch and bound over directions. It always splits the cone
// of least value, so whenever it stops its leaves are the best cover so far. Its
// buffers serve one search after another.
type coneSearch struct {
	dim  int
	game *coneGame

	nodes  []coneNode // the orthants come first
	mixes  []mixTerm
	open   []int32 // leaves that may yet be split, as a heap by value
	work   int     // of the cover as it stands
	played int     // games, over all searches

	corners, units []float64 // of the current cone, with 1-norm and 2-norm 1
}

type coneNode struct {
	value            float64
	parent, children int32 // children is the first of two, or 0 for a leaf
	mixStart, mixEnd int32
	depth            int16
	edge             [2]uint8 // where it is, or would be, split
}

func newConeSearch(dim int) *coneSearch {
	s := &coneSearch{dim: dim, game: newConeGame(dim)}
	if dim <= bound.MaxConeDim {
		s.corners, s.units = make([]float64, dim*dim), make([]float64, dim*dim)
	}
	return s
}

func (s *coneSearch) Len() int           { return len(s.open) }
func (s *coneSearch) Less(i, j int) bool { return s.nodes[s.open[i]].value < s.nodes[s.open[j]].value }
func (s *coneSearch) Swap(i, j int)      { s.open[i], s.open[j] = s.open[j], s.open[i] }
func (s *coneSearch) Push(node any)      { s.open = append(s.open, node.(int32)) }

func (s *coneSearch) Pop() any {
	s.open = s.open[:len(s.open)-1]
	return nil
}

// run searches until the caliper is finished, or the cones are closed, which it
// reports, or the context or maxWork runs out.
func (s *coneSearch) run(ctx context.Context, c *caliper, maxWork int) (closed bool) {
	s.nodes, s.mixes, s.open, s.work = s.nodes[:0], s.mixes[:0], s.open[:0], 0
	if s.dim > bound.MaxConeDim {
		return false
	}
	// No leaf costs more than this, so the cover never exceeds maxWork.
	leafWork := bound.Step{Kind: bound.ConeStep}.Work(s.dim) + s.dim*s.dim
	splitWork := bound.Step{Kind: bound.SplitStep}.Work(s.dim) + leafWork
	stopped := func(more int) bool {
		s.work += more
		// Each pivot of the next two games may bring two members.
		crowded := len(c.members)+4*(s.game.maxPivots()+1) >= bound.MaxWitnesses
		return c.finished() || s.work > maxWork || crowded || ctx.Err() != nil
	}
	for range bound.Orthants(s.dim) {
		if stopped(leafWork) {
			return false
		}
		s.add(ctx, c, coneNode{parent: -1})
	}
	for len(s.open) > 0 && s.nodes[s.open[0]].value < c.target() {
		if stopped(splitWork) {
			return false
		}
		parent := s.open[0]
		heap.Pop(s)
		s.nodes[parent].children = int32(len(s.nodes))
		for range 2 {
			s.add(ctx, c, coneNode{parent: parent, depth: s.nodes[parent].depth + 1})
		}
	}
	return !c.finished()
}

func (s *coneSearch) add(ctx context.Context, c *caliper, node coneNode) {
	index := int32(len(s.nodes))
	s.nodes = append(s.nodes, node)
	s.locate(index)
	s.game.solve(ctx, c, s.units, c.target())
	s.played++
	node.value, node.mixStart = s.game.value, int32(len(s.mixes))
	s.mixes = append(s.mixes, s.game.mix...)
	node.mixEnd = int32(len(s.mixes))
	splittable := false
	if node.value < c.target() && node.depth < bound.MaxConeDepth {
		node.edge, splittable = s.chooseEdge()
	}
	s.nodes[index] = node
	if splittable {
		heap.Push(s, index)
	}
}

// chooseEdge returns the edge that costs the game most. With the dual shares λ,
// its value is short by the factor ‖Σλu‖, and 1 − ‖Σλu‖² = Σ λ_i·λ_j·‖u_i − u_j‖².
func (s *coneSearch) chooseEdge() (edge [2]uint8, worthwhile bool) {
	const blur = 0.02 // keeps cones from growing long and thin
	blurred := func(i int) float64 { return max(s.game.shares[i], 0)*s.game.shrink(i) + blur }
	most := 1e-15
	for i := range s.dim {
		for j := range i {
			weight := blurred(i) * blurred(j)
			if loss := weight * squaredGap(s.units[i*s.dim:][:s.dim], s.units[j*s.dim:][:s.dim]); loss > most {
				edge, most, worthwhile = [2]uint8{uint8(i), uint8(j)}, loss, true
			}
		}
	}
	return edge, worthwhile
}

// locate sets corners and units to those of a node.
func (s *coneSearch) locate(index int32) {
	s.replay(index)
	for i := 0; i < len(s.corners); i += s.dim {
		corner := s.corners[i:][:s.dim]
		floats.ScaleTo(s.units[i:][:s.dim], 1/math.Sqrt(floats.Dot(corner, corner)), corner)
	}
}

func (s *coneSearch) replay(index int32) {
	parent := s.nodes[index].parent
	if parent < 0 {
		clear(s.corners)
		for axis := range s.dim {
			s.corners[axis*s.dim+axis] = float64(bound.OrthantSign(int(index), axis))
		}
		return
	}
	s.replay(parent)
	edge, side := s.nodes[parent].edge, index-s.nodes[parent].children
	replaced := s.corners[int(edge[side])*s.dim:][:s.dim]
	for j, x := range s.corners[int(edge[1-side])*s.dim:][:s.dim] {
		replaced[j] = (replaced[j] + x) / 2
	}
}

// steps returns the cover that run left, or nil if it proves nothing.
func (s *coneSearch) steps(c *caliper) []bound.Step {
	if s.dim > bound.MaxConeDim || len(s.nodes) < bound.Orthants(s.dim) {
		return nil
	}
	// Values rise down the tree, so the cover is as good as its worst leaf, and
	// any node that is no worse can stand for its subtree.
	reached := c.target()
	for _, node := range s.nodes {
		if node.children == 0 {
			reached = min(reached, node.value)
		}
	}
	if !(reached > 0) {
		return nil
	}
	var steps []bound.Step
	var visit func(index int32)
	visit = func(index int32) {
		node := s.nodes[index]
		if node.value >= reached {
			steps = append(steps, bound.Step{Kind: bound.ConeStep, Pairs: s.shortPairs(c, index, reached)})
			return
		}
		steps = append(steps, bound.Step{Kind: bound.SplitStep, Edge: node.edge})
		visit(node.children)
		visit(node.children + 1)
	}
	for orthant := range bound.Orthants(s.dim) {
		visit(int32(orthant))
	}
	return steps
}

// shortPairs rounds a leaf's shares to the shortest weights that still show enough.
func (s *coneSearch) shortPairs(c *caliper, index int32, enough float64) (pairs []bound.Pair) {
	mix := s.mixes[s.nodes[index].mixStart:s.nodes[index].mixEnd]
	if len(mix) == 1 {
		return []bound.Pair{{High: int(mix[0].high), Low: int(mix[0].low), Weight: 1}}
	}
	s.locate(index)
	for _, scale := range []float64{0x1p7 - 1, 0x1p14 - 1, 0x1p28 - 1, 0x1p42 - 1, 0x1p62} {
		pairs = pairs[:0]
		for _, term := range mix {
			if weight := uint64(math.Round(term.share * scale)); weight > 0 {
				pairs = append(pairs, bound.Pair{High: int(term.high), Low: int(term.low), Weight: weight})
			}
		}
		if s.shows(c, pairs, enough+2*c.negligible()) {
			break
		}
	}
	return pairs
}

func (s *coneSearch) shows(c *caliper, pairs []bound.Pair, width float64) bool {
	for i := range s.dim {
		var excess float64
		for _, pair := range pairs {
			along := shard.Height{Anchor: c.working.rows[pair.Low], Normal: s.units[i*s.dim:][:s.dim]}
			excess += float64(pair.Weight) * (along.At(c.working.rows[pair.High]) - width)
		}
		if excess <= 0 {
			return false
		}
	}
	return true
}
