package claim

import (
	"errors"
	"testing"

	"github.com/sketchproof/sketchproof/shared/protocol"
)

func TestAnInvalidClaimOnTheWireIsRejected(t *testing.T) {
	near, far := protocol.Pipe()
	ch := protocol.NewChannel(t.Context(), near, 0)
	Claim{Centers: [][]float64{{1, 2}}, Radius: -1}.Put(ch)
	if err := ch.Flush(); err != nil {
		t.Fatal(err)
	}
	_, err := Read(protocol.NewChannel(t.Context(), far, protocol.MaxFrame), 2, false)
	if violation, ok := errors.AsType[*protocol.Violation](err); !ok || violation.Check != "claim" {
		t.Errorf("got %v", err)
	}
}
