package prove

import (
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/server/linalg"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// proveRegress sends the moments alone. The verifier solves for the fit, so the prover never learns the target.
func proveRegress(s *session) error {
	if err := s.ch.End(); err != nil || s.sealed() { // a seal holds them
		return err
	}
	if s.data.Dim > matrix.MaxPCAColumns {
		return protocol.Reject("limit", "the moments need at most %d columns", matrix.MaxPCAColumns)
	}
	if err := s.reserve(linalg.MomentsBytes(s.data.Dim)); err != nil {
		return err
	}
	_, err := s.proveMoments()
	return err
}
