package verifier

import (
	"context"

	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/internal/session"
	"github.com/sketchproof/sketchproof/internal/sketch"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

type (
	// SketchOptions set up a sketch.
	SketchOptions = sketch.Options
	// An Input is a data file, in any format of docs/files.md.
	Input = sketch.Input
	// A Scaling replaces the value x of column j by (x − Mean[j])/Scale[j].
	Scaling = protocol.Scaling
	// A Row is where a point stands in a file.
	Row = model.Row
	// A Report says what was read from a file.
	Report = sketch.Report
	// Info is the public description of a sketch.
	Info = sketch.Info
	// A Ledger remembers spent tickets, so that no copy of a sketch uses one again.
	Ledger = sketch.Ledger
)

var (
	// ErrNoTicket means that a sketch has answered as many questions as it can.
	ErrNoTicket = sketch.ErrNoTicket
	// ErrNotSketch means that the bytes given to [Open] do not begin as a sketch does.
	ErrNotSketch = sketch.ErrNotSketch
	// ErrNotSplittable means that a file cannot be read in shares.
	ErrNotSplittable = sketch.ErrNotSplittable
	// ErrOtherData means that the files given to [Sketch.Refill] do not hold the sketch's points.
	ErrOtherData = sketch.ErrOtherData
)

// A Sketch is all that the verifier keeps of a table of points. It holds no rows,
// and its size does not depend on their number. Rows may come in any order, and a
// negative weight deletes; the user promises that no point ends below zero.
//
// It is safe for concurrent use. Make one with [NewSketch] or [Open].
type Sketch sketch.Points

func (*Sketch) isSource() {}

func (s *Sketch) points() *sketch.Points { return (*sketch.Points)(s) }

// NewSketch returns a sketch of no points, with fresh secrets.
func NewSketch(o SketchOptions) (*Sketch, error) {
	points, err := sketch.New(o)
	return (*Sketch)(points), err
}

// Read adds the rows of a file, on all cores. After an error, s is unchanged.
func (s *Sketch) Read(ctx context.Context, in Input) (Report, error) { return s.points().Read(ctx, in) }

// ReadAll reads several files as one data set: some may be empty, and Standardize
// takes in all of them. After an error, s is unchanged.
func (s *Sketch) ReadAll(ctx context.Context, inputs ...Input) ([]Report, error) {
	return s.points().ReadAll(ctx, inputs...)
}

// Add adds points from memory. Nil weights are all 1. Each call builds tables
// from the secrets, so give it many points at once. After an error, s is unchanged.
func (s *Sketch) Add(points [][]float64, weights []int64) error {
	return s.points().Add(points, weights)
}

// Blank returns a sketch of no points that has the same secrets. Another thread
// or worker can read a part of the data into it, for [Sketch.Merge] to add.
func (s *Sketch) Blank() *Sketch { return (*Sketch)(s.points().Blank()) }

// Merge adds the points of a sketch that came from [Sketch.Blank]. After an error, s is unchanged.
func (s *Sketch) Merge(part *Sketch) error { return s.points().Merge(part.points()) }

// Info describes the sketch.
func (s *Sketch) Info() Info { return s.points().Info() }

// MarshalBinary returns the sketch file. It holds the secrets: keep it from the prover.
func (s *Sketch) MarshalBinary() ([]byte, error) { return s.points().MarshalBinary() }

// Discard removes a ticket, and reports whether the sketch had it.
func (s *Sketch) Discard(id string) bool { return s.points().Discard(id) }

// Refill replaces the tickets with fresh ones, made from the data read again: as
// many as given, or for 0 as many as before. It keeps them only if the data has the
// sketch's fingerprint. Inputs that pick no columns are read as the sketched files were.
func (s *Sketch) Refill(ctx context.Context, tickets int, inputs ...Input) error {
	return s.points().Refill(ctx, tickets, inputs...)
}

// LookUp adds to a result the rows at which its witnesses and its counterexample stand in
// the sketched files, which it reads again. Those rows are not proven.
func (s *Sketch) LookUp(ctx context.Context, result *Result, inputs ...Input) error {
	return s.points().Snapshot().LookUp(ctx, result, inputs...)
}

// RefillFrom is [Sketch.Refill] with the data streamed back by the prover. The
// verdict is Verified if the sketch has its new tickets.
func (s *Sketch) RefillFrom(ctx context.Context, tickets int, o Options) (*Result, error) {
	return session.Refill(ctx, s.points(), tickets, o)
}
