package matrix

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/residue"
)

func randomFloat(rng *rand.Rand) float64 {
	edges := []float64{0, 1, -1, 0.1, 5e-324, -2.2e-308, math.MaxFloat64, -math.MaxFloat64, 1 << 53, 1<<53 - 1, 0x1p-537, 0x1p32}
	switch rng.IntN(3) {
	case 0:
		return edges[rng.IntN(len(edges))]
	case 1:
		return math.Ldexp(rng.NormFloat64(), rng.IntN(2000)-1000)
	}
	return rng.NormFloat64()
}

var reducer = NewReducer(residue.NewCoins([32]byte{}, "test").Field)

// eachSum draws sums of a few products, built by Sums, with their values and their residues.
func eachSum(check func(got *Exact, want *big.Float, wantResidue residue.Element)) {
	rng := rand.New(rand.NewPCG(1, 1))
	var sums Sums
	var got Exact
	for range 5000 {
		at, want, wantResidue := rng.IntN(3*pageLength), new(big.Float).SetPrec(4400), residue.Element(0)
		for range rng.IntN(4) {
			x, y := randomFloat(rng), randomFloat(rng)
			a, e := Decompose(x)
			b, f := Decompose(y)
			sums.Add(at, a, b<<10, e+f-10)
			want.Add(want, new(big.Float).SetPrec(106).Mul(big.NewFloat(x), big.NewFloat(y)))
			wantResidue = reducer.Add(wantResidue, reducer.Mul(reducer.Float(x), reducer.Float(y)))
		}
		sums.Take(at, &got)
		check(&got, want, wantResidue)
	}
}

func TestSumsRoundingAndResiduesAgreeWithBigFloat(t *testing.T) {
	eachSum(func(got *Exact, want *big.Float, wantResidue residue.Element) {
		if got.Big().Cmp(want) != 0 || reducer.Exact(got) != wantResidue {
			t.Fatalf("got %v with residue %d, want %v with %d", got.Big(), reducer.Exact(got), want, wantResidue)
		}
		value, distance := got.Float()
		nearest, accuracy := want.Float64()
		if value != nearest || (distance == 0) != (accuracy == big.Exact) {
			t.Fatalf("%v rounds to %v ± %v, want %v", want, value, distance, nearest)
		}
		if !math.IsInf(value, 0) && want.Abs(want.Sub(want, big.NewFloat(value))).Cmp(big.NewFloat(distance)) > 0 {
			t.Fatalf("%v is off by %v, more than %v", value, want, distance)
		}
	})
}

func TestEncoding(t *testing.T) {
	var back Exact
	eachSum(func(got *Exact, want *big.Float, _ residue.Element) {
		encoded := got.Append(nil)
		if rest, ok := back.Parse(append(encoded, 0xff)); !ok || len(rest) != 1 || back.Big().Cmp(want) != 0 {
			t.Fatalf("%v came back as %v", want, back.Big())
		}
		if _, ok := back.Parse(encoded[:len(encoded)-1]); ok {
			t.Fatalf("%v was read without its last byte", want)
		}
	})
	for exponent, inRange := range map[int]bool{lowestBit - 1: false, lowestBit: true, highestBit - 1: true, highestBit: false} {
		z := new(Exact).SetInt(1)
		z.Exp = exponent
		if _, ok := back.Parse(z.Append(nil)); ok != inRange {
			t.Errorf("2^%d: read is %v", exponent, ok)
		}
	}
}

func TestChecksumAgreesWithItsDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	var checksum Checksum
	want := new(big.Rat)
	for trial := range 300 {
		entries := Entries{Row: rng.IntN(99), Column: rng.IntN(99), Down: trial%2 == 0, Values: []float64{randomFloat(rng), randomFloat(rng)}}
		if trial%3 == 0 {
			entries.Rows, entries.Columns = []int{7, trial}, []int{trial, 0}
		}
		checksum.Add(entries)
		for k, x := range entries.Values {
			i, j := entries.At(k)
			term := new(big.Rat).SetUint64(mix(uint64(i)<<32 + uint64(j)))
			want.Add(want, term.Mul(term, new(big.Rat).SetFloat64(x)))
		}
	}
	modulus := big.NewInt(mersenne)
	value := new(big.Int).ModInverse(want.Denom(), modulus)
	if value.Mod(value.Mul(value, want.Num()), modulus); value.Uint64() != checksum.Value() {
		t.Errorf("got %d, want %d", checksum.Value(), value)
	}
}

func TestResidualSurvivesCancellationAndOverflow(t *testing.T) {
	var p Pair
	p.Add(3, new(Exact).SetFloat(3*0x1p1000))
	p.Add(4, new(Exact).SetFloat(4*0x1p1000))
	if p.Rayleigh() != 0x1p1000 || p.Residual(0x1p1000) != 0 {
		t.Errorf("an exact pair has value %v and residual %v", p.Rayleigh(), p.Residual(0x1p1000))
	}
	p.Add(0, new(Exact).SetFloat(5*0x1p-900))
	if got := p.Residual(0x1p1000); got != Up(0x1p-900) {
		t.Errorf("the residual is %v, want just above 2^-900", got)
	}
}

func TestCosinesBoundWhatRoundingHides(t *testing.T) {
	c := NewCosines(3)
	c.Add([]float64{1, 0, 1})
	c.Add([]float64{0x1p-30, 0, 0x1p-30})
	c.Add([]float64{1, 0, -1})
	for range 1000 {
		c.Add([]float64{0, 1, 0})
	}
	if worst := c.Max([]float64{2, 1000, 2}); worst.Cosine+worst.Margin < 0x1p-61 || worst.Cosine+worst.Margin > 1e-13 {
		t.Errorf("got %+v for a cosine of 2^-61", worst)
	}
}
