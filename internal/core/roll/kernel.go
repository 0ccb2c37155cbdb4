package roll

import (
	"encoding/binary"
	"math"
)

// The loops over a row's values. Each gives the vector code as many whole lanes as it
// can take, and does the rest itself. Every result is exact, so all platforms agree.

// lanes is the number of values in a vector.
const lanes = 4

// rounder is a number whose last bit is a unit, so adding it rounds to even.
const rounder = 0x1.8p52

// vectorPart returns how many of n values the vector code takes.
func vectorPart(n int) int {
	if !vectors {
		return 0
	}
	return n &^ (lanes - 1)
}

// narrow writes the values as float32, and returns their largest magnitude and whether none changed.
func narrow(encoded []byte, row []float64) (peak float64, exact bool) {
	done := vectorPart(len(row))
	if exact = true; done > 0 {
		peak, exact = narrowVector(encoded[:4*done], row[:done])
	}
	for j := done; j < len(row); j++ {
		x := row[j] + 0
		if size := math.Abs(x); size > peak {
			peak = size
		}
		exact = exact && float64(float32(x)) == x
		binary.LittleEndian.PutUint32(encoded[4*j:], math.Float32bits(float32(x)))
	}
	return peak, exact
}

// roundWhole writes x̂, and returns Σ x̂².
func roundWhole(rounded []int64, row []float64, scale float64) (norm int64) {
	done := vectorPart(len(row))
	if done > 0 {
		norm = roundWholeVector(rounded[:done], row[:done], scale)
	}
	for j := done; j < len(row); j++ {
		rounded[j] = int64(math.Float64bits(row[j]*scale+rounder) - math.Float64bits(rounder))
		norm += rounded[j] * rounded[j]
	}
	return norm
}

// addMultiples adds factors[l]·x̂ to the l-th run of sums.
func addMultiples(sums, rounded []int64, factors *[limbs]int64) {
	dim, done := len(rounded), vectorPart(len(rounded))
	for limb, factor := range factors {
		run := sums[limb*dim:][:dim]
		if done > 0 {
			addMultipleVector(run[:done], rounded[:done], factor)
		}
		for j := done; j < dim; j++ {
			run[j] += factor * rounded[j]
		}
	}
}
