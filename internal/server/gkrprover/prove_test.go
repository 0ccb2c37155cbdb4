package gkrprover

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/gkr"
	"github.com/sketchproof/sketchproof/internal/core/ranges"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

type instance struct {
	circuit   gkr.Circuit
	wires     []Wire
	extension func([]field.Element) []field.Element
}

// run returns the check that rejects the proof, or "" if none does.
func (in instance) run(tb testing.TB, sum field.Element, show func(*Message)) string {
	tb.Helper()
	near, far := protocol.Pipe()
	done := make(chan struct{})
	go func() {
		defer close(done)
		_ = Prove(protocol.NewChannel(tb.Context(), far, 1<<20), in.circuit, in.wires, show)
	}()
	err := gkr.Verify(protocol.NewChannel(tb.Context(), near, 1<<20), in.circuit, sum, in.extension)
	_ = near.Close()
	<-done
	if violation, ok := errors.AsType[*protocol.Violation](err); ok {
		return violation.Check
	}
	if err != nil {
		tb.Fatal(err)
	}
	return ""
}

func honest(*Message) {}

// fromTable builds an instance from inputs[wire][copy], and sums it gate by gate.
func fromTable(circuit gkr.Circuit, inputs []Values) (instance, field.Element) {
	in := instance{circuit: circuit, extension: func(point []field.Element) []field.Element {
		values := make([]field.Element, len(inputs))
		for c, weight := range field.Basis(point) {
			for i := range values {
				values[i] = field.Add(values[i], field.Mul(weight, inputs[i][c]))
			}
		}
		return values
	}}
	for _, wire := range inputs {
		in.wires = append(in.wires, wire)
	}
	var sum field.Element
	for c := range 1 << circuit.Variables {
		var values []field.Element
		for _, wire := range inputs {
			values = append(values, wire[c])
		}
		for _, gates := range circuit.Layers {
			var next []field.Element
			for _, gate := range gates {
				next = append(next, gate.Apply(values[gate.Left], values[gate.Right]))
			}
			values = next
		}
		sum = field.Add(sum, values[0])
	}
	return in, sum
}

// randomInstance mixes sums and products, and packed and plain wires.
func randomInstance(random *rand.Rand, variables int) (instance, field.Element) {
	circuit := gkr.Circuit{Variables: variables, Inputs: 1 + random.IntN(6)}
	for width, depth := circuit.Inputs, 1+random.IntN(4); depth > 0; depth-- {
		gates := make([]gkr.Gate, 1+min(depth-1, 1)*random.IntN(6))
		for g := range gates {
			gates[g] = gkr.Gate{Op: gkr.Op(random.IntN(2)), Left: random.IntN(width), Right: random.IntN(width)}
		}
		circuit.Layers, width = append(circuit.Layers, gates), len(gates)
	}
	inputs, packedInputs := make([]Values, circuit.Inputs), map[int]Bits{}
	for i := range inputs {
		bits, limit := make(Bits, (1<<variables+7)/8), []int64{2, 1 << 62}[random.IntN(2)]
		for c := range 1 << variables {
			v := random.Int64N(limit)
			inputs[i] = append(inputs[i], field.FromInt(v))
			bits[c/8] |= byte(v&1) << (c % 8)
		}
		if limit == 2 {
			packedInputs[i] = bits
		}
	}
	in, sum := fromTable(circuit, inputs)
	for i, bits := range packedInputs {
		in.wires[i] = bits
	}
	return in, sum
}

func TestRandomCircuitsProveTheirSumAndNoOther(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for trial := range 60 {
		in, sum := randomInstance(random, trial%12)
		if check := in.run(t, sum, honest); check != "" {
			t.Fatalf("%+v: an honest proof failed %s", in.circuit, check)
		}
		if in.run(t, field.Add(sum, field.One), honest) == "" {
			t.Fatalf("%+v: a false sum passed", in.circuit)
		}
	}
}

