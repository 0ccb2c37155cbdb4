package gkrprover

import (
	"context"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/ranges"
)

// CoverWires returns the inputs of the space's circuit: for each witness, the
// ranges that cover it.
func CoverWires(space ranges.Space) []Wire {
	wires := make([]Wire, space.Witnesses)
	inParallel(len(wires), func(witness int) {
		// From the last slot up: under an entry that holds the witness every range
		// covers it, and under any other the later slots decide.
		covers, size := Bits{0}, 1
		for _, slot := range slices.Backward(space.Slots) {
			next := make(Bits, (size*len(slot)+7)/8)
			for i, set := range slot {
				for j, pattern := range covers {
					if set.Has(witness) {
						pattern = 0xff >> max(8-size, 0)
					}
					next[i*size/8+j] |= pattern << (i * size % 8)
				}
			}
			covers, size = next, size*len(slot)
		}
		wires[witness] = covers
	})
	return wires
}

// pruneSteps caps the search of Essential, which only saves work later.
const pruneSteps = 1 << 27

// Essential returns some of n witnesses that k of the sets still cannot cover,
// dropping every one that it can. The range space shrinks with the k-th power.
func Essential(ctx context.Context, n int, sets []ranges.Set, k int) ranges.Set {
	kept, steps := ranges.All(n), pruneSteps
	for witness := 0; witness < n && steps > 0 && ctx.Err() == nil; witness++ {
		without := ranges.Only(witness)
		smaller := make([]ranges.Set, len(sets))
		for i, set := range sets {
			smaller[i] = set.Without(without)
		}
		smaller = ranges.Maximal(smaller)
		if !mayCover(kept.Without(without), smaller, k, &steps) {
			kept, sets = kept.Without(without), smaller
		}
	}
	return kept
}

// mayCover is false only if no k sets cover the wanted witnesses.
func mayCover(wanted ranges.Set, sets []ranges.Set, k int, steps *int) bool {
	if wanted.Len() == 0 || *steps <= 0 {
		return true
	}
	if k == 0 {
		return false
	}
	*steps -= len(sets)
	first := 0
	for !wanted.Has(first) {
		first++
	}
	return slices.ContainsFunc(sets, func(set ranges.Set) bool {
		return set.Has(first) && mayCover(wanted.Without(set), sets, k-1, steps)
	})
}
