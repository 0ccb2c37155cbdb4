package bound_test

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"math/bits"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

func branch(witness int) bound.Step { return bound.Step{Kind: bound.BranchStep, Witness: witness} }

func apart(a, b int) bound.Step {
	return bound.Step{Kind: bound.BallStep, Members: []int{a, b}, Weights: []float64{1, 1}}
}

func spread(high, low int) bound.Step {
	return bound.Step{Kind: bound.ConeStep, Pairs: []bound.Pair{{High: high, Low: low, Weight: 1}}}
}

var halve = bound.Step{Kind: bound.SplitStep, Edge: [2]uint8{0, 1}}

func failedCheck(err error) string {
	if violation, ok := errors.AsType[*protocol.Violation](err); ok {
		return violation.Check
	}
	return ""
}

// The paper accepts any slab with d+1 points on its planes. For this rectangle
// that includes 0 ≤ x ≤ 10, though the width is 1.
var rectangle = [][]float64{{0, 0}, {0, 1}, {10, 0}, {10, 1}}

func TestWidthChecks(t *testing.T) {
	honest := []bound.Step{spread(3, 0), spread(2, 1)}
	for _, c := range []struct {
		name    string
		claimed float64
		steps   []bound.Step
		check   string
	}{
		{"honest", 0.999999, honest, ""},
		{"honest, with a split", 0.999999, []bound.Step{halve, spread(3, 0), spread(2, 0), spread(2, 1)}, ""},
		{"nothing claimed", 0, nil, ""},
		{"the paper's certificate", 10, []bound.Step{spread(2, 0), spread(2, 0)}, "cone-bound"},
		{"the best pairs, for the paper's width", 10, honest, "cone-bound"},
		{"one ulp too much", shape.Above(1), honest, "cone-bound"},
		{"halves swapped", 0.5, []bound.Step{halve, spread(2, 0), spread(3, 0), spread(2, 1)}, "cone-bound"},
		{"no pairs", 0.5, []bound.Step{{Kind: bound.ConeStep}, spread(2, 1)}, "cone-bound"},
		{"no argument", 0.5, nil, "cone-missing"},
		{"an orthant left out", 0.5, honest[:1], "cone-missing"},
		{"a half left out", 0.5, []bound.Step{spread(3, 0), halve, spread(2, 1)}, "cone-missing"},
		{"a step too many", 0.5, append(honest[:2:2], halve), "step-extra"},
		{"a ball", 0.5, []bound.Step{apart(0, 3), apart(1, 2)}, "step-kind"},
		{"endless splitting", 0.5, slices.Repeat([]bound.Step{halve}, bound.MaxConeDepth+1), "cone-depth"},
	} {
		lower, err := bound.Width(rectangle, c.claimed, bound.StepsOf(c.steps))
		if failedCheck(err) != c.check || err == nil && (lower < c.claimed || lower > 1) {
			t.Errorf("%s: got %v, %v; want the check %q", c.name, lower, err, c.check)
		}
	}
}

func TestWidthNeedsWitnessesInFewDimensions(t *testing.T) {
	if _, err := bound.Width(nil, 1, bound.StepsOf(nil)); failedCheck(err) != "no-witness" {
		t.Errorf("without witnesses: %v", err)
	}
	wide := [][]float64{make([]float64, 65)}
	if _, err := bound.Width(wide, 1, bound.StepsOf(nil)); failedCheck(err) != "cone-dimension" {
		t.Errorf("in 65 dimensions: %v", err)
	}
}

// endless yields a full binary tree of the given depth, which no verifier could finish.
func endless(depth int, inner func(level int) bound.Step, leaf bound.Step) bound.Steps {
	var leaves uint64
	level := 0
	return func() (bound.Step, error) {
		if level < depth {
			level++
			return inner(level - 1), nil
		}
		leaves++
		level -= bits.TrailingZeros64(leaves)
		return leaf, nil
	}
}

func TestAnEndlessArgumentIsCutOff(t *testing.T) {
	steps := endless(60, func(int) bound.Step { return halve }, bound.Step{Kind: bound.ConeStep})
	if _, err := bound.Width(rectangle, 0, steps); failedCheck(err) != "step-limit" {
		t.Error(err)
	}
}

