package verifier

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A session is one attempt at a question.
type session struct {
	request
	ctx  context.Context
	ch   *protocol.Channel
	link link

	// For questions about points:
	sketch *Sketch
	data   contents // what the sketch held when the session began
	dim    int
	ticket secret
	group  int // variables in a round

	// risk is the probability that the checks so far pass on a false claim.
	risk    float64
	cells   []Cell
	proof   string
	outlier bool // the gap is within the rounding of some points, and not of all
	// observe, unless nil, is shown each cell of the census.
	observe func(lo, hi []float64, count int64)
}

// ask runs a plan, again with the next ticket whenever another verifier took the last.
func (r request) ask(ctx context.Context, p plan) (*Result, error) {
	if r.Dial == nil {
		return nil, errors.New("there is no prover to ask: set Options.Dial")
	}
	if r.Ledger == nil {
		r.Ledger = &processLedger
	}
	timeout := cmp.Or(r.Timeout, defaultTimeout+r.budget())
	ctx, cancel := context.WithTimeoutCause(ctx, timeout,
		&linkError{"timeout", fmt.Sprintf("the proof did not finish within %v: allow more time, or ask another prover", timeout)})
	defer cancel()
	for {
		s := &session{request: r, ctx: ctx, sketch: p.sketch}
		started := time.Now()
		result, err := s.run(p)
		if errors.Is(err, errTicketTaken) {
			continue
		}
		if err != nil {
			if result = failure(err); result == nil {
				return nil, err
			}
		}
		s.complete(result, time.Since(started))
		return result, nil
	}
}

func (s *session) run(p plan) (result *Result, err error) {
	if p.sketch != nil {
		if err := s.prepare(&p); err != nil {
			return nil, err
		}
	}
	ctx, abort := context.WithCancelCause(s.ctx)
	defer abort(nil)
	s.ctx, s.link.abort = punctual{ctx}, abort
	if err := s.link.dial(s.ctx, s.Dial); err != nil {
		return nil, err
	}
	defer func() { _ = s.link.Close() }() // the verdict does not depend on it
	s.ch = protocol.NewChannel(s.ctx, &s.link, p.byteLimit)

	slow := p.sketch != nil && !p.ticketless && s.link.isSlow(s.ch)
	s.ch.PutRequest(protocol.Request{Question: p.kind, Parts: p.parts})
	if p.sketch != nil {
		s.group = roundSize(s.data.summary.Mask.Variables(), slow)
		s.data.summary.Put(s.ch)
		s.ch.PutInt(s.group - 1)
		s.ch.PutBool(s.Picture)
	}
	if p.params != nil {
		p.params(s.ch)
	}
	if err := s.ch.Flush(); err != nil {
		return nil, err
	}
	s.trace(Event{Step: "ask", Text: "Sent the question, with a public checksum of the data."})
	result, err = p.check(s)
	// After a failed read, a check has seen zeros: neither its verdict nor its complaint counts.
	if broken := s.ch.Err(); broken != nil {
		return nil, broken
	}
	return result, err
}

// prepare fixes the data and the ticket of a question about points.
func (s *session) prepare(p *plan) (err error) {
	if !p.ticketless {
		if s.data, s.ticket, err = p.sketch.unspentTicket(s.ctx, s.Ledger); err != nil {
			return err
		}
	} else {
		s.data = p.sketch.snapshot()
	}
	if err := s.data.checkPoints(); err != nil { // rows may have been deleted since the plan was made
		return err
	}
	s.dim = len(s.data.columns)
	// An honest list of cells is never longer than the points, bit for bit.
	const argumentBytes, mostBytes = 256 << 20, 1 << 50
	perPoint := float64(s.data.summary.Mask.Variables()/4 + 8*s.dim + 32)
	p.byteLimit = max(p.byteLimit, argumentBytes+int64(min(mostBytes, float64(s.data.summary.Points)*perPoint)))
	p.parts, err = s.data.partsNamed(s.Datasets)
	return err
}

