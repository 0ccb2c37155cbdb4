package index

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/cell"
)

func hasBit(x float64, bit int) bool {
	if bit == cell.SignBit {
		return x < 0
	}
	units, _ := new(big.Float).SetMantExp(big.NewFloat(math.Abs(x)), 1074).Int(nil)
	return units.Bit(bit) == 1
}

func TestKeysHoldEveryVariableOfThePoint(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	draws := []func() float64{
		rng.NormFloat64,
		func() float64 { return float64(rng.IntN(9) - 4) },
		func() float64 { return float64(rng.Int64() & 0x5a7f_0f33_ffff) },                  // gaps in the mask
		func() float64 { return math.Float64frombits(rng.Uint64() & (1<<63 | 1<<54 - 1)) }, // around the subnormals
		func() float64 { return math.MaxFloat64 * (2*rng.Float64() - 1) },
		func() float64 { return math.Copysign(0, rng.NormFloat64()) },
		func() float64 { return math.Ldexp(rng.NormFloat64(), rng.IntN(200)-100) },
	}
	for range 100 {
		columns, rows := 1+rng.IntN(6), 1+rng.IntN(20)
		coords := make([]float64, rows*columns)
		for j := range columns {
			draw := draws[rng.IntN(len(draws))]
			for i := range rows {
				coords[i*columns+j] = draw()
			}
		}
		summary := cell.NewSummary(columns)
		if err := summary.Add(coords, nil); err != nil {
			t.Fatal(err)
		}
		layout := cell.NewLayout(summary.Mask)
		for first := 0; first < len(layout.Variables); first += WordBits {
			fastest, portable := windows(layout, first/WordBits), windows(layout, first/WordBits)
			for n, w := range portable {
				if w.spreader != nil {
					portable[n].spreader = newByteTables(w.places)
				}
			}
			for _, plan := range [][]window{fastest, portable} {
				words := make([]uint64, rows)
				fillWord(words, coords, columns, plan)
				for i, got := range words {
					var want uint64
					for k, v := range layout.Variables[first:min(first+WordBits, len(layout.Variables))] {
						if hasBit(coords[i*columns+v.Column], v.Bit) {
							want |= 1 << (WordBits - 1 - k)
						}
					}
					if got != want {
						t.Fatalf("%v from variable %d: got %x, want %x", coords[i*columns:][:columns], first, got, want)
					}
				}
			}
		}
	}
}
