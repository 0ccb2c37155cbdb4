package verifier

import (
	"encoding/binary"
	"fmt"
	"math"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/core/sumcheck"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// proveCover reads the rest of the session. If it returns nil, every point of the
// data lies in region, and every witness is a point of the data.
func (s *session) proveCover(region shape.Region, witnesses [][]float64) error {
	_, err := s.proveCells(region, witnesses, false)
	return err
}

// A census is what the prover claims about where the points are. The sum-check
// proves it, as Σ_x f(x)·W(x) = claim.
type census struct {
	region     shape.Region
	mayLieOut  bool
	unplaced   int64 // points that are not yet accounted for
	inside     int64
	unseen     map[string]bool // witnesses
	tally      *tallyCheck     // nil without a tally
	r          []field.Element // the ticket's secret point
	coins      []field.Element // fresh, and secret until the ticket is spent
	claim, atR field.Element   // atR is W̃(r)
}

// proveCells is the cell proof. It returns the number of points in region.
func (s *session) proveCells(region shape.Region, witnesses [][]float64, mayLieOut bool) (inside int64, err error) {
	layout := cell.NewLayout(s.data.summary.Mask)
	r, dataAtR := layout.Open(s.ticket.seed, s.ticket.sum)
	c := &census{region: region, mayLieOut: mayLieOut, unplaced: s.data.summary.Points, unseen: map[string]bool{}, r: r}
	for _, witness := range witnesses {
		c.unseen[pointKey(witness)] = true
	}
	if s.proof = "cells"; s.ch.Bool() {
		s.proof = "tally"
		if err := s.readTally(c, layout); err != nil {
			return 0, err
		}
	}
	cells, err := s.readCells(c, layout)
	if err != nil {
		return 0, err
	}
	if c.unplaced > 0 {
		return 0, protocol.Reject("total", "the prover accounts for only %d of the %d points", s.data.summary.Points-c.unplaced, s.data.summary.Points)
	}
	if len(c.unseen) > 0 {
		return 0, protocol.Reject("witness", "a witness is not among the points that the prover lists")
	}
	s.trace(Event{Step: "cells", Text: fmt.Sprintf("The %d cells are disjoint, each lies on the right side, and all %d points are accounted for.", cells, s.data.summary.Points)})

	if err := s.sketch.spend(s.ctx, s.Ledger, s.ticket); err != nil {
		return 0, err
	}
	s.trace(Event{Step: "ticket", Text: "Recorded a ticket as spent. Its secret point is revealed from here on."})
	last, err := s.sumCheck(c)
	if err != nil {
		return 0, err
	}
	if last != field.Mul(dataAtR, c.atR) {
		return 0, protocol.Reject("sumcheck-final", "the prover's counts do not match the sketch: they are not those of your data")
	}
	s.riskDegree(2*len(r) + 32)
	s.trace(Event{Step: "final", Text: "The last claim equals the value that the sketch kept."})
	return c.inside, nil
}

// place accounts for points on one side of the region.
func (c *census) place(side shape.Side, count int64) error {
	if side == shape.Straddles && c.mayLieOut {
		return protocol.Reject("boundary", "the prover counts points in one group that may lie on both sides of the boundary")
	}
	if side != shape.Inside && !c.mayLieOut {
		return protocol.Reject("cover", "some points are not shown to lie inside the answer")
	}
	if count > c.unplaced {
		return protocol.Reject("excess", "the prover counts more points than the data has")
	}
	if c.unplaced -= count; side == shape.Inside {
		c.inside += count
	}
	return nil
}

func (s *session) readCells(c *census, layout *cell.Layout) (cells int, err error) {
	list := cell.ReadList(s.ch, layout, c.r)
	z := field.Random(cell.Coins(list.Cells))
	weights, drawing := cell.NewWeights(z), newPicture(s.Picture, list.Cells, s.dim)
	for range list.Cells {
		count, err := list.Next()
		if err != nil {
			return 0, err
		}
		if err := c.place(c.region.Judge(list.Lo, list.Hi), count); err != nil {
			return 0, err
		}
		if len(c.unseen) > 0 && list.IsPoint() {
			delete(c.unseen, pointKey(list.Lo))
		}
		weight := weights.Next()
		c.claim = field.Add(c.claim, field.Mul(weight, field.FromInt(count)))
		c.atR = field.Add(c.atR, field.Mul(weight, list.Indicator()))
		if c.tally != nil {
			if err := c.tallyCell(list.Walker, count); err != nil {
				return 0, err
			}
		}
		if drawing.add(list.Lo, list.Hi, count); s.observe != nil {
			s.observe(list.Lo, list.Hi, count)
		}
	}
	if err := list.End(); err != nil {
		return 0, err
	}
	c.coins, s.cells = append(z, c.coins...), drawing.cells
	return list.Cells, s.ch.End()
}

// sumCheck reveals the coins, then r from its last coordinate to its first, and
// returns what f̃(r)·W̃(r) must be.
func (s *session) sumCheck(c *census) (claim field.Element, err error) {
	claim, rounds := c.claim, (len(c.r)+s.group-1)/s.group
	reveal := c.coins
	for round, end := 1, len(c.r); end > 0; round++ {
		s.ch.PutElements(reveal...)
		_ = s.ch.Flush() // End reports the error
		start := cell.RoundStart(end, s.group)
		message := s.ch.Elements(sumcheck.Size(2, end-start))
		if err := s.ch.End(); err != nil {
			return claim, err
		}
		reveal, end = c.r[start:end], start
		if claim, err = sumcheck.Round(claim, message, 2, reveal); err != nil {
			return claim, err
		}
		s.trace(Event{Step: "round", Round: round, Rounds: rounds, Text: "The prover's polynomial adds up to the claim before it."})
	}
	return claim, nil
}

func pointKey(point []float64) string {
	key := make([]byte, 0, 8*len(point))
	for _, x := range point {
		key = binary.LittleEndian.AppendUint64(key, math.Float64bits(x+0)) // x+0 turns −0 into +0
	}
	return string(key)
}
