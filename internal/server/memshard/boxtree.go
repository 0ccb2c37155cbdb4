package memshard

import (
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// A boxTree finds the point of highest score without reading most of the data.
// It keeps the points' order, so it prunes well when neighbours are adjacent,
// as they are in cell order, and otherwise costs one scan.
type boxTree struct {
	points shape.Points
	lo, hi shape.Points // of node i, whose children are 2i+1 and 2i+2
}

const boxTreeLeaf = 64

func newBoxTree(points shape.Points) *boxTree {
	leaves := 1
	for leaves*boxTreeLeaf < points.Len() {
		leaves *= 2
	}
	t := &boxTree{points: points}
	t.lo = shape.Points{Dim: points.Dim, Coords: slices.Repeat([]float64{math.Inf(1)}, (2*leaves-1)*points.Dim)}
	t.hi = shape.Points{Dim: points.Dim, Coords: slices.Repeat([]float64{math.Inf(-1)}, len(t.lo.Coords))}
	t.build(0, 0, points.Len())
	return t
}

func (t *boxTree) build(node, start, end int) {
	lo, hi := t.lo.At(node), t.hi.At(node)
	include := func(point []float64) {
		for j, x := range point {
			lo[j], hi[j] = min(lo[j], x), max(hi[j], x)
		}
	}
	if end-start <= boxTreeLeaf {
		for i := start; i < end; i++ {
			include(t.points.At(i))
		}
		return
	}
	middle := (start + end) / 2
	t.build(2*node+1, start, middle)
	t.build(2*node+2, middle, end)
	for child := 2*node + 1; child <= 2*node+2; child++ {
		include(t.lo.At(child))
		include(t.hi.At(child))
	}
}

// highest returns the point of highest score.
func (t *boxTree) highest(g shard.Score) (index int, score float64) {
	score = math.Inf(-1)
	var visit func(node, start, end int)
	visit = func(node, start, end int) {
		if end-start <= boxTreeLeaf {
			for i := start; i < end; i++ {
				if s := g.At(t.points.At(i)); s > score {
					index, score = i, s
				}
			}
			return
		}
		left, limits := 2*node+1, [3]int{start, (start + end) / 2, end}
		ceilings := [2]float64{g.Over(t.lo.At(left), t.hi.At(left)), g.Over(t.lo.At(left+1), t.hi.At(left+1))}
		order := [2]int{0, 1}
		if ceilings[1] > ceilings[0] {
			order = [2]int{1, 0}
		}
		for _, side := range order {
			if ceilings[side] > score {
				visit(left+side, limits[side], limits[side+1])
			}
		}
	}
	visit(0, 0, t.points.Len())
	return index, score
}
