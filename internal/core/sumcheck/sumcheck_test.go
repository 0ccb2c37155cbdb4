package sumcheck

import (
	"errors"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

func elements(values ...int64) (all []field.Element) {
	for _, v := range values {
		all = append(all, field.FromInt(v))
	}
	return all
}

func TestRound(t *testing.T) {
	// X²·Y + 5, whose sum over the cube is 21.
	message, at := elements(5, 5, 0, 5, 6, 0, 0, 1, 0), elements(3, 7)
	if next, err := Round(field.FromInt(21), message, 2, at); err != nil || next != field.FromInt(68) {
		t.Errorf("got %s, %v", next.String(), err)
	}
	if _, err := Round(field.FromInt(22), message, 2, at); err == nil {
		t.Error("a false sum passed")
	}
	_, err := Round(field.FromInt(21), message, 2, at[:1])
	if violation, ok := errors.AsType[*protocol.Violation](err); !ok || violation.Check != "length" {
		t.Errorf("a message of the wrong length gave %v", err)
	}
	// X³ = X + X·(X−1)·(1 + X).
	if Evaluate(elements(0, 1, 1, 1), 3, elements(4)) != field.FromInt(64) {
		t.Error("4³ is not 64")
	}
}
