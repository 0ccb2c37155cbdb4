package cell

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestLongBatchesGiveTheMaskOfSingleValues(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, least := range []int{0, 1, 1000, 2040} {
		for step := -2; step < 6; step++ {
			// The last value is on either side of an edge of the run that the others fill.
			values := make([]float64, 2000)
			for i := range values {
				values[i] = math.Float64frombits(uint64(least+rng.IntN(3))<<52 | rng.Uint64()>>12)
			}
			var long, single ColumnMask
			long.include(values, 1)
			values = append(slices.Clip(values), -math.Float64frombits(uint64(max(least+step, 0))<<52|(1<<52-1)))
			long.include(values, 1)
			for i := range values {
				single.include(values[i:i+1], 1)
			}
			if long != single {
				t.Errorf("exponents from %d, and then %d: got %v, want %v", least, least+step, long.Runs(), single.Runs())
			}
		}
	}
}
