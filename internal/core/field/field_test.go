package field

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestArithmeticMatchesTheLibrary(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	words := []uint64{0, 1, 2, 1<<32 - 1, 1 << 32, 1<<32 + 1, 1 << 63, Modulus - 1<<32, Modulus - 2, Modulus - 1}
	for range 200 {
		words = append(words, rng.Uint64N(Modulus))
	}
	for _, x := range words {
		for _, y := range words {
			a, b := Element{x}, Element{y}
			var want Element
			if Mul(a, b) != *want.Mul(&a, &b) || Add(a, b) != *want.Add(&a, &b) || Sub(a, b) != *want.Sub(&a, &b) {
				t.Fatalf("arithmetic on words %#x and %#x differs", x, y)
			}
		}
	}
	for _, v := range []int64{0, 1, -1, 1 << 53, -(1 << 53), math.MaxInt64, math.MinInt64 + 1} {
		var want Element
		if FromInt(v) != *want.SetInt64(v) {
			t.Errorf("FromInt(%d) differs", v)
		}
	}
}

func TestBasisPutsTheFirstCoordinateOnTop(t *testing.T) {
	got := Basis([]Element{FromInt(3), FromInt(5)})
	for i, want := range []int64{-2 * -4, -2 * 5, 3 * -4, 3 * 5} {
		if got[i] != FromInt(want) {
			t.Errorf("entry %d is %s, want %d", i, got[i].String(), want)
		}
	}
}

func TestSecretsDifferBySeedColumnAndOctet(t *testing.T) {
	seen := map[Element]bool{}
	for _, seed := range []Seed{{1}, {2}} {
		for column := range 3 {
			for octet := range 3 {
				for _, secret := range seed.Octet(column, octet) {
					seen[secret] = true
				}
			}
		}
	}
	if len(seen) != 2*3*3*8 {
		t.Errorf("only %d distinct secrets", len(seen))
	}
}
