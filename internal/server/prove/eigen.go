package prove

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/linalg"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Eigenpairs is the step that holds the solver's result.
type Eigenpairs struct {
	linalg.Pairs
	// Multiplied, unless nil, is multiplied by the matrix in place of the vectors that are sent.
	Multiplied []float64
}

// Residual is the step that holds the largest residual that the prover claims.
type Residual float64

func proveEigen(s *session) error {
	space, asked := s.ch.Int(matrix.MaxSpace), s.readMatrixSummary()
	n := asked.rows
	k := s.ch.Int(matrix.MaxPairs(n))
	if err := cmp.Or(s.ch.Err(), checkProductSize(asked, k, space)); err != nil {
		return err
	}
	if asked.columns != n {
		return protocol.Reject("limit", "the matrix is not square")
	}
	if s.ch.Bool() {
		return s.multiplyClaim(asked, k, space)
	}
	which, epsilon, budget := matrix.Which(s.ch.Int(int(matrix.Magnitude))), s.ch.Float(), s.readBudget()
	if err := s.ch.End(); err != nil {
		return err
	}
	loaded, err := s.loadMatrices(asked)
	if err != nil {
		return err
	}
	if err := s.reserve(linalg.EigenBytes(n, k)); err != nil {
		return err
	}
	a, size := loaded[0], loaded[0].Size()
	pairs, err := linalg.Eigen(s.ctx, a, linalg.EigenTask{
		K: k, Which: which, Graded: size.Peak > 1e4*size.Floor, Deadline: time.Now().Add(budget),
		Residual: func(values []float64) float64 { return cmp.Or(epsilon, strictestResidual(values, size)) / 2 },
	})
	if err != nil {
		return err
	}
	if !shape.Finite(pairs.Values...) {
		return errEigenvalueOverflows
	}
	return s.putEigenpairs(a, &Eigenpairs{Pairs: pairs}, space)
}

// strictestResidual is a residual that the verifier's default accepts for all of the values.
func strictestResidual(values []float64, size matrix.Size) float64 {
	tolerances, zero := matrix.DefaultResiduals(values, size)
	for j, value := range values {
		if math.Abs(value) < zero/2 {
			tolerances[j] = max(tolerances[j], zero/2)
		}
	}
	return slices.Min(tolerances)
}

var errEigenvalueOverflows = protocol.Refuse(protocol.BadData, "an eigenvalue is beyond float64: scale the matrix down")

func (s *session) putEigenpairs(a *linalg.Matrix, step *Eigenpairs, space int) error {
	if s.show(step); step.Multiplied == nil {
		step.Multiplied = step.Vectors
	}
	k := len(step.Values)
	s.ch.PutFloats(step.Values...)
	sums := make([]matrix.Pair, k)
	err := s.putProduct(a, linalg.Dense(a.Rows, k, step.Multiplied), space, func(row *ProductRow) {
		s.ch.PutFloats(step.Vectors[row.Index*k:][:k]...)
		for j := range sums {
			sums[j].Add(step.Multiplied[row.Index*k+j], row.Entry(j))
		}
	})
	if err != nil {
		return err
	}
	var worst Residual
	for j, value := range step.Values {
		if sums[j].SquaredNorm() > 0 {
			worst = max(worst, Residual(sums[j].Residual(value)))
		}
	}
	if math.IsInf(float64(worst), 0) {
		return errEigenvalueOverflows
	}
	s.show(&worst)
	s.ch.PutFloats(float64(worst))
	return nil
}

// multiplyClaim sends the matrix times the verifier's vectors.
func (s *session) multiplyClaim(asked matrixSummary, k, space int) error {
	var vectors []float64 // grows only as fast as bytes arrive
	for i := 0; i < asked.rows && s.ch.Err() == nil; i++ {
		if err := s.reserve(linalg.DenseEntryBytes * int64(k)); err != nil {
			return err
		}
		vectors = append(vectors, s.ch.Floats(k)...)
	}
	if err := s.ch.End(); err != nil {
		return err
	}
	loaded, err := s.loadMatrices(asked)
	if err != nil {
		return err
	}
	return s.putProduct(loaded[0], linalg.Dense(asked.rows, k, vectors), space, nil)
}
