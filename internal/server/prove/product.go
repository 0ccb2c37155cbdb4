package prove

import (
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

func proveProduct(s *session) error {
	space, a, b := s.ch.Int(matrix.MaxSpace), s.readMatrixSummary(), s.readMatrixSummary()
	if err := s.ch.End(); err != nil {
		return err
	}
	if a.columns != b.rows {
		return protocol.Reject("limit", "the shapes do not match")
	}
	if err := checkProductSize(a, b.columns, space); err != nil {
		return err
	}
	factors, err := s.loadMatrices(a, b)
	if err != nil {
		return err
	}
	return s.putProduct(factors[0], factors[1], space, nil)
}
