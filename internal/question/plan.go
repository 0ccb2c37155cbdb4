package question

import (
	"math"

	"github.com/sketchproof/sketchproof/internal/census"
	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/fold"
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Asking is a question, and what is public about its data.
type Asking struct {
	model.Question
	// Columns and Points describe a table.
	Columns []string
	Points  int64
	// HasMoments and Labelled mean that the census can prove the moments, and the rows' labels.
	HasMoments, Labelled bool
	// Picture means that the census's cells are to be drawn.
	Picture bool
	// Matrices are the sketches of a question about matrices.
	Matrices []*fold.Sketch

	// ClaimedMatrix, unless nil, reads the user's claim, of at most limit entries.
	ClaimedMatrix func(limit int) (*matrix.Dense, error)
	// ClaimedTable, unless nil, is the same file as a table. If both are set, it counts only if it names the data's columns.
	ClaimedTable *Table
	// Output starts on the matrix that the answer yields. Kept means that it goes anywhere,
	// and Binary that its whole numbers have only 64 bits.
	Output       func(rows, columns int, integers bool) Rows
	Kept, Binary bool
}

// A Plan is a question that is fit to be asked.
type Plan struct {
	// Wire is the question's name on the wire, and Put, unless nil, writes its own values.
	Wire string
	Put  func(*protocol.Channel)
	// Check reads the prover's reply to its end.
	Check func(Proof) (*model.Result, error)
	// Bytes is the most that the prover may send, beside a census.
	Bytes int64
	// Seconds is how long the prover may search.
	Seconds float64
	Notes   []string
	// Directions is how many scores a row of the roll would have, or 0 if the roll does not serve.
	// Labels means that the answer has them, which only the roll proves.
	Directions int
	Labels     bool
	// Fallback, unless nil, is asked of a prover that is too old for this plan.
	Fallback *Plan
}

// A Proof is all that a check sees: the prover's messages, and a census of the data.
type Proof struct {
	*protocol.Channel
	*census.Log
	Census census.Census
}

// claims reports the prover's answer, before anything is checked.
func (p Proof) claims(answer *model.Answer) {
	p.Trace(model.Event{Step: "answer", Text: "The prover sent its answer. Nothing is proven yet.", Answer: answer})
}

// points reads a number of points, at most limit, and their coordinates.
func (p Proof) points(limit, dim int) ([][]float64, error) {
	const mostNumbers = 1 << 25
	var points [][]float64
	for n := p.Int(min(limit, mostNumbers/dim, cell.MaxCells)); n > 0 && p.Err() == nil; n-- {
		points = append(points, p.Floats(dim))
	}
	return points, p.Err()
}

// putBudget writes the budget, in milliseconds.
func (a Asking) putBudget(ch *protocol.Channel) {
	ch.PutUint(uint64(math.Ceil(a.BudgetSeconds * 1000)))
}

// proofLimit is the most bytes that so many exact numbers, each with a float beside it, can take.
func proofLimit(numbers int64) int64 { return 1<<20 + numbers*(matrix.MaxEncoded+9) }

// Rows receive a matrix as it arrives, before it is proven.
type Rows interface {
	// Set puts an entry into the current row, and returns how far it is from the float that stands for it.
	Set(j int, entry *matrix.Exact) (distance float64)
	EndRow()
	// Put writes a whole row.
	Put(values []float64)
	// Close follows the proof, and returns the first error.
	Close() error
}
