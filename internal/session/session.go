package session

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/sketchproof/sketchproof/internal/census"
	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/internal/question"
	"github.com/sketchproof/sketchproof/internal/sketch"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// defaultTimeout is allowed for a proof, beside the prover's search.
const defaultTimeout = 10 * time.Minute

// A planner fits a question to what a sketch of points holds.
type planner func(sketch.Contents) (question.Plan, error)

// A session is one attempt at a question.
type session struct {
	Request
	data   sketch.Contents // what the sketch held when it began
	plan   question.Plan
	method method // nil for matrices
	log    census.Log
	link   link
	ch     *protocol.Channel
	rounds bool // the census takes many round trips
	slow   bool // and each is long
	spent  bool // its ticket

	roll     *census.Roll // nil unless it could answer
	onlyRoll bool
}

// ask tries again with the next ticket whenever another verifier took the last.
func (r Request) ask(ctx context.Context, needsTicket bool, plan planner) (*model.Result, error) {
	if r.Ledger == nil {
		r.Ledger = sketch.ProcessLedger
	}
	for {
		s, started := &session{Request: r}, time.Now()
		result, err := s.run(ctx, needsTicket, plan)
		if errors.Is(err, sketch.ErrTicketTaken) {
			continue
		}
		needed := changesPoints(s.data.Reading)
		if refusesReading(err) && needed == nil && !r.unlabelled && !s.spent {
			r.unlabelled = true
			continue
		}
		if s.retriesByCells(err) {
			r.rollRefused = true
			continue
		}
		if refusal, ok := errors.AsType[*protocol.Refusal](err); ok && refusal.Cause == protocol.Unsupported && s.plan.Fallback != nil && !s.spent {
			newer := plan
			plan = func(data sketch.Contents) (question.Plan, error) {
				p, err := newer(data)
				return *cmp.Or(p.Fallback, &p), err
			}
			continue
		}
		if err != nil {
			if result = failure(err); result == nil {
				return nil, err
			}
			if refusesReading(err) && needed != nil {
				result.Reason = tooOld(needed)
			} else if refusesSeals(err) {
				result.Reason = "the prover is too old for seals; update it, or ask a sketch"
			}
		} else if result.Proof, result.Cells, result.Histogram = s.log.Proof, s.log.Cells, s.log.Histogram; s.log.Risk > 0 {
			result.ErrorLog2 = int(math.Ceil(math.Log2(s.log.Risk)))
		}
		if s.ch != nil {
			traffic := s.ch.Traffic()
			result.Cost.BytesReceived, result.Cost.BytesSent, result.Cost.RoundTrips = traffic.Received, traffic.Sent, traffic.Turns
		}
		result.Cost.WaitSeconds, result.Cost.CheckSeconds = s.link.waited.Seconds(), (time.Since(started) - s.link.waited).Seconds()
		r.describe(result, s.data, s.plan.Notes)
		return result, nil
	}
}

// prepare fixes the data, the plan and the ticket.
func (s *session) prepare(ctx context.Context, needsTicket bool, plan planner) (err error) {
	if len(s.Seals) > 0 {
		return s.prepareSealed(plan)
	}
	if len(s.Points) == 0 {
		s.plan, err = plan(s.data)
		return err
	}
	points := s.Points[0]
	if needsTicket {
		if err := points.DiscardSpent(ctx, s.Ledger); err != nil {
			return err
		}
	}
	s.data = points.Snapshot()
	if err := s.data.CheckPoints(); err != nil {
		return err
	}
	if err := checkScaled(s.Question, s.data); err != nil {
		return err
	}
	if s.plan, err = plan(s.data); err != nil {
		return err
	}
	// An honest list of cells is never longer than the points, bit for bit.
	const argumentBytes, mostBytes = 256 << 20, 1 << 50
	perPoint := float64(s.data.Summary.Mask.Variables()/4 + 8*len(s.data.Columns) + 32)
	s.plan.Bytes = max(s.plan.Bytes, argumentBytes+int64(min(mostBytes, float64(s.data.Summary.Points)*perPoint)))
	if s.sealing {
		s.method = bySeal{&census.Seal{Data: s.data.Summary}}
		return nil
	}
	cells, err := points.Census(ctx, s.data, s.Ledger, needsTicket)
	s.method, s.rounds = byCells{cells}, needsTicket
	return s.offerRoll(err)
}

func (s *session) run(ctx context.Context, needsTicket bool, plan planner) (*model.Result, error) {
	if err := s.prepare(ctx, needsTicket, plan); err != nil {
		return nil, err
	}
	if s.Dial == nil {
		return nil, usage.Errorf(usage.BadOption, "there is no prover to ask: set Options.Dial")
	}
	parts, err := s.parts(s.data)
	if err != nil {
		return nil, err
	}
	timeout := cmp.Or(s.Timeout, defaultTimeout+time.Duration(max(s.plan.Seconds, 30)*float64(time.Second)))
	ctx, cancel := context.WithTimeoutCause(ctx, timeout,
		&linkError{"timeout", fmt.Sprintf("the proof did not finish within %v: allow more time, or ask another prover", timeout)})
	defer cancel()
	ctx, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	ctx, s.link.abort, s.log.Trace = punctual{ctx}, abort, s.trace
	if err := s.link.dial(ctx, s.Dial); err != nil {
		return nil, err
	}
	defer func() { _ = s.link.Close() }() // the verdict does not depend on it
	s.ch = protocol.NewChannel(ctx, &s.link, s.plan.Bytes)

	if s.rounds {
		trip := s.link.roundTrip(s.ch)
		if s.slow = trip >= slowTrip; s.roll != nil && s.rollIsQuicker(trip) {
			s.method = byRoll{s.roll}
		}
	}
	proof := question.Proof{Channel: s.ch, Log: &s.log}
	if s.method == nil {
		s.ch.PutRequest(protocol.Request{Question: s.plan.Wire, Parts: parts})
	} else {
		s.ch.PutRequest(protocol.Request{Question: s.method.prefix() + s.plan.Wire, Parts: parts})
		proof.Census = s.method.open(s)
	}
	if s.plan.Put != nil {
		s.plan.Put(s.ch)
	}
	if err := s.ch.Flush(); err != nil {
		return nil, err
	}
	s.log.Step("ask", "Sent the question, with a public checksum of the data.")
	result, err := s.plan.Check(proof)
	// After a failed read, a check has seen zeros: neither its verdict nor its complaint counts.
	if broken := s.ch.Err(); broken != nil {
		return nil, broken
	}
	return result, err
}

func (s *session) trace(e model.Event) {
	if s.spent = s.spent || e.Step == "ticket"; s.Trace != nil && s.ch.Err() == nil {
		traffic := s.ch.Traffic()
		e.BytesReceived, e.BytesSent = traffic.Received, traffic.Sent
		s.Trace(e)
	}
}