var refusals = map[protocol.Cause]string{
	protocol.Unsupported: "the prover cannot answer this question",
	protocol.NoDataset:   "the prover does not have this data set; give it a copy, or name its copy with --dataset",
	protocol.OtherData:   "the prover has other data than was sketched; give it the same file, or name its copy with --dataset",
	protocol.BadData:     "the prover cannot use the data",
	protocol.OverLimit:   "the question is beyond the prover's limits",
	protocol.Busy:        "the prover is busy; ask again shortly",
	protocol.Failed:      "the prover failed",
}

// failure returns the verdict that an error stands for, or nil if the error is the user's.
func failure(err error) *Result {
	var (
		violation *protocol.Violation
		refusal   *protocol.Refusal
		broken    *linkError
	)
	switch {
	case errors.As(err, &violation):
		return &Result{Verdict: Rejected, Cause: violation.Check, Reason: violation.Reason}
	case errors.As(err, &refusal):
		return &Result{Verdict: Unanswered, Cause: string(refusal.Cause), Reason: fmt.Sprintf("%s (it says: %q)", refusals[refusal.Cause], refusal.Text)}
	case errors.As(err, &broken):
		return &Result{Verdict: Unanswered, Cause: broken.cause, Reason: broken.reason}
	case errors.Is(err, context.DeadlineExceeded):
		return &Result{Verdict: Unanswered, Cause: "timeout", Reason: "the proof did not finish before the deadline"}
	}
	return nil
}

// complete fills in what every result has.
func (s *session) complete(result *Result, elapsed time.Duration) {
	result.Question, result.Asked, result.Notes = s.Kind, s.asked(), append(s.notes(), result.Notes...)
	if result.Verdict != Rejected && result.Verdict != Unanswered {
		result.Cells, result.Proof = s.cells, s.proof
		if s.sketch == nil {
			result.Proof = "matrix"
		} else if s.Kind == "pca" {
			result.Proof = "moments"
		}
		if s.risk > 0 {
			result.ErrorLog2 = int(math.Ceil(math.Log2(s.risk)))
		}
	}
	if s.ch != nil {
		traffic := s.ch.Traffic()
		result.Cost.BytesReceived, result.Cost.BytesSent, result.Cost.RoundTrips = traffic.Received, traffic.Sent, traffic.Turns
	}
	result.Cost.WaitSeconds, result.Cost.CheckSeconds = s.link.waited.Seconds(), (elapsed - s.link.waited).Seconds()
	if s.sketch != nil {
		now := s.sketch.snapshot()
		result.Columns, result.Points, result.SkippedRows = s.data.columns, s.data.summary.Points, s.data.skipped
		result.TicketsLeft, result.Cost.SketchSeconds = len(now.tickets), now.readTime.Seconds()
		if file, err := s.sketch.MarshalBinary(); err == nil {
			result.Cost.SketchBytes = len(file)
		}
	}
}

func (s *session) trace(e Event) {
	if s.Trace != nil && s.ch.Err() == nil {
		traffic := s.ch.Traffic()
		e.BytesReceived, e.BytesSent = traffic.Received, traffic.Sent
		s.Trace(e)
	}
}

// traceAnswer reports what the prover claims, before anything is checked.
func (s *session) traceAnswer(answer *Answer) {
	s.trace(Event{Step: "answer", Text: "The prover sent its answer. Nothing is proven yet.", Answer: answer})
}

// riskDegree records a check that fails only at a root of a polynomial of this degree.
func (s *session) riskDegree(degree int) { s.risk += float64(degree) / (field.Modulus - 1) }

// readPoints reads a number of points, at most limit, and their coordinates.
func (s *session) readPoints(limit int) ([][]float64, error) {
	const mostNumbers = 1 << 25
	var points [][]float64
	for n := s.ch.Int(min(limit, mostNumbers/s.dim, cell.MaxCells)); n > 0 && s.ch.Err() == nil; n-- {
		points = append(points, s.ch.Floats(s.dim))
	}
	return points, s.ch.Err()
}

