package residue

import (
	"math/big"
	"testing"
)

func TestArithmeticAgreesWithBigInt(t *testing.T) {
	for seed := range byte(20) {
		coins := NewCoins([32]byte{seed}, "test")
		f := coins.Field
		q := new(big.Int).SetUint64(f.Modulus())
		if q.BitLen() != 63 || !q.ProbablyPrime(8) {
			t.Fatalf("%v is not a prime of 63 bits", q)
		}
		unit := new(big.Int).ModInverse(new(big.Int).Lsh(big.NewInt(1), 64), q)
		value := func(x Element) *big.Int { return new(big.Int).Mul(new(big.Int).SetUint64(uint64(x)), unit) }
		expect := func(operation string, got Element, want *big.Int) {
			if difference := want.Sub(want, value(got)); uint64(got) >= f.q || difference.Mod(difference, q).Sign() != 0 {
				t.Fatalf("%s is wrong modulo %v", operation, q)
			}
		}
		elements := []Element{0, 1, f.One(), Element(f.q - 1), coins.Next(), coins.Next()}
		for _, a := range elements {
			for _, b := range elements {
				expect("a + b", f.Add(a, b), new(big.Int).Add(value(a), value(b)))
				expect("a − b", f.Sub(a, b), new(big.Int).Sub(value(a), value(b)))
				expect("word·b", f.Mul(^a, b), new(big.Int).Mul(value(^a), value(b)))
				twice := f.Reduce(f.MulAdd(f.MulAdd(Wide{}, ^a, b), ^a, b))
				expect("a wide sum", twice, new(big.Int).Lsh(new(big.Int).Mul(value(^a), value(b)), 1))
			}
		}
		x := coins.Next()
		expect("1/x", f.Inverse(x), new(big.Int).ModInverse(value(x), q))
		expect("2⁻⁹⁹", f.Pow2(-99), new(big.Int).Exp(big.NewInt(2), big.NewInt(-99), q))
		expect("a power", f.NewPowers(x).At(1<<20-2), new(big.Int).Exp(value(x), big.NewInt(1<<20-2), q))
	}
}

func TestWeightsDependOnlyOnSeedPurposeAndIndex(t *testing.T) {
	places := []int{0, 1, blockLength, blockLength * cacheBlocks, 1<<26 - 1} // two share a slot
	seen := map[Element]bool{}
	for _, w := range []*Weights{NewWeights([32]byte{}, "a"), NewWeights([32]byte{}, "b"), NewWeights([32]byte{1}, "a")} {
		for range 2 {
			for _, i := range places {
				seen[w.At(i)] = true
			}
		}
	}
	if len(seen) != 3*len(places) {
		t.Errorf("%d different weights, want %d", len(seen), 3*len(places))
	}
}
