//go:build !purego

package index

import (
	"math/bits"

	"golang.org/x/sys/cpu"
)

func newSpreader(places []uint64) spreader {
	if cpu.X86.HasAVX2 {
		return newShifts(places)
	}
	return newByteTables(places)
}

// shifts moves a window's bits to their places by steps of 32, 16, … 1. The distances
// never fall from one bit to the next, so with the long steps first no two bits meet.
// PDEP does the same in one instruction, but is very slow on AMD before Zen 3.
type shifts struct {
	window uint64
	moving [6]uint64 // by step: the bits that take it, where they then are
}

func newShifts(places []uint64) *shifts {
	s := &shifts{window: 1<<len(places) - 1}
	for at, place := range places {
		distance := bits.TrailingZeros64(place) - at
		for step := range s.moving {
			if length := 32 >> step; distance&length != 0 {
				s.moving[step] |= 1 << at
				at += length
			}
		}
	}
	return s
}

func (s *shifts) spread(words []uint64, values []float64, stride, low int) {
	whole := len(words) &^ 3
	if whole > 0 {
		_ = values[(whole-1)*stride]
		spreadAVX2(words[:whole], &values[0], stride, low, s)
	}
	for i := whole; i < len(words); i++ {
		v := bitsFrom(values[i*stride], low) & s.window
		for step, moving := range s.moving {
			v = v&^moving | v&moving<<(32>>step)
		}
		words[i] |= v
	}
}

// spreadAVX2 takes a positive multiple of four words.
//
//go:noescape
func spreadAVX2(words []uint64, values *float64, stride, low int, s *shifts)
