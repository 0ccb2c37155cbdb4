package verifier

import (
	"context"

	"github.com/sketchproof/sketchproof/internal/sketch"
)

// A MatrixSketch is what the verifier keeps of a matrix. It answers any number of product and eigen
// questions, provided that no prover ever sees it. It does not change, and is safe for concurrent use.
type MatrixSketch struct{ matrix sketch.Matrix }

func (*MatrixSketch) isSource() {}

// MatrixOptions sets up a [MatrixSketch]. Any two sketches with the zero options can be multiplied.
type MatrixOptions struct {
	// Space is v, the most sums kept for each side. If it is below a product's inner dimension n,
	// the proof is about 2n/v times longer, and one factor's sketch must be made Like the other's.
	// The default is one sum for each row and each column.
	Space int
	// Like lends its secrets and its space to the new sketch.
	Like *MatrixSketch
}

// MatrixInfo describes a [MatrixSketch]. Nothing in it is secret.
type MatrixInfo = sketch.MatrixInfo

// Info describes the sketch.
func (m *MatrixSketch) Info() MatrixInfo { return m.matrix.Info() }

// MarshalBinary returns the sketch file. It holds the secrets: keep it from the prover.
func (m *MatrixSketch) MarshalBinary() ([]byte, error) { return m.matrix.MarshalBinary() }

// SketchMatrix reads a matrix once. The sketch serves eigen, and either side of a product.
func SketchMatrix(ctx context.Context, in Input, o MatrixOptions) (*MatrixSketch, error) {
	var like *sketch.Matrix
	if o.Like != nil {
		like = &o.Like.matrix
	}
	m, err := sketch.ReadMatrix(ctx, in, o.Space, like)
	if err != nil {
		return nil, err
	}
	return &MatrixSketch{*m}, nil
}

// SketchFactors reads the factors of one product. It is faster than two calls of [SketchMatrix], and
// the sketches are smaller, but each serves only its own side. A space of 0 balances the sketches
// against the proof.
func SketchFactors(ctx context.Context, a, b Input, space int) (left, right *MatrixSketch, err error) {
	first, second, err := sketch.ReadFactors(ctx, a, b, space)
	if err != nil {
		return nil, nil, err
	}
	return &MatrixSketch{*first}, &MatrixSketch{*second}, nil
}
