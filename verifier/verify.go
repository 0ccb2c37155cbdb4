// Package verifier checks answers about a data set from a small sketch of it.
//
// Make a [Sketch] with [NewSketch] and [Sketch.Read]; the data is not needed
// again. [Verify] then puts a [Question] to an untrusted prover that has its own
// copy, and returns a [Result] that holds only what was proven.
//
// A sketch is secret: whoever sees it can forge proofs. The package opens no
// files or sockets, and runs unchanged in WebAssembly. Package remote dials a prover.
package verifier

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A Conn carries the frames of one session.
type Conn = protocol.Conn

// A Source is what a question is about: a [*Sketch] or a [*MatrixSketch].
type Source interface {
	MarshalBinary() ([]byte, error)
	isSource()
}

// Options say how to reach the prover, and what to keep of a proof.
type Options struct {
	// Dial opens a session, with a context that ends with it. It is called again if
	// another verifier takes the ticket first.
	Dial func(context.Context) (Conn, error)
	// Datasets name the prover's files. The default is the names of the sketched files.
	Datasets []string
	// Ledger records spent tickets. The default lasts only as long as the process,
	// so a program that saves sketches must give one that is durable.
	Ledger Ledger
	// Timeout limits the whole proof. The default is ten minutes more than the question's budget.
	Timeout time.Duration
	// Picture asks for cells that are fine enough to draw, and keeps them in the result.
	Picture bool
	// Trace is told of each step as it passes.
	Trace func(Event)

	// ClaimedMatrix is a result from elsewhere to check: a product, eigenvectors in
	// its columns, or principal components in its rows.
	ClaimedMatrix *Input
	// Output receives the matrix that a product, eigen or pca question yields.
	Output *MatrixOutput
}

// A request is a question as the user put it.
type request struct {
	Question
	Options
	sources []Source
}

// A plan is a question that is fit to be asked.
type plan struct {
	// kind names the question on the wire.
	kind string
	// sketch is the data of a question about points. Its summary is sent before params.
	sketch     *Sketch
	ticketless bool
	// parts and byteLimit are for questions that have no point sketch.
	parts     []protocol.Part
	byteLimit int64
	// params, unless nil, writes the question's own values.
	params func(*protocol.Channel)
	// check reads the prover's reply to its end. An error that comes neither
	// from the prover nor from the link is returned by Verify as it is.
	check func(*session) (*Result, error)
}

// Verify asks a question about a sketch, or about two for a product.
//
// Whatever the prover does ends in a result. An error means that the question
// could not be put: it is malformed, no ticket is left ([ErrNoTicket]), the
// ledger failed, or ctx was cancelled.
func Verify(ctx context.Context, q Question, o Options, sources ...Source) (*Result, error) {
	r := request{q, o, sources}
	p, err := r.plan(ctx)
	if err != nil {
		return nil, err
	}
	result, err := r.ask(ctx, p)
	if err != nil {
		return nil, err
	}
	for i, source := range sources {
		if m, ok := source.(*MatrixSketch); ok && slices.Index(sources, source) == i {
			result.Cost.SketchBytes += m.encodedLength()
			result.Cost.SketchSeconds += m.seconds
		}
	}
	return result, nil
}

func (r request) plan(ctx context.Context) (plan, error) {
	if err := r.checkOptions(); err != nil {
		return plan{}, err
	}
	switch r.Kind {
	case "count", "point":
		return planCount(r)
	case "product":
		return planProduct(ctx, r)
	case "eigen":
		return planEigen(ctx, r)
	case "pca":
		return planPCA(ctx, r)
	}
	switch {
	case len(r.Claim) > 0:
		return planClaim(r)
	case r.Kind == "ball":
		return planBall(r)
	case r.Kind == "width":
		return planWidth(r)
	case r.Kind == "kslab":
		return planKSlab(r)
	case r.Exact:
		return planExactKCenter(r)
	}
	return planKCenter(r)
}

// sketch returns the one point sketch that the question is about.
func (r request) sketch() (*Sketch, error) {
	if len(r.sources) != 1 {
		return nil, fmt.Errorf("%s takes one sketch, not %d: several files go into one sketch", r.Kind, len(r.sources))
	}
	s, ok := r.sources[0].(*Sketch)
	if !ok || s == nil {
		return nil, fmt.Errorf("%s needs a sketch of points: sketch the file without --matrix", r.Kind)
	}
	return s, s.snapshot().checkPoints()
}

func (c contents) checkPoints() error {
	switch points := c.summary.Points; {
	case points < 0:
		return fmt.Errorf("a point is deleted more often than it is inserted (the weights add up to %d): remove the extra deletions", points)
	case points == 0:
		return errors.New("the data has no points: every row is missing a value or is deleted")
	}
	return nil
}

const (
	defaultBudget  = 30 * time.Second
	longestBudget  = 24 * time.Hour
	defaultTimeout = 10 * time.Minute
)

// budget is how long the prover may search.
func (r request) budget() time.Duration {
	return cmp.Or(time.Duration(math.Ceil(r.BudgetSeconds*1000))*time.Millisecond, defaultBudget)
}

// putBudget writes the budget, in milliseconds.
func (r request) putBudget(ch *protocol.Channel) { ch.PutUint(uint64(r.budget().Milliseconds())) }
