package prove

import (
	"github.com/sketchproof/sketchproof/internal/core/claim"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// A problem asks for the smallest shapes that cover the data. It reads its own
// values and ends the verifier's turn. The solver is for use if there is no error.
type problem func(*session) (solver, error)

// A solver writes a problem's shapes and their lower bound, and returns them with the
// bound's witnesses. Against a claim, it may leave out shapes that the bound does not need.
type solver func(claimed bool) (shapes claim.Claim, witnesses [][]float64, err error)

// covering answers a problem, and then proves that its shapes cover the data.
func covering(p problem) func(*session) error {
	return func(s *session) error {
		send, err := p(s)
		if err != nil {
			return err
		}
		shapes, witnesses, err := send(false)
		if err != nil {
			return err
		}
		return s.proveCover(shard.Region{Shapes: shapes}, witnesses)
	}
}
