// Package rounds is the prover's side of the sum-check that package sumcheck describes.
package rounds

import (
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A Sum is a polynomial whose variables are bound from the last to the first.
type Sum struct {
	Variables int
	// Start returns the first variable of the round that ends before variable end.
	Start func(end int) int
	// Message returns the polynomial in the variables from start to end.
	Message func(start, end int) []field.Element
	// Bind sets them.
	Bind func(start int, challenges []field.Element) error
	// Secret means that the verifier keeps the last challenges, and the turn stays open.
	Secret bool
}

// Prove runs the rounds, and returns the challenges by variable.
func (s Sum) Prove(ch *protocol.Channel) ([]field.Element, error) {
	point := make([]field.Element, s.Variables)
	for end := s.Variables; end > 0; {
		start := s.Start(end)
		if ch.PutElements(s.Message(start, end)...); start == 0 && s.Secret {
			break
		}
		challenges, err := Coins(ch, end-start)
		if err == nil {
			err = s.Bind(start, challenges)
		}
		if err != nil {
			return nil, err
		}
		copy(point[start:], challenges)
		end = start
	}
	return point, ch.Err()
}

// Coins ends the prover's turn, and returns the n coins that make up the verifier's.
func Coins(ch *protocol.Channel, n int) ([]field.Element, error) {
	_ = ch.Flush() // End reports the error
	coins := ch.Elements(n)
	return coins, ch.End()
}
