package verifier

import (
	"context"

	"github.com/sketchproof/sketchproof/internal/core/hashtree"
	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/internal/session"
	"github.com/sketchproof/sketchproof/internal/sketch"
)

type (
	// SealInfo describes a seal.
	SealInfo = sketch.SealInfo
	// SealUsed names the seal that a result is about.
	SealUsed = model.SealUsed
	// A View asks a seal for a map of a box, at a grain for each column.
	View = hashtree.View
	// CheckOptions say which data a saved proof must be about, and what to keep of it.
	CheckOptions = session.CheckOptions
)

// A Seal is the root of a hash tree over a table of points. It answers any number of questions,
// each in one round trip. It holds no secret, and never changes.
//
// Make one with [NewSeal], [Sketch.Seal] or [Open].
type Seal sketch.Seal

func (*Seal) isSource() {}

func (s *Seal) seal() *sketch.Seal { return (*sketch.Seal)(s) }

// NewSeal reads files as one data set, and seals it. It holds their rows in memory to sort them,
// which [Sketch.Seal] does not. Show the notes to the user.
func NewSeal(ctx context.Context, inputs ...Input) (_ *Seal, notes []string, _ error) {
	seal, notes, err := sketch.SealInputs(ctx, inputs...)
	return (*Seal)(seal), notes, err
}

// Seal seals the sketch's data, which the prover streams back in order. It spends no ticket, and
// its memory does not grow with the rows. The seal is nil unless the verdict is Verified.
func (s *Sketch) Seal(ctx context.Context, o Options) (*Seal, *Result, error) {
	seal, result, err := session.MakeSeal(ctx, s.points(), o)
	return (*Seal)(seal), result, err
}

// Info describes the seal.
func (s *Seal) Info() SealInfo { return s.seal().Info() }

// MarshalBinary returns the seal file, which is public.
func (s *Seal) MarshalBinary() ([]byte, error) { return s.seal().MarshalBinary() }

// Check checks a file that Options.SaveProof received, with no prover. It must be about the
// reader's own seal, unless that is nil. With neither that nor an ID, the result holds only for
// whatever data has the seal in the file, and says so.
//
// A false proof ends in a result. An error means that the file could not be read.
func Check(ctx context.Context, proof []byte, own *Seal, o CheckOptions) (*Result, error) {
	return session.Check(ctx, proof, own.seal(), o)
}
