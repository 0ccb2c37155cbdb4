package session

import (
	"errors"
	"time"

	"github.com/sketchproof/sketchproof/internal/census"
	"github.com/sketchproof/sketchproof/internal/core/roll"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// byRoll is the method of a sketch's roll sums.
type byRoll struct{ *census.Roll }

func (byRoll) prefix() string { return "roll/" }

func (c byRoll) open(s *session) census.Census {
	c.Log, c.Channel, c.Picture = &s.log, s.ch, s.Picture
	s.data.Summary.Put(s.ch)
	s.ch.PutBool(c.Sums.Labelled)
	s.ch.PutWord(c.Sums.Checksum)
	return c.Roll
}

// offerRoll settles on the roll if it is asked for, if only it will do, or if it is the quicker on any
// link. It returns an error unless the roll or the cells, which failed with noCells, can answer.
func (s *session) offerRoll(noCells error) error {
	offered := s.data.Roll()
	switch {
	case s.Via == "roll" && s.plan.Directions == 0:
		return usage.Errorf(usage.BadOption, "the roll proves Euclidean balls and slabs, and not this question: leave out `via`")
	case s.Via == "roll" && offered == nil:
		return usage.Errorf(usage.BadSketch, "this sketch has no sums for the roll: those of %d or more columns gain them when refilled, and others need `label-rows`; or leave out `via`", roll.WideColumns)
	case s.Via == "cells" || s.rollRefused || s.plan.Directions == 0 || offered == nil:
		return noCells
	}
	const labelBytes = 4200
	perRow := float64(roll.ScoreBytes*s.plan.Directions + 8*len(s.data.Columns) + 64)
	if offered.Sums.Labelled {
		perRow += labelBytes
	}
	s.plan.Bytes += int64(min(1<<50, float64(offered.Points)*perRow))
	if s.roll, s.onlyRoll = offered, s.Via == "roll" || s.plan.Labels || noCells != nil; s.onlyRoll || s.rollIsQuicker(0) {
		s.method, s.rounds = byRoll{offered}, false
	}
	return nil
}

// rollIsQuicker compares rough times on a link with this round trip. Bandwidth is not measured:
// a slow link is taken to carry 100 Mbit/s, and a quick one 4 Gbit/s.
func (s *session) rollIsQuicker(trip time.Duration) bool {
	// In seconds: a round on loopback, the sum-check for each bit of the data, and a product in the scan.
	const perRound, perBit, perProduct = 100e-6, 0.3e-9, 0.05e-9
	n, d, variables := float64(s.data.Summary.Points), float64(len(s.data.Columns)), s.data.Summary.Mask.Variables()
	if d < roll.WideColumns { // where cells are short, and draw a map
		return false
	}
	if s.plan.Wire == "nearest" { // where every row would be a cell, to be judged against every query
		return true
	}
	perByte := 2e-9
	if trip >= slowTrip {
		perByte = 80e-9
	}
	rounds := float64(variables / roundSize(variables, trip >= slowTrip))
	cells := rounds*(perRound+trip.Seconds()) + n*float64(variables)*perBit
	if s.plan.Directions > 1 { // no tally serves this, so nearly every row is a cell
		cells += n * float64(variables) / 8 * perByte
	}
	directions := float64(s.plan.Directions)
	return n*((31+roll.ScoreBytes*directions)*perByte+d*(directions+8)*perProduct) <= cells
}

// retriesByCells reports whether a prover that refused the roll with err may yet answer by cells: an
// older one, or one whose labels are not the sketch's.
func (s *session) retriesByCells(err error) bool {
	refusal, refused := errors.AsType[*protocol.Refusal](err)
	if _, rolled := s.method.(byRoll); !refused || !rolled || s.Via == "roll" || s.plan.Labels {
		return false
	}
	otherLabels := s.roll.Sums.Labelled && (refusal.Cause == protocol.OtherData || refusal.Cause == protocol.BadData)
	return refusal.Cause == protocol.Unsupported || otherLabels && !s.onlyRoll
}
