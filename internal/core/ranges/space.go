package ranges

import (
	"fmt"
	"math"
	"math/bits"

	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/gkr"
)

const (
	// MaxVariables is the base-2 logarithm of the largest range space.
	MaxVariables = 22
	// MaxK is the largest k that can fit: k sets fail to cover only if there are
	// more than k, and 9⁸ > 2²².
	MaxK = 7
)

// A Space is all ways to choose k coverable sets. A range picks one entry of each
// slot; its number is their indices side by side in binary, the first slot highest.
type Space struct {
	Witnesses int
	// Slots have lengths that are powers of two, padded with empty sets.
	Slots [][]Set
}

// NewSpace returns the k-tuples of sets, or an error if there are too many.
func NewSpace(witnesses int, sets []Set, k int) (Space, error) {
	if math.Pow(float64(len(sets)), float64(k)) > 1<<MaxVariables {
		return Space{}, fmt.Errorf("the range space has %d^%d ranges, and gkr stops at 2^%d: use `optimality=tree`", len(sets), k, MaxVariables)
	}
	space, single := Space{Witnesses: witnesses}, padded(sets)
	if k*variables(single) > MaxVariables {
		// Padding alone passed the limit. Order and repeats add nothing to a
		// cover, so one slot of unordered pairs can stand for two.
		var pairs []Set
		for i, s := range sets {
			for _, t := range sets[:i] {
				pairs = append(pairs, s.Union(t))
			}
		}
		for pairs = padded(pairs); k >= 2; k -= 2 {
			space.Slots = append(space.Slots, pairs)
		}
	}
	for range k {
		space.Slots = append(space.Slots, single)
	}
	return space, nil
}

func variables(slot []Set) int { return bits.Len(uint(len(slot) - 1)) }

func padded(sets []Set) []Set {
	slot := make([]Set, 1<<variables(sets))
	copy(slot, sets)
	return slot
}

// Circuit has a copy for each range σ and an input covers(p, σ) for each witness
// p, and multiplies them in a tree. Its sum counts the ranges that cover all.
func (s Space) Circuit() gkr.Circuit {
	circuit := gkr.Circuit{Inputs: s.Witnesses}
	for _, slot := range s.Slots {
		circuit.Variables += variables(slot)
	}
	for width := s.Witnesses; width > 1 || len(circuit.Layers) == 0; width = (width + 1) / 2 {
		var gates []gkr.Gate
		for left := 0; left < width; left += 2 {
			// A wire without a partner is squared, which leaves 0 and 1 alone.
			gates = append(gates, gkr.Gate{Op: gkr.Mul, Left: left, Right: min(left+1, width-1)})
		}
		circuit.Layers = append(circuit.Layers, gates)
	}
	return circuit
}

// Inputs returns, for each witness p, the multilinear extension of covers(p, ·) at
// a point r. Slots share no variable, so it is 1 − Π_j (1 − ĩn(p, r_j)).
func (s Space) Inputs(point []field.Element) []field.Element {
	covered := make([]field.Element, s.Witnesses)
	for _, slot := range s.Slots {
		basis := field.Basis(point[:variables(slot)])
		point = point[variables(slot):]
		for p := range covered {
			var in field.Element
			for i, set := range slot {
				if set.Has(p) {
					in = field.Add(in, basis[i])
				}
			}
			covered[p] = field.Add(covered[p], field.Mul(in, field.Sub(field.One, covered[p])))
		}
	}
	return covered
}
