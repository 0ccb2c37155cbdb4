// Package gkrprover is the prover's side of the protocol that package gkr
// describes. Its time is linear in the number of gates in all copies.
package gkrprover

import (
	"fmt"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/gkr"
	"github.com/sketchproof/sketchproof/internal/server/parallel"
	"github.com/sketchproof/sketchproof/internal/server/rounds"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A Message is about to be sent: a round's polynomial, or the values of a layer's wires.
type Message struct {
	Wires    bool
	Elements []field.Element
}

// blockSize is how many values of a wire are unpacked at a time.
const blockSize = 1 << 10

type prover struct {
	ch        *protocol.Channel
	variables int
	show      func(*Message)
}

// Prove proves the sum of the circuit's outputs on the inputs. It passes each
// message to show, which may alter it. It starts and ends within a turn.
func Prove(ch *protocol.Channel, circuit gkr.Circuit, inputs []Wire, show func(*Message)) error {
	if len(inputs) != circuit.Inputs {
		return fmt.Errorf("the circuit has %d inputs, and %d were given", circuit.Inputs, len(inputs))
	}
	wires := [][]Wire{inputs}
	for _, gates := range circuit.Layers {
		layer := make([]Wire, len(gates))
		for g, gate := range gates {
			layer[g] = evaluate(gate, wires[len(wires)-1], 1<<circuit.Variables)
		}
		wires = append(wires, layer)
	}
	p := prover{ch: ch, variables: circuit.Variables, show: show}
	point, err := p.proveSum(wires[len(wires)-1][0])
	weights := []field.Element{field.One}
	for layer := len(circuit.Layers) - 1; layer >= 0 && err == nil; layer-- {
		below := slices.Clone(wires[layer])
		if point, err = p.proveLayer(circuit.Layers[layer], weights, point, below); err != nil || layer == 0 {
			break
		}
		values := make([]field.Element, len(below))
		for i, wire := range below {
			values[i] = wire.read(0, values[i:i+1])[0]
		}
		ch.PutElements(p.shown(Message{Wires: true, Elements: values})...)
		weights, err = rounds.Coins(ch, len(values))
	}
	return err
}

func (p prover) shown(message Message) []field.Element {
	p.show(&message)
	return message.Elements
}

// proveSum reduces the sum of the output to its extension at the returned point.
func (p prover) proveSum(output Wire) ([]field.Element, error) {
	return rounds.Sum{
		Variables: p.variables,
		Start:     func(end int) int { return max(0, end-gkr.SumVariables) },
		Message: func(start, end int) []field.Element {
			sums, buffer := make([]field.Element, 1<<(end-start)), make([]field.Element, 1<<(end-start))
			for from := 0; from < 1<<end; from += len(buffer) {
				for i, value := range output.read(from, buffer) {
					sums[i] = field.Add(sums[i], value)
				}
			}
			return p.shown(Message{Elements: sums})
		},
		Bind: func(start int, coins []field.Element) error {
			for i, coin := range slices.Backward(coins) {
				output = output.bind(2<<(start+i), coin)
			}
			return nil
		},
	}.Prove(p.ch)
}

// proveLayer reduces a claim about the weighted gates at above to the wires below,
// which it binds at the returned point.
func (p prover) proveLayer(gates []gkr.Gate, weights, above []field.Element, below []Wire) ([]field.Element, error) {
	boundEq := field.One // eq(above, point) over the variables bound so far
	var atZero, atOne field.Element
	return rounds.Sum{
		Variables: p.variables,
		Start:     func(end int) int { return end - 1 },
		Message: func(last, _ int) []field.Element {
			// eq splits by variable, so the round's cubic is a line times a quadratic.
			freeEq := field.Basis(above[:last])
			terms := make([][3]field.Element, len(gates))
			inParallel(len(gates), func(g int) { terms[g] = quadratic(gates[g], below, freeEq) })
			var q [3]field.Element
			for g, term := range terms {
				for i := range q {
					q[i] = field.Add(q[i], field.Mul(weights[g], term[i]))
				}
			}
			atOne = field.Mul(boundEq, above[last])
			atZero = field.Sub(boundEq, atOne)
			slope := field.Sub(atOne, atZero)
			return p.shown(Message{Elements: []field.Element{
				field.Mul(atZero, q[0]),
				field.Mul(atOne, q[1]),
				field.Add(field.Mul(slope, field.Sub(q[1], q[0])), field.Mul(atZero, q[2])),
				field.Mul(slope, q[2]),
			}})
		},
		Bind: func(last int, coins []field.Element) error {
			boundEq = between(atZero, atOne, coins[0])
			inParallel(len(below), func(i int) { below[i] = below[i].bind(2<<last, coins[0]) })
			return nil
		},
	}.Prove(p.ch)
}

// quadratic returns Σ_c eq_c·op(left(c, X), right(c, X)) as its values at 0 and 1
// and its leading coefficient.
func quadratic(gate gkr.Gate, below []Wire, eq []field.Element) [3]field.Element {
	block := min(blockSize, 2*len(eq))
	leftBuffer, rightBuffer := make([]field.Element, block), make([]field.Element, block)
	var atZero, atOne, leading field.Element
	for start := 0; start < 2*len(eq); start += block {
		left, right := below[gate.Left].read(start, leftBuffer), below[gate.Right].read(start, rightBuffer)
		for c, weight := range eq[start/2 : (start+block)/2] {
			l0, l1, r0, r1 := left[2*c], left[2*c+1], right[2*c], right[2*c+1]
			if gate.Op == gkr.Add {
				atZero = field.Add(atZero, field.Mul(weight, field.Add(l0, r0)))
				atOne = field.Add(atOne, field.Mul(weight, field.Add(l1, r1)))
			} else if l0[0]|l1[0] != 0 && r0[0]|r1[0] != 0 { // products of bits are mostly zero
				l0, l1 = field.Mul(weight, l0), field.Mul(weight, l1)
				atZero = field.Add(atZero, field.Mul(l0, r0))
				atOne = field.Add(atOne, field.Mul(l1, r1))
				leading = field.Add(leading, field.Mul(field.Sub(l1, l0), field.Sub(r1, r0)))
			}
		}
	}
	return [3]field.Element{atZero, atOne, leading}
}

func inParallel(n int, work func(i int)) {
	parallel.Each(n, parallel.Shards(n, 1), func(_, from, to int) {
		for i := from; i < to; i++ {
			work(i)
		}
	})
}
