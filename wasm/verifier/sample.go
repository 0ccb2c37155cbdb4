//go:build js && wasm

package main

import (
	"math"
	"math/rand/v2"
)

// valuesPerSampledRow shrinks the sample of a table that is wider than this.
const valuesPerSampledRow = 100

// A sample is a uniform selection of rows, for the plot. It is Li's reservoir
// algorithm L, which jumps from one chosen row to the next.
type sample struct {
	capacity int
	values   []float64
	skip     float64 // rows to pass over before the next is chosen
	logW     float64 // log of the chance that a row is chosen
}

func (s *sample) observe(columns int, rows []float64, _ []int64) {
	capacity := s.capacity * valuesPerSampledRow / max(columns, valuesPerSampledRow)
	for capacity > 0 {
		if left := float64(len(rows) / columns); s.skip >= left {
			s.skip -= left
			return
		}
		rows = rows[int(s.skip)*columns:]
		if len(s.values) < capacity*columns {
			s.values = append(s.values, rows[:columns]...)
		} else {
			copy(s.values[rand.IntN(capacity)*columns:], rows[:columns])
		}
		rows = rows[columns:]
		if len(s.values) == capacity*columns {
			s.logW -= rand.ExpFloat64() / float64(capacity)
			s.skip = math.Floor(-rand.ExpFloat64() / math.Log(-math.Expm1(s.logW)))
		}
	}
}
