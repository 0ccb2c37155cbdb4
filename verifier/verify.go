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
	"context"

	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/internal/session"
	"github.com/sketchproof/sketchproof/internal/sketch"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// These types are defined in internal packages, where "go doc" shows their fields.
type (
	// A Question is what the user wants proven.
	Question = model.Question
	// Options say how to reach the prover, and what to keep of a proof.
	Options = session.Options
	// A Conn carries the frames of one session.
	Conn = protocol.Conn
	// A MatrixOutput receives a product, eigenvectors or principal components.
	MatrixOutput = session.MatrixOutput
	// An Event reports a step of a running proof. Nothing in it is proven.
	Event = model.Event

	// A Result holds only what is proven: a rejected or unanswered one has no answer.
	Result = model.Result
	// A Verdict is the outcome of a question.
	Verdict = model.Verdict
	// Asked is a question, and the data that it was about.
	Asked = model.Asked
	// An Answer holds the fields that belong to its question.
	Answer = model.Answer
	// A Bracket states that Lower ≤ optimum ≤ Upper.
	Bracket = model.Bracket
	// A Slab is the set of points x with Low ≤ ⟨Normal, x⟩ ≤ High.
	Slab = model.Slab
	// A MatrixEntry compares a claim with the proven product at one place.
	MatrixEntry = model.MatrixEntry
	// A Cell is a closed box, and a number of points that are proven to lie in it.
	Cell = model.Cell
	// A Histogram counts every point by its proven distance.
	Histogram = model.Histogram
	// Cost is what a question took.
	Cost = model.Cost

	// A UsageError is a mistake that the user can mend. It has a Cause, and the name
	// of the Option that would help. Messages name options between backticks.
	UsageError = usage.Error
)

// The verdicts.
const (
	Verified   = model.Verified   // what was asked is proven
	Rejected   = model.Rejected   // the proof failed, or the prover broke the protocol
	Unanswered = model.Unanswered // the prover is unreachable, refused, timed out, or has other data
	Refuted    = model.Refuted    // the user's claim is proven false
	Bounded    = model.Bounded    // the bracket is proven, but is wider than was asked
)

// A Source is what a question is about: a [*Sketch], a [*Seal] or a [*MatrixSketch].
type Source interface {
	MarshalBinary() ([]byte, error)
	isSource()
}

// Verify asks a question about a sketch or a seal, or about two sketches for a product.
//
// Whatever the prover does ends in a result. An error means that the question
// could not be put: it is malformed, no ticket is left ([ErrNoTicket]), the
// ledger failed, or ctx was cancelled.
func Verify(ctx context.Context, q Question, o Options, sources ...Source) (*Result, error) {
	r := session.Request{Question: q, Options: o}
	for _, source := range sources {
		if s, ok := source.(*Sketch); ok && s != nil {
			r.Points = append(r.Points, s.points())
		} else if m, ok := source.(*MatrixSketch); ok && m != nil {
			r.Matrices = append(r.Matrices, &m.matrix)
		} else if s, ok := source.(*Seal); ok && s != nil {
			r.Seals = append(r.Seals, s.seal())
		}
	}
	return r.Verify(ctx)
}

// Open reads a sketch file, of points or of a matrix, or a seal file.
func Open(data []byte) (Source, error) {
	if sketch.SealFile.Begins(data) {
		seal, err := sketch.OpenSeal(data)
		if err != nil {
			return nil, err
		}
		return (*Seal)(seal), nil
	}
	opened, err := sketch.Open(data)
	if err != nil {
		return nil, err
	}
	if m, ok := opened.(*sketch.Matrix); ok {
		return &MatrixSketch{*m}, nil
	}
	return (*Sketch)(opened.(*sketch.Points)), nil
}
