// Package sumcheck is the verifier's side of the sum-check protocol.
//
// A round binds g variables at once. Its message is a polynomial of degree at
// most k in each, as (k+1)^g coordinates. In one variable the basis is
//
//	P(X) = c₀·(1−X) + c₁·X + X·(X−1)·(c₂ + c₃·X + … + c_k·X^(k−2))
//
// so c₀ = P(0), c₁ = P(1), and for k = 2, c₂ is the leading coefficient. In g
// variables it is the tensor product, with the first variable as the most
// significant digit of the index.
package sumcheck

import (
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Size returns the number of elements in a round's message.
func Size(degree, variables int) int {
	size := 1
	for range variables {
		size *= degree + 1
	}
	return size
}

// Rounds describes one run. Each round binds the variables from Start(end) up to end,
// beginning with the last ones.
type Rounds struct {
	Variables, Degree int
	Start             func(end int) int
	// Challenge returns the values of those variables, which the prover must not know yet.
	Challenge func(start, end int) []field.Element
	// Passed, unless nil, is told of each round.
	Passed func()
}

// Verify reduces a claim about a sum over the Boolean cube to the claim that it
// returns, about the summand at the challenges. It reveals all but the last round's.
func Verify(ch *protocol.Channel, claim field.Element, r Rounds) (_ field.Element, err error) {
	for end := r.Variables; end > 0; {
		start := r.Start(end)
		message := ch.Elements(Size(r.Degree, end-start))
		if err := ch.End(); err != nil {
			return claim, err
		}
		challenges := r.Challenge(start, end)
		if claim, err = Round(claim, message, r.Degree, challenges); err != nil {
			return claim, err
		}
		if r.Passed != nil {
			r.Passed()
		}
		if end = start; end > 0 {
			ch.PutElements(challenges...)
			_ = ch.Flush() // the next read reports the error
		}
	}
	return claim, nil
}

// Round checks that message sums to claim over the Boolean cube, and returns its
// value at the challenges: the claim that remains. If claim was false, and the
// prover did not know the challenges, then so is the result, except with
// probability degree·len(challenges)/p.
func Round(claim field.Element, message []field.Element, degree int, challenges []field.Element) (field.Element, error) {
	if len(message) != Size(degree, len(challenges)) {
		return field.Element{}, protocol.Reject("length", "a round of the sum-check has the wrong length")
	}
	if Sum(message, degree) != claim {
		return field.Element{}, protocol.Reject("sumcheck-round", "a round of the sum-check does not add up to the claim before it")
	}
	return Evaluate(message, degree, challenges), nil
}

// Sum adds up a message's polynomial over the Boolean cube.
func Sum(message []field.Element, degree int) field.Element {
	if len(message) == 1 {
		return message[0]
	}
	n := len(message) / (degree + 1)
	return field.Add(Sum(message[:n], degree), Sum(message[n:2*n], degree))
}

// Evaluate returns the value of a message's polynomial at a point.
func Evaluate(message []field.Element, degree int, at []field.Element) field.Element {
	if len(at) == 0 {
		return message[0]
	}
	n, x := len(message)/(degree+1), at[0]
	coordinate := func(i int) field.Element { return Evaluate(message[i*n:(i+1)*n], degree, at[1:]) }
	var bend field.Element
	for i := degree; i >= 2; i-- {
		bend = field.Add(field.Mul(bend, x), coordinate(i))
	}
	c0 := coordinate(0)
	slope := field.Add(field.Sub(coordinate(1), c0), field.Mul(bend, field.Sub(x, field.One)))
	return field.Add(c0, field.Mul(x, slope))
}
