package census

import (
	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/cluster"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A clusterTerm adds this to an identity, for fresh α and β:
//
//	Σ_c α^(c+1) · Σ_t β^(t+1) · Σ_{x in c's cells} f(x)·limb_t(x)
//
// A cell fixes every sign, so a limb is linear in the cell's free variables.
type clusterTerm struct {
	*cluster.Clustering
	voronoi *cluster.Voronoi
	id      *identity
	// pointwise means that each cell is one point. Then the cells give the sums, and there is no term.
	pointwise bool

	scales      []field.Element // α^(c+1)
	slopes, atR []field.Element // by variable: u_k, and u_k·r_k
	free        []field.Element // by column: Σ u_k·r_k
}

// Clusters implements [Census].
func (c *Sketch) Clusters(voronoi *cluster.Voronoi) (*cluster.Clustering, error) {
	id := c.newIdentity()
	t := &clusterTerm{Clustering: cluster.New(len(voronoi.Centers), len(c.Data.Mask)), voronoi: voronoi, id: id, pointwise: c.Channel.Bool()}
	if !t.pointwise {
		if err := c.Moments(t.TakeMoment); err != nil {
			return nil, err
		}
		if err := c.readLimbSums(t); err != nil {
			return nil, err
		}
	}
	c.Proof = "cells"
	everywhere := shape.Box{}
	return t.Clustering, c.account(id, &placement{region: everywhere, unplaced: c.Data.Points, clusters: t})
}

func (c *Sketch) readLimbSums(t *clusterTerm) error {
	id, limbs, coins := t.id, cluster.NewLimbs(t.id.layout, c.Data.Points), field.Random(2)
	weights, sums := cluster.Powers(coins[1], len(limbs.All)), make([]int64, len(limbs.All))
	id.coins, t.scales, t.slopes = coins, cluster.Powers(coins[0], len(t.Sizes)), limbs.Slopes(weights)
	c.RiskDegree(len(t.scales) + len(weights))
	for i := 0; i < len(t.scales) && c.Channel.Err() == nil; i++ {
		for limb, weight := range weights {
			// The true sum is within the same bound, so the two differ by less than p.
			sums[limb] = c.Channel.Signed(c.Data.Points * limbs.Largest)
			id.total = field.Add(id.total, field.Mul(field.Mul(t.scales[i], weight), field.FromInt(sums[limb])))
		}
		limbs.Join(t.Sums[i], sums)
	}
	t.atR, t.free = make([]field.Element, len(id.r)), make([]field.Element, len(c.Data.Mask))
	for k, v := range id.layout.Variables {
		t.atR[k] = field.Mul(t.slopes[k], id.r[k])
		t.free[v.Column] = field.Add(t.free[v.Column], t.atR[k])
	}
	return c.Channel.Err()
}

func (t *clusterTerm) addCell(list *cell.ListReader, count int64) error {
	owner, tied, ok := t.voronoi.Place(list.Lo, list.Hi)
	if !ok {
		return protocol.Reject("voronoi", "the prover counts points in one group that may have different nearest centres")
	}
	if t.Sizes[owner] += count; tied {
		t.Ties += count
	}
	switch {
	case t.pointwise && !list.IsPoint():
		return protocol.Reject("cluster-point", "the prover promised to list each point in full, and lists a group")
	case t.pointwise:
		t.AddSums(owner, list.Lo, count)
	case list.Depth() < t.id.layout.Signs:
		return protocol.Reject("cluster-signs", "a cell leaves the sign of a column open")
	default:
		t.id.atR = field.Add(t.id.atR, field.Mul(field.Mul(t.scales[owner], list.Indicator()), t.limbsAtR(list.Walker)))
	}
	return nil
}

// limbsAtR returns Σ_k ±u_k·x_k, where x is the cell's prefix and then r.
func (t *clusterTerm) limbsAtR(w *cell.Walker) (sum field.Element) {
	layout, columns := t.id.layout, append(make([]field.Element, 0, 16), t.free...)
	for k := layout.Signs; k < w.Depth(); k++ {
		column := &columns[layout.Variables[k].Column]
		if *column = field.Sub(*column, t.atR[k]); w.Bit(k) {
			*column = field.Add(*column, t.slopes[k])
		}
	}
	for k, v := range layout.Variables[:layout.Signs] {
		if w.Bit(k) {
			columns[v.Column] = field.Sub(field.Element{}, columns[v.Column])
		}
	}
	for _, column := range columns {
		sum = field.Add(sum, column)
	}
	return sum
}
