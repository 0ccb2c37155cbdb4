package census

import (
	"github.com/sketchproof/sketchproof/internal/core/boxes"
	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
)

// Boxes implements [Census]. The prover states each count m_i, and the sum-check proves
//
//	Σ_x f(x)·Σ_i ρ_i·χ_i(x) = Σ_i ρ_i·m_i
//
// for fresh ρ. No cell is listed, so its length depends on the mask and not on the points.
func (c *Sketch) Boxes(all []boxes.Box) ([]int64, error) {
	id := c.newIdentity()
	order := boxes.NewOrder(id.layout, c.Group)
	id.r, id.roundStart, id.coins = order.Arrange(id.r), order.RoundStart, field.Random(cell.Coins(len(all)))
	counts, weights := make([]int64, len(all)), cell.NewWeights(id.coins)
	for i := 0; i < len(all) && c.Channel.Err() == nil; i++ {
		weight := weights.Next()
		counts[i] = int64(c.Channel.Uint(uint64(c.Data.Points)))
		id.total = field.Add(id.total, field.Mul(weight, field.FromInt(counts[i])))
		id.atR = field.Add(id.atR, field.Mul(weight, order.Extension(all[i], id.r)))
	}
	if err := c.Channel.End(); err != nil {
		return nil, err
	}
	c.Proof = "cells"
	c.Step("cells", "The prover has stated its counts. In boxes they need no list of cells.")
	return counts, c.settle(id)
}