// sumOfCubes is Σ x·x·x + x·x for x below 128, with inputs x and 1.
func sumOfCubes() instance {
	var x, ones Values
	for i := range int64(128) {
		x, ones = append(x, field.FromInt(i)), append(ones, field.One)
	}
	in, _ := fromTable(gkr.Circuit{Variables: 7, Inputs: 2, Layers: [][]gkr.Gate{
		{{Op: gkr.Mul, Left: 0, Right: 0}, {Op: gkr.Add, Left: 0, Right: 1}},
		{{Op: gkr.Mul, Left: 0, Right: 1}},
	}}, []Values{x, ones})
	return in
}

func TestEveryAlteredElementIsCaught(t *testing.T) {
	in, sum := sumOfCubes(), field.FromInt(127*128/2*127*128/2+127*128*255/6)
	total := 0
	if check := in.run(t, sum, func(m *Message) { total += len(m.Elements) }); check != "" {
		t.Fatalf("an honest proof failed %s", check)
	}
	for target := range total {
		position := target
		check := in.run(t, sum, func(m *Message) {
			if 0 <= position && position < len(m.Elements) {
				m.Elements[position] = field.Add(m.Elements[position], field.One)
			}
			position -= len(m.Elements)
		})
		if check == "" {
			t.Errorf("element %d of %d can be altered", target, total)
		}
	}
}

// A prover that claims the sum 0 keeps every round consistent by sending zeros.
func TestAConsistentLieIsCaughtWhereItMeetsTheTruth(t *testing.T) {
	for want, show := range map[string]func(*Message){
		"sumcheck-round": honest,
		"gkr-layer": func(m *Message) {
			if !m.Wires {
				clear(m.Elements)
			}
		},
		"gkr-input": func(m *Message) { clear(m.Elements) },
	} {
		if got := sumOfCubes().run(t, field.Element{}, show); got != want {
			t.Errorf("rejected by %q, want %q", got, want)
		}
	}
}

func randomSets(random *rand.Rand, witnesses, n int) []ranges.Set {
	sets := make([]ranges.Set, n)
	for i := range sets {
		sets[i] = ranges.Set{random.Uint64() & (1<<witnesses - 1)}
	}
	return sets
}

func countCovers(wanted ranges.Set, slots [][]ranges.Set) (count int64) {
	if len(slots) == 0 {
		return int64(1 - min(wanted.Len(), 1))
	}
	for _, set := range slots[0] {
		count += countCovers(wanted.Without(set), slots[1:])
	}
	return count
}

func coverInstance(tb testing.TB, witnesses int, sets []ranges.Set, k int) (instance, field.Element) {
	tb.Helper()
	space, err := ranges.NewSpace(witnesses, sets, k)
	if err != nil {
		tb.Fatal(err)
	}
	return instance{space.Circuit(), CoverWires(space), space.Inputs}, field.FromInt(countCovers(ranges.All(witnesses), space.Slots))
}

func TestTheRangeCircuitCountsCovers(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 60 {
		witnesses := 1 + random.IntN(11)
		in, covers := coverInstance(t, witnesses, randomSets(random, witnesses, 2+random.IntN(9)), 1+random.IntN(3))
		if check := in.run(t, covers, honest); check != "" {
			t.Fatalf("%+v: an honest count failed %s", in.circuit, check)
		}
	}
}

func TestEssentialWitnessesStayUncoverableAndAreAllNeeded(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for range 100 {
		sets := randomSets(random, 30, 12)
		slots := slices.Repeat([][]ranges.Set{sets}, 2)
		if countCovers(ranges.All(30), slots) > 0 {
			continue
		}
		kept := Essential(t.Context(), 30, sets, 2)
		for witness := range 30 {
			if needed := countCovers(kept.Without(ranges.Only(witness)), slots) > 0; needed != kept.Has(witness) {
				t.Fatalf("witness %d of %b: needed = %v", witness, kept, needed)
			}
		}
	}
}

func BenchmarkLargestRangeSpace(b *testing.B) {
	in, covers := coverInstance(b, 48, randomSets(rand.New(rand.NewPCG(1, 2)), 48, 2048), 2)
	for b.Loop() {
		if check := in.run(b, covers, honest); check != "" {
			b.Fatal(check)
		}
	}
}
