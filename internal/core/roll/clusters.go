package roll

import (
	"crypto/rand"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"
)

// clusterPrecision is the most that rounding may move a placed row, as a share of its distance from its centre.
const clusterPrecision = 0x1p-18

// Distinct returns the centres that repeat no earlier one.
func Distinct(centers [][]float64) (distinct [][]float64) {
	for _, center := range centers {
		if !slices.ContainsFunc(distinct, func(earlier []float64) bool { return slices.Equal(earlier, center) }) {
			distinct = append(distinct, center)
		}
	}
	return distinct
}

// NewClusterScreen returns a screen with a direction for each [Distinct] centre, and then the probes.
func NewClusterScreen(centers, probes [][]float64) *Screen {
	distinct := Distinct(centers)
	s := newScreen(len(centers[0]), distinct)
	for c, center := range centers {
		if len(s.owners) < len(distinct) && slices.Equal(center, distinct[len(s.owners)]) {
			s.owners = append(s.owners, c)
		}
	}
	for _, probe := range probes {
		s.Directions = append(s.Directions, Direction{Values: probe})
	}
	return s
}

// Owner returns the centre that is surely and strictly nearest to a row with true scores. It fails
// if there is none, or if the rounded row would stand in poorly for the row in the inertia.
func (s *Screen) Owner(x *Rounded, scores []int64) (center int, ok bool) {
	best, least, margin := 0, math.Inf(1), 0.0
	for i := range s.owners {
		if squared, own := s.Directions[i].gap(x, scores[i]); squared < least {
			best, least, margin = i, squared, own
		}
	}
	slack := s.Directions[best].Slack
	if !(x.Slack+slack*clusterPrecision <= math.Sqrt(least-margin)*clusterPrecision) {
		return 0, false
	}
	farthest := float64((math.Sqrt(least+margin) + x.Slack + slack) * padding)
	for i := range s.owners {
		if i != best && !s.Directions[i].beyond(x, scores[i], farthest) {
			return 0, false
		}
	}
	return s.owners[best], true
}

// Owns reports whether [Screen.Owner] places a row, given in full.
func (s *Screen) Owns(rounder *Rounder, row []float64) bool {
	key, scores := rounder.Key(row, ""), make([]int64, len(s.owners))
	for i := range scores {
		for j, q := range s.Directions[i].Values {
			scores[i] += int64(q) * rounder.Rounded[j]
		}
	}
	x := s.Row(&key)
	_, placed := s.Owner(&x, scores)
	return placed
}

// ProbeShape returns how many probes check the clusters' sums, and the b for which their entries lie
// from −2^b to 2^b − 1. A false sum passes each with probability at most 2^−(b+1), and all with 2⁻⁵⁴.
func ProbeShape(dim int) (probes, b int) {
	b = directionBits - (bits.Len(uint(dim-1))+1)/2
	return (54 + b) / (b + 1), b
}

// NewProbes draws them from the operating system's generator.
func NewProbes(dim int) [][]float64 {
	probes, b := ProbeShape(dim)
	coins, entries := make([]byte, 4*probes*dim), make([]float64, probes*dim)
	_, _ = rand.Read(coins) // documented never to fail
	for i := range entries {
		entries[i] = float64(int32(binary.LittleEndian.Uint32(coins[4*i:])) >> (31 - b))
	}
	return slices.Collect(slices.Chunk(entries, dim))
}