// proveBracket proves the cover by an answer, and returns the bounds on the optimum.
func (s *session) proveBracket(region shape.Region, lower, upper float64, answer *Answer, witnesses [][]float64) (*Bracket, error) {
	slabs := answer.slabs()
	rounding := bound.NewSlabRounding(slabs)
	bracket := &Bracket{lower, upper, bound.Tight(lower, upper)}
	if !bracket.Optimal && len(slabs) > 0 {
		s.observe = rounding.Add
	}
	if err := s.proveCover(region, witnesses); err != nil {
		return nil, err
	}
	switch {
	case bracket.Optimal:
	case len(slabs) > 0:
		bracket.Optimal = rounding.Optimal(lower, s.data.summary.Points)
		s.outlier = bound.Tight(lower+rounding.Largest(), upper)
	case s.Kind == "ball":
		bracket.Optimal = bound.BallsOptimal(lower, upper, [][]float64{answer.Center}, witnesses)
	case s.Exact:
		bracket.Optimal = bound.BallsOptimal(lower, upper, answer.Centers, witnesses)
	}
	return bracket, nil
}

// bracketed proves the cover by the prover's answer, which should be the best.
func (s *session) bracketed(region shape.Region, lower, upper float64, answer *Answer, witnesses [][]float64) (*Result, error) {
	bracket, err := s.proveBracket(region, lower, upper, answer, witnesses)
	if err != nil {
		return nil, err
	}
	result := &Result{Verdict: Verified, Bracket: bracket, Answer: answer, Witnesses: witnesses}
	if !bracket.Optimal {
		result.Verdict, result.Reason = Bounded, "the answer covers the data, but the prover did not show that it is the best one"+s.wayToNarrow()
	} else if !bound.Tight(lower, upper) {
		result.Reason = roundingGap(bracket)
	}
	return s.applyWithin(result), nil
}

func roundingGap(b *Bracket) string {
	return fmt.Sprintf("optimal only to within %.2g, which is the rounding of the data's coordinates", b.Upper-b.Lower)
}

// applyWithin replaces the question's own standard by the user's.
func (s *session) applyWithin(result *Result) *Result {
	if s.Within == 0 {
		return result
	}
	lower := shape.Exactly(result.Lower)
	if shape.Exactly(result.Upper).Cmp(lower.Add(lower.Mul(shape.Exactly(s.Within)))) > 0 {
		result.Verdict = Bounded
		result.Reason = fmt.Sprintf("every point is covered, but that is not shown to be within %.6g%% of the best%s", 100*s.Within, s.wayToNarrow())
	} else if result.Verdict == Bounded {
		result.Verdict, result.Reason = Verified, ""
	}
	return result
}

func (r request) asked() *Asked {
	asked := &Asked{Question: r.Question, Claimed: len(r.Claim) > 0 || r.ClaimedMatrix != nil, Files: []string{}}
	var checksums []string
	for _, source := range r.sources {
		switch source := source.(type) {
		case *Sketch:
			info := source.Info()
			asked.Files, checksums = append(asked.Files, info.Datasets...), append(checksums, info.Checksum)
		case *MatrixSketch:
			asked.Files, checksums = append(asked.Files, source.part.Name), append(checksums, fmt.Sprintf("%016x", source.checksum))
		}
	}
	asked.Claim, asked.Checksum = nil, strings.Join(checksums, " ")
	return asked
}

func (r request) notes() []string {
	notes := []string{}
	for _, source := range r.sources {
		switch source := source.(type) {
		case *Sketch:
			data := source.snapshot()
			if notes = append(notes, data.notes...); r.Metric == "haversine" && len(data.columns) == 2 {
				if metric, named, _ := shape.GlobeMetric(data.columns[0], data.columns[1]); named < 2 {
					notes = append(notes, fmt.Sprintf("%q is taken as the latitude, and %q as the longitude", data.columns[metric.Latitude()], data.columns[1-metric.Latitude()]))
				}
			}
		case *MatrixSketch:
			for _, note := range source.notes {
				notes = append(notes, source.part.Name+": "+note)
			}
		}
	}
	return notes
}