// BenchmarkHostileArgument times the longest arguments with the longest numbers.
func BenchmarkHostileArgument(b *testing.B) {
	const depth, huge, tiny = bound.MaxConeDepth, 1e300, 5e-324
	for _, dim := range []int{2, bound.MaxConeDim} {
		witnesses := slices.Repeat([][]float64{slices.Repeat([]float64{huge, tiny}, dim/2)}, depth)
		witnesses[0] = slices.Repeat([]float64{-tiny, -huge}, dim/2)
		cone := bound.Step{Kind: bound.ConeStep, Pairs: slices.Repeat([]bound.Pair{{High: 1, Weight: math.MaxUint64}}, dim)}
		ball := bound.Step{Kind: bound.BallStep, Members: []int{depth - 1, depth - 1}, Weights: []float64{huge, tiny}}
		split := func(level int) bound.Step {
			return bound.Step{Kind: bound.SplitStep, Edge: [2]uint8{uint8(level % dim), uint8((level + 1) % dim)}}
		}
		for name, check := range map[string]func() (float64, error){
			"cones": func() (float64, error) { return bound.Width(witnesses, 0, endless(depth, split, cone)) },
			"balls": func() (float64, error) { return bound.KCenter(witnesses, 2, 0, endless(depth, branch, ball)) },
		} {
			b.Run(fmt.Sprint(name, dim, "D"), func(b *testing.B) {
				for b.Loop() {
					if _, err := check(); failedCheck(err) != "step-limit" {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

// Rounding must never lift a leaf above its exact value, at any magnitude.
func TestConeValuesAreRoundedDown(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	exact := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	for range 2000 {
		exponent := random.IntN(2098) - 1074
		number := func() float64 { return math.Ldexp(random.Float64(), exponent-random.IntN(2)*random.IntN(1000)) }
		witnesses := [][]float64{{number()}, {-number()}, {number()}}
		pairs := []bound.Pair{{High: 0, Low: 1, Weight: random.Uint64()}, {High: 2, Low: 1, Weight: random.Uint64() >> random.IntN(64)}}
		sum, total := new(big.Rat), new(big.Rat)
		for _, pair := range pairs {
			weight, term := new(big.Rat).SetUint64(pair.Weight), exact(witnesses[pair.High][0])
			sum.Add(sum, term.Mul(term.Sub(term, exact(witnesses[pair.Low][0])), weight))
			total.Add(total, weight)
		}
		want, _ := sum.Quo(sum, total).Float64()
		got, err := bound.Width(witnesses, 0, bound.StepsOf([]bound.Step{{Kind: bound.ConeStep, Pairs: pairs}}))
		if err != nil || exact(got).Cmp(sum) > 0 || got < want*(1-0x1p-48)-1e-323 {
			t.Fatalf("%v with %v: got %v, %v; want just under %v", witnesses, pairs, got, err, want)
		}
	}
}

func TestCaseTreeChecks(t *testing.T) {
	line := [][]float64{{0}, {2}, {4}}
	ballTree := []bound.Step{branch(0), branch(1), apart(0, 1), branch(2), apart(0, 2), apart(1, 2)}
	slabTree := []bound.Step{branch(0), branch(1), spread(1, 0), branch(2), spread(2, 0), spread(2, 1)}
	with := func(tree []bound.Step, at int, step bound.Step) []bound.Step {
		return slices.Replace(slices.Clone(tree), at, at+1, step)
	}
	for _, c := range []struct {
		name    string
		prove   func([][]float64, int, float64, bound.Steps) (float64, error)
		k       int
		claimed float64
		steps   []bound.Step
		check   string
	}{
		{"honest balls", bound.KCenter, 2, 1, ballTree, ""},
		{"honest slabs", bound.KSlab, 2, 1.999999, slabTree, ""},
		{"too large a radius", bound.KCenter, 2, shape.Above(1), ballTree, "case-bound"},
		{"too large a width", bound.KSlab, 2, 2.000001, slabTree, "cone-bound"},
		{"a case left out", bound.KCenter, 2, 1, ballTree[:5], "case-missing"},
		{"a tree for a smaller k", bound.KCenter, 3, 1, ballTree, "case-missing"},
		{"a tree for a larger k", bound.KSlab, 1, 1, slabTree, "step-extra"},
		{"a ball across clusters", bound.KCenter, 2, 1, with(ballTree, 5, apart(0, 2)), "case-member"},
		{"a high witness from elsewhere", bound.KSlab, 2, 1, with(slabTree, 2, spread(2, 0)), "case-member"},
		{"a low witness from elsewhere", bound.KSlab, 2, 1, with(slabTree, 5, spread(2, 0)), "case-member"},
		{"no cases at all", bound.KCenter, 2, 2, []bound.Step{apart(0, 2)}, "case-member"},
		{"a witness placed twice", bound.KCenter, 2, 1, with(ballTree, 3, branch(1)), "case-repeat"},
		{"a cone for a ball", bound.KCenter, 2, 1, slabTree, "step-kind"},
	} {
		lower, err := c.prove(line, c.k, c.claimed, bound.StepsOf(c.steps))
		if failedCheck(err) != c.check || err == nil && lower < c.claimed {
			t.Errorf("%s: got %v, %v; want the check %q", c.name, lower, err, c.check)
		}
	}
}

func TestStepsCrossTheWire(t *testing.T) {
	mixed := bound.Step{Kind: bound.ConeStep, Pairs: []bound.Pair{{High: 3, Low: 1, Weight: math.MaxUint64}, {High: 2}}}
	for _, c := range []struct {
		step  bound.Step
		check string
	}{
		{branch(3), ""}, {apart(0, 3), ""}, {halve, ""}, {mixed, ""},
		{branch(4), "limit"}, {apart(0, 4), "limit"}, {spread(4, 0), "limit"}, {spread(0, 4), "limit"},
		{bound.Step{Kind: bound.SplitStep, Edge: [2]uint8{0, 2}}, "limit"},
		{bound.Step{Kind: bound.ConeStep, Pairs: make([]bound.Pair, 3)}, "limit"},
		{bound.Step{Kind: bound.ConeStep + 1}, "limit"},
	} {
		near, far := protocol.Pipe()
		go func() {
			sender := protocol.NewChannel(t.Context(), far, 1000)
			bound.PutSteps(sender, []bound.Step{c.step})
			_ = sender.Flush()
		}()
		got, err := bound.ReadSteps(protocol.NewChannel(t.Context(), near, 1000), 2, 4)()
		if failedCheck(err) != c.check || err == nil && !reflect.DeepEqual(got, c.step) {
			t.Errorf("%+v came back as %+v, %v", c.step, got, err)
		}
	}
}

func TestSlabWidthIsRoundedUp(t *testing.T) {
	for want, slab := range map[float64]shape.Slab{
		2:                    {Normal: []float64{3, 4}, Low: -3, High: 7},
		shape.Above(1.0 / 3): {Normal: []float64{3}, High: 1},
		0:                    {Normal: []float64{1}, Low: 1},
		math.Inf(1):          {Normal: []float64{0, 0}},
	} {
		if got := bound.SlabWidth(slab); got != want {
			t.Errorf("%+v: got %v, want %v", slab, got, want)
		}
	}
}
