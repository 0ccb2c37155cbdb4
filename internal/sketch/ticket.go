package sketch

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/sketchproof/sketchproof/internal/census"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// ErrNoTicket means that a sketch has answered as many questions as it can.
var ErrNoTicket = usage.Errorf(usage.NoTicket, "the sketch has no ticket left: refill it from the file or from the prover, or seal it for any number of questions")

// ErrTicketTaken means that the question can be asked again, with the next ticket.
var ErrTicketTaken = errors.New("another verifier spent the ticket")

// A Ledger remembers spent tickets, so that no copy of a sketch uses one again.
// A ticket's ID is 32 hexadecimal digits, and reveals nothing.
type Ledger interface {
	// Spent reports whether the ticket has been recorded.
	Spent(ctx context.Context, id string) (bool, error)
	// Spend records the ticket durably before it returns. Of all calls with one
	// ID, in any process, only one may report that it was the first.
	Spend(ctx context.Context, id string) (first bool, err error)
}

type memoryLedger struct{ spent sync.Map }

// ProcessLedger lasts only as long as the process.
var ProcessLedger Ledger = &memoryLedger{}

func (l *memoryLedger) Spent(_ context.Context, id string) (bool, error) {
	_, spent := l.spent.Load(id)
	return spent, nil
}

func (l *memoryLedger) Spend(_ context.Context, id string) (bool, error) {
	_, spent := l.spent.LoadOrStore(id, true)
	return !spent, nil
}

// A secret is a secret point and the data's sum there: a ticket, or the fingerprint.
type secret struct {
	seed field.Seed
	sum  field.Element
}

func (t secret) id() string {
	digest := sha256.Sum256(append([]byte("sketchproof ticket\x00"), t.seed[:]...))
	return hex.EncodeToString(digest[:16])
}

func newSecrets(n int) []secret {
	secrets := make([]secret, n)
	for i := range secrets {
		secrets[i].seed = field.NewSeed()
	}
	return secrets
}

// Discard removes a ticket, and reports whether the sketch had it.
func (s *Points) Discard(id string) bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	before := len(s.held.tickets)
	s.held.tickets = slices.DeleteFunc(slices.Clone(s.held.tickets), func(t secret) bool { return t.id() == id })
	return len(s.held.tickets) < before
}

// DiscardSpent removes the tickets that the ledger knows.
func (s *Points) DiscardSpent(ctx context.Context, ledger Ledger) error {
	for _, ticket := range s.Snapshot().tickets {
		spent, err := ledger.Spent(ctx, ticket.id())
		if err != nil {
			return fmt.Errorf("cannot read the ledger of spent tickets: %w", err)
		}
		if spent {
			s.Discard(ticket.id())
		}
	}
	return nil
}

// Census returns the means to check a census of data, a snapshot of s, on its first ticket if it needs one.
func (s *Points) Census(ctx context.Context, data Contents, ledger Ledger, needsTicket bool) (*census.Sketch, error) {
	c := &census.Sketch{Data: data.Summary, Fingerprint: data.fingerprint.seed, MomentSum: data.moments}
	if !needsTicket {
		return c, nil
	}
	if len(data.tickets) == 0 {
		return nil, ErrNoTicket
	}
	ticket := data.tickets[0]
	c.Seed, c.Sum, c.Spend = ticket.seed, ticket.sum, func() error { return s.spend(ctx, ledger, ticket) }
	return c, nil
}

// spend returns nil only to the one caller that may reveal the ticket.
func (s *Points) spend(ctx context.Context, ledger Ledger, ticket secret) error {
	if !s.Discard(ticket.id()) {
		return ErrTicketTaken
	}
	first, err := ledger.Spend(ctx, ticket.id())
	if err != nil {
		return fmt.Errorf("cannot record the ticket as spent, so nothing was revealed: %w", err)
	}
	if !first {
		return ErrTicketTaken
	}
	return nil
}
