package e2e

import (
	"math"
	"math/rand/v2"
)

func generate(n, d int, value func() float64) [][]float64 {
	points := make([][]float64, n)
	for i := range points {
		points[i] = make([]float64, d)
		for j := range d {
			points[i][j] = value()
		}
	}
	return points
}

func gaussian(n, d int) [][]float64 {
	rng := rand.New(rand.NewPCG(uint64(n), uint64(d)))
	return generate(n, d, func() float64 { return float64(float32(rng.NormFloat64())) })
}

// disc is uniform in the unit disc, to six decimals.
func disc(n int) (points [][]float64) {
	rng := rand.New(rand.NewPCG(1, 1))
	for len(points) < n {
		if x, y := 2*rng.Float64()-1, 2*rng.Float64()-1; x*x+y*y <= 1 {
			points = append(points, []float64{math.Round(x*1e6) / 1e6, math.Round(y*1e6) / 1e6})
		}
	}
	return points
}

// awkward returns a source of values of one of the kinds that strain the binary expansion.
func awkward(rng *rand.Rand) func() float64 {
	extremes := []float64{0, math.Copysign(0, -1), 1, -1, 5e-324, -2.2250738585072014e-308, 1e-200, 1e200, -1e200, 0.1}
	return []func() float64{
		rng.NormFloat64,
		func() float64 { return float64(rng.IntN(5) - 2) },
		func() float64 { return float64(rng.IntN(17)) },
		func() float64 { return -1024 + rng.NormFloat64()*1e-6 },
		func() float64 { return math.Ldexp(rng.NormFloat64(), rng.IntN(120)-60) },
		func() float64 { return extremes[rng.IntN(len(extremes))] },
		func() float64 { return float64(rng.IntN(9)) * 5e-324 },
		func() float64 { return 0 },
	}[rng.IntN(8)]
}
