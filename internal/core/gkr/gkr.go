// Package gkr is the verifier's side of the Goldwasser–Kalai–Rothblum protocol,
// in its data-parallel form: it checks the sum of the outputs of 2ⁿ copies of one
// layered circuit, in time linear in n and in the size of one copy.
//
// Each wire is a function of the copy c ∈ {0,1}ⁿ, and Ṽ is its multilinear
// extension. A first sum-check turns the sum into a claim about the output at
// one point. Then, for each layer from the output down, a claim about a weighted
// sum of its gates at a point z,
//
//	Σ_g w_g·Ṽ_g(z) = Σ_c eq(z, c)·Σ_g w_g·op_g(Ṽ_left(c), Ṽ_right(c)),
//
// becomes by sum-check a claim about the wires below at a new point. The prover
// states their values there, and fresh weights join them into one claim. The
// verifier evaluates the inputs itself. All coins are public.
//
// Points are ordered as for [field.Basis], and are bound from the last variable.
package gkr

import (
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/sumcheck"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Op is what a gate computes.
type Op int

// The operations.
const (
	Mul Op = iota
	Add
)

// A Gate combines two wires of the layer before it.
type Gate struct {
	Op          Op
	Left, Right int
}

// Apply returns the gate's output for the values of its two wires.
func (g Gate) Apply(left, right field.Element) field.Element {
	if g.Op == Add {
		return field.Add(left, right)
	}
	return field.Mul(left, right)
}

// A Circuit is 2^Variables copies of some layers of gates. The first layer reads
// the inputs, and the last has one gate.
type Circuit struct {
	Variables int
	Inputs    int
	Layers    [][]Gate
}

const (
	// SumVariables is the most variables that a round of the first sum-check binds.
	SumVariables = 6
	// LayerDegree is the degree of a layer's rounds, which bind one variable each.
	LayerDegree = 3
)

// Chances bounds the number of coin values that let a false sum pass: Verify
// accepts one with probability at most Chances/p.
func (c Circuit) Chances() int {
	return c.Variables + len(c.Layers)*(LayerDegree*c.Variables+1)
}

// Verify checks that the outputs of all copies add up to sum. inputs returns the
// multilinear extension of each input wire at a point. Verify starts and ends
// within a turn of the prover.
func Verify(ch *protocol.Channel, circuit Circuit, sum field.Element, inputs func(point []field.Element) []field.Element) error {
	point, claim, err := reduce(ch, sum, circuit.Variables, 1, SumVariables)
	if err != nil {
		return err
	}
	weights := []field.Element{field.One}
	for layer := len(circuit.Layers) - 1; ; layer-- {
		above := point
		if point, claim, err = reduce(ch, claim, circuit.Variables, LayerDegree, 1); err != nil {
			return err
		}
		explains := func(wires []field.Element) bool {
			return claim == field.Mul(equal(above, point), weigh(circuit.Layers[layer], weights, wires))
		}
		if layer == 0 {
			if !explains(inputs(point)) {
				return protocol.Reject("gkr-input", "the GKR proof is about other inputs than the circuit's")
			}
			return nil
		}
		wires := ch.Elements(len(circuit.Layers[layer-1]))
		if err := ch.End(); err != nil {
			return err
		}
		if !explains(wires) {
			return protocol.Reject("gkr-layer", "a layer of the GKR proof does not follow from the layer below it")
		}
		if weights, err = challenge(ch, len(wires)); err != nil {
			return err
		}
		claim = field.Element{}
		for i, wire := range wires {
			claim = field.Add(claim, field.Mul(weights[i], wire))
		}
	}
}

// reduce runs a sum-check, and returns its point and the claim that remains there.
func reduce(ch *protocol.Channel, claim field.Element, variables, degree, perRound int) ([]field.Element, field.Element, error) {
	point := make([]field.Element, variables)
	var latest []field.Element
	claim, err := sumcheck.Verify(ch, claim, sumcheck.Rounds{
		Variables: variables, Degree: degree,
		Start: func(end int) int { return max(end-perRound, 0) },
		Challenge: func(start, end int) []field.Element {
			latest = field.Random(end - start)
			copy(point[start:], latest)
			return latest
		},
	})
	if err == nil && variables > 0 {
		ch.PutElements(latest...)
		err = ch.Flush()
	}
	return point, claim, err
}

func challenge(ch *protocol.Channel, n int) ([]field.Element, error) {
	coins := field.Random(n)
	ch.PutElements(coins...)
	return coins, ch.Flush()
}

// weigh returns Σ_g weights_g·op_g(wires).
func weigh(gates []Gate, weights, wires []field.Element) field.Element {
	var sum field.Element
	for g, gate := range gates {
		sum = field.Add(sum, field.Mul(weights[g], gate.Apply(wires[gate.Left], wires[gate.Right])))
	}
	return sum
}

// equal returns eq(a, b) = Π (aᵢ·bᵢ + (1−aᵢ)·(1−bᵢ)).
func equal(a, b []field.Element) field.Element {
	product := field.One
	for i := range a {
		neither := field.Mul(field.Sub(field.One, a[i]), field.Sub(field.One, b[i]))
		product = field.Mul(product, field.Add(field.Mul(a[i], b[i]), neither))
	}
	return product
}
