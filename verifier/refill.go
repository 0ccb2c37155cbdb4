package verifier

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// ErrOtherData means that the files given to [Sketch.Refill] do not hold the sketch's points.
var ErrOtherData = errors.New("this is not the data that was sketched, so the sketch is unchanged: give every file that went into it")

// Refill replaces the tickets with fresh ones, made from the data read again: as
// many as given, or for 0 as many as before. It keeps them only if the data has the
// sketch's fingerprint. Inputs that pick no columns are read as the sketched files were.
func (s *Sketch) Refill(ctx context.Context, tickets int, inputs ...Input) error {
	current := s.snapshot()
	fresh, err := current.withFreshTickets(tickets)
	for i := 0; i < len(inputs) && err == nil; i++ {
		var part contents
		if part, err = fresh.readLike(ctx, inputs[i], current.partLike(inputs[i].Name, i, len(inputs))); err == nil {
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
func (c contents) readLike(ctx context.Context, in Input, like protocol.Part) (contents, error) {
	guess := in
	if guess.Weight = cmp.Or(in.Weight, like.Weight); len(in.Columns) == 0 {
		guess.Columns = like.Columns
	}
	if len(in.Dialect) == 0 {
		guess.Dialect = like.Dialect
	}
	part, _, err := c.readPart(ctx, guess, in.Weight == "")
	if seeker, ok := in.Reader.(io.Seeker); err != nil && ok && len(in.Columns) == 0 {
		if _, seekErr := seeker.Seek(0, io.SeekStart); seekErr == nil {
			if plain, _, plainErr := c.readPart(ctx, in, false); plainErr == nil {
				return plain, nil
			}
		}
	}
	return part, err
}

// RefillFrom is [Sketch.Refill] with the data streamed back by the prover. The
// verdict is Verified if the sketch has its new tickets.
func (s *Sketch) RefillFrom(ctx context.Context, tickets int, o Options) (*Result, error) {
	r := request{Question{Kind: "refill"}, o, []Source{s}}
	if _, err := r.sketch(); err != nil {
		return nil, err
	}
	fresh, err := s.snapshot().withFreshTickets(tickets)
	if err != nil {
		return nil, err
	}
	return r.ask(ctx, plan{kind: "refill", sketch: s, ticketless: true, check: func(s *session) (*Result, error) { return checkRefill(s, fresh) }})
}

func checkRefill(s *session, fresh contents) (*Result, error) {
	const batchValues = 1 << 14
	sum, known, seen := fresh.newSummer(s.data.columns), s.data.summary, cell.NewSummary(s.dim)
	var values []float64
	var counts []int64
	for left := s.ch.Uint(cell.MaxPoints); left > 0 && s.ch.Err() == nil; left-- {
		counts = append(counts, int64(s.ch.Uint(cell.MaxPoints)))
		for range s.dim {
			values = append(values, s.ch.Float())
		}
		if len(values) >= batchValues || left == 1 {
			// This comes first, so that the prover cannot choose the size of the kernel's tables.
			if seen.Add(values, counts) != nil || seen.Points > known.Points || !known.Mask.Contains(seen.Mask) {
				return nil, protocol.Reject("refill-size", "the prover sent back more points than were sketched, or values that none of them has")
			}
			if err := sum.add(values, counts); err != nil {
				return nil, err
			}
			values, counts = values[:0], counts[:0]
		}
	}
	if err := s.ch.End(); err != nil {
		return nil, err
	}
	if !s.sketch.adopt(sum.contents()) {
		return nil, protocol.Reject("fingerprint", "the data that the prover sent back is not the data that was sketched")
	}
	const bitsInAFloat = 54
	s.riskDegree(bitsInAFloat * s.dim)
	return &Result{Verdict: Verified}, nil
}

// withFreshTickets returns empty contents with new tickets and c's fingerprint seed.
func (c contents) withFreshTickets(tickets int) (contents, error) {
	tickets = cmp.Or(tickets, c.capacity)
	if err := checkTickets(tickets); err != nil {
		return c, fmt.Errorf("cannot refill: %w", err)
	}
	return contents{tickets: newSecrets(tickets), capacity: tickets, fingerprint: secret{seed: c.fingerprint.seed}}, nil
}

// adopt takes the tickets of fresh if its fingerprint is the sketch's.
func (s *Sketch) adopt(fresh contents) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	if fresh.fingerprint != s.fingerprint {
		return false
	}
	s.tickets, s.capacity = fresh.tickets, fresh.capacity
	return true
}
