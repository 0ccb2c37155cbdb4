package sketch

import (
	"cmp"
	"context"

	"github.com/sketchproof/sketchproof/internal/census"
	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// ErrOtherData means that the files given to [Points.Refill] do not hold the sketch's points.
var ErrOtherData = usage.Errorf(usage.BadData, "this is not the data that was sketched, so the sketch is unchanged: give every file that went into it")

// Refill replaces the tickets with fresh ones, made from the data read again: as
// many as given, or for 0 as many as before. It keeps them only if the data has the
// sketch's fingerprint. Inputs that pick no columns are read as the sketched files were.
func (s *Points) Refill(ctx context.Context, tickets int, inputs ...Input) error {
	current := s.Snapshot()
	fresh, err := current.withFreshTickets(tickets)
	for i := 0; i < len(inputs) && err == nil; i++ {
		var part Contents
		if err = current.Follows(inputs[i]); err != nil {
			break
		}
		if part, err = fresh.readLike(ctx, inputs[i], current.partLike(inputs[i].Name, i, len(inputs)), len(inputs) > 1); err == nil {
			fresh, err = fresh.plus(part)
		}
	}
	if err != nil {
		return err
	}
	if !s.adopt(fresh) {
		return ErrOtherData
	}
	return nil
}

// readLike reads a copy of a sketched file. Guessing how is safe, for the fingerprint decides.
func (c Contents) readLike(ctx context.Context, in Input, like protocol.Part, oneOfMany bool) (Contents, error) {
	rewind, rewinds := in.rewinder()
	part, _, err := c.readPart(ctx, in, c.optionsLike(in, like, oneOfMany))
	if err != nil && rewinds && len(in.Columns) == 0 && rewind() == nil {
		if plain, _, plainErr := c.readPart(ctx, in, c.optionsLike(in, protocol.Part{}, oneOfMany)); plainErr == nil {
			return plain, nil
		}
	}
	return part, err
}

// optionsLike takes from a sketched part what the input leaves open.
func (c Contents) optionsLike(in Input, like protocol.Part, oneOfMany bool) table.Options {
	o := table.Options{
		Columns: in.Columns, Weight: cmp.Or(in.Weight, like.Weight), OptionalWeight: in.Weight == "", Dialect: in.Dialect,
		Reading: c.Reading, FirstRow: like.FirstRow, OneOfMany: oneOfMany,
	}
	if len(in.Columns) == 0 {
		o.Columns = like.Columns
	}
	if len(in.Dialect) == 0 {
		o.Dialect = like.Dialect
	}
	return o
}

// PlanRefill returns the check of a refill with the data streamed back by the prover.
func (s *Points) PlanRefill(tickets int) (func(*protocol.Channel, *census.Log) error, error) {
	data := s.Snapshot()
	fresh, err := data.withFreshTickets(tickets)
	return func(ch *protocol.Channel, log *census.Log) error { return s.checkRefill(ch, log, data, fresh) }, err
}

func (s *Points) checkRefill(ch *protocol.Channel, log *census.Log, data, fresh Contents) error {
	const batchValues = 1 << 14
	sum, known, seen := fresh.newSummer(data.Columns), data.Summary, cell.NewSummary(len(data.Columns))
	var values []float64
	var counts []int64
	for left := ch.Uint(cell.MaxPoints); left > 0 && ch.Err() == nil; left-- {
		counts = append(counts, int64(ch.Uint(cell.MaxPoints)))
		for range len(data.Columns) {
			values = append(values, ch.Float())
		}
		if len(values) >= batchValues || left == 1 {
			// This comes first, so that the prover cannot choose the size of the kernel's tables.
			if seen.Add(values, counts) != nil || seen.Points > known.Points || !known.Mask.Contains(seen.Mask) {
				return protocol.Reject("refill-size", "the prover sent back more points than were sketched, or values that none of them has")
			}
			if err := sum.add(values, counts, nil); err != nil {
				return err
			}
			values, counts = values[:0], counts[:0]
		}
	}
	if err := ch.End(); err != nil {
		return err
	}
	if !s.adopt(sum.contents()) {
		return protocol.Reject("fingerprint", "the data that the prover sent back is not the data that was sketched")
	}
	const bitsInAFloat = 54
	log.RiskDegree(bitsInAFloat * len(data.Columns))
	return nil
}

// withFreshTickets returns empty contents with new tickets and c's fingerprint seed.
func (c Contents) withFreshTickets(tickets int) (Contents, error) {
	tickets = cmp.Or(tickets, c.capacity)
	if err := checkTickets(tickets); err != nil {
		return c, usage.Errorf(usage.BadData, "cannot refill: %w", err)
	}
	fresh := Contents{tickets: newSecrets(tickets), capacity: tickets, fingerprint: secret{seed: c.fingerprint.seed}, Reading: c.Reading}
	if c.roll != nil {
		fresh.rolling = never
	}
	return fresh, nil
}

// adopt takes the tickets of fresh, and any sums for the roll that the sketch lacks, if its fingerprint is the sketch's.
func (s *Points) adopt(fresh Contents) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if fresh.fingerprint != s.held.fingerprint {
		return false
	}
	s.held.tickets, s.held.capacity = fresh.tickets, fresh.capacity
	if s.held.roll == nil && !fresh.Labelled() { // the fingerprint vouches for the values alone
		s.held.roll = fresh.roll
	}
	return true
}
