package census

import (
	"encoding/binary"
	"math"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/moments"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/core/sumcheck"
	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Sketch is the census that a sketch checks. On one ticket, the prover lists cells, perhaps
// after a tally, and one sum-check proves every count.
type Sketch struct {
	*Log
	Channel *protocol.Channel
	Data    cell.Summary
	// Seed and Sum are the ticket. Spend returns nil only if it may be revealed.
	Seed  field.Seed
	Sum   field.Element
	Spend func() error
	// Fingerprint is the seed of MomentSum, the sketch of the moments. It is never revealed.
	Fingerprint field.Seed
	MomentSum   moments.Sum
	// Group is the number of variables in a round.
	Group int
	// Picture keeps the cells in the log.
	Picture bool
}

// Cover implements [Census].
func (c *Sketch) Cover(region shape.Region, witnesses [][]float64, visit Visitor) error {
	return c.prove(&placement{region: region, visit: visit}, witnesses)
}

// Count implements [Census].
func (c *Sketch) Count(region shape.Region) (int64, error) {
	p := &placement{region: region, mayLieOut: true}
	err := c.prove(p, nil)
	return p.inside, err
}

// An identity is Σ_x f(x)·W(x) = total, which the sum-check proves. Whatever the
// prover states adds a term to W, weighted by fresh coins.
type identity struct {
	layout       *cell.Layout
	r            []field.Element // the ticket's secret point
	dataAtR, atR field.Element   // f̃(r) and W̃(r)
	total        field.Element
	coins        []field.Element // secret until the ticket is spent
	roundStart   func(end int) int
}

func (c *Sketch) newIdentity() *identity {
	id := &identity{layout: cell.NewLayout(c.Data.Mask)}
	id.roundStart = func(end int) int { return cell.RoundStart(end, c.Group) }
	id.r, id.dataAtR = id.layout.Open(c.Seed, c.Sum)
	return id
}

// A placement is where the prover says that the points are.
type placement struct {
	region           shape.Region
	mayLieOut        bool
	visit            Visitor
	unplaced, inside int64
	unseen           map[string]bool // witnesses
	tally            *tallyTerm      // nil without a tally
	clusters         *clusterTerm    // nil without centres
}

func (c *Sketch) prove(p *placement, witnesses [][]float64) error {
	id := c.newIdentity()
	p.unplaced, p.unseen = c.Data.Points, map[string]bool{}
	for _, witness := range witnesses {
		p.unseen[pointKey(witness)] = true
	}
	if c.Proof = "cells"; c.Channel.Bool() {
		c.Proof = "tally"
		if err := c.readTally(id, p); err != nil {
			return err
		}
	}
	return c.account(id, p)
}

// account reads cells that hold every point not yet placed, and proves all that was stated.
func (c *Sketch) account(id *identity, p *placement) error {
	cells, err := c.readCells(id, p)
	if err != nil {
		return err
	}
	if p.unplaced > 0 {
		return protocol.Reject("total", "the prover accounts for only %d of the %d points", c.Data.Points-p.unplaced, c.Data.Points)
	}
	if len(p.unseen) > 0 {
		return protocol.Reject("witness", "a witness is not among the points that the prover lists")
	}
	c.Step("cells", "The %d cells are disjoint, each lies on the right side, and all %d points are accounted for.", cells, c.Data.Points)
	return c.settle(id)
}

// place accounts for points on one side of the region.
func (p *placement) place(side shape.Side, count int64) error {
	if side == shape.Straddles && p.mayLieOut {
		return protocol.Reject("boundary", "the prover counts points in one group that may lie on both sides of the boundary")
	}
	if side != shape.Inside && !p.mayLieOut {
		return protocol.Reject("cover", "some points are not shown to lie inside the answer")
	}
	if count > p.unplaced {
		return protocol.Reject("excess", "the prover counts more points than the data has")
	}
	if p.unplaced -= count; side == shape.Inside {
		p.inside += count
	}
	return nil
}

// readCells adds Σ ρ_i·χ_i to W, and Σ ρ_i·m_i to the total.
func (c *Sketch) readCells(id *identity, p *placement) (cells int, err error) {
	list := cell.ReadList(c.Channel, id.layout, id.r)
	z := field.Random(cell.Coins(list.Cells))
	weights, drawing := cell.NewWeights(z), newPicture(c.Picture, list.Cells, len(c.Data.Mask))
	for range list.Cells {
		count, err := list.Next()
		if err != nil {
			return 0, err
		}
		if err := p.place(p.region.Judge(list.Lo, list.Hi), count); err != nil {
			return 0, err
		}
		if len(p.unseen) > 0 && list.IsPoint() {
			delete(p.unseen, pointKey(list.Lo))
		}
		weight := weights.Next()
		id.total = field.Add(id.total, field.Mul(weight, field.FromInt(count)))
		id.atR = field.Add(id.atR, field.Mul(weight, list.Indicator()))
		if p.tally != nil {
			if err := p.tally.addCell(list.Walker, count); err != nil {
				return 0, err
			}
		}
		if p.clusters != nil {
			if err := p.clusters.addCell(list, count); err != nil {
				return 0, err
			}
		}
		if drawing.add(list.Lo, list.Hi, count); p.visit != nil {
			p.visit(list.Lo, list.Hi, count)
		}
	}
	if err := list.End(); err != nil {
		return 0, err
	}
	id.coins, c.Cells = append(z, id.coins...), drawing.cells
	return list.Cells, c.Channel.End()
}

// settle spends the ticket, and reveals the coins and then r, from its last coordinate to its first.
func (c *Sketch) settle(id *identity) error {
	if err := c.Spend(); err != nil {
		return err
	}
	c.Step("ticket", "Recorded a ticket as spent. Its secret point is revealed from here on.")
	if len(id.r) > 0 {
		c.Channel.PutElements(id.coins...)
		_ = c.Channel.Flush() // the next read reports the error
	}
	var round, rounds int
	for end := len(id.r); end > 0; end = id.roundStart(end) {
		rounds++
	}
	last, err := sumcheck.Verify(c.Channel, id.total, sumcheck.Rounds{
		Variables: len(id.r), Degree: 2,
		Start:     id.roundStart,
		Challenge: func(start, end int) []field.Element { return id.r[start:end] },
		Passed: func() {
			round++
			c.Trace(model.Event{Step: "round", Round: round, Rounds: rounds, Text: "The prover's polynomial adds up to the claim before it."})
		},
	})
	if err != nil {
		return err
	}
	if last != field.Mul(id.dataAtR, id.atR) {
		return protocol.Reject("sumcheck-final", "the prover's counts or sums do not match the sketch: they are not those of your data")
	}
	c.RiskDegree(2*len(id.r) + 32)
	c.Step("final", "The last claim equals the value that the sketch kept.")
	return nil
}

func pointKey(point []float64) string {
	key := make([]byte, 0, 8*len(point))
	for _, x := range point {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(x+0)) // x+0 turns −0 into +0
	}
	return string(key)
}
