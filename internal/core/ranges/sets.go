// Package ranges builds the range space of section 5 of the paper over a few
// witnesses in the plane, and the circuit that counts the ranges which cover
// them all.
package ranges

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// MaxWitnesses is the capacity of a [Set].
const MaxWitnesses = 128

// A Set holds indices of witnesses.
type Set [MaxWitnesses / 64]uint64

// All returns the set of the first n witnesses.
func All(n int) (s Set) {
	for i := range n {
		s = s.Union(Only(i))
	}
	return s
}

// Only returns the set of witness i alone.
func Only(i int) (s Set) {
	s[i/64] = 1 << (i % 64)
	return s
}

// Has reports whether witness i is in s.
func (s Set) Has(i int) bool { return s[i/64]>>(i%64)&1 == 1 }

// Len returns the number of witnesses in s.
func (s Set) Len() int { return bits.OnesCount64(s[0]) + bits.OnesCount64(s[1]) }

// Union returns the witnesses in s or t.
func (s Set) Union(t Set) Set { return Set{s[0] | t[0], s[1] | t[1]} }

// Without returns the witnesses in s and not in t.
func (s Set) Without(t Set) Set { return Set{s[0] &^ t[0], s[1] &^ t[1]} }

// Kind is the kind of shape that covers.
type Kind int

// The size of a disc is its radius, and that of a slab its width.
const (
	Discs Kind = iota
	Slabs
)

// Coverable returns the maximal sets of witnesses that fit in one shape of a size
// strictly below limit. The list is exact, and its order depends on nothing but
// the arguments. There are at most MaxWitnesses, finite and in the plane, and
// limit is finite and positive.
//
// A disc that holds two distinct points can grow to any larger radius, slide until
// one point is on its rim, and turn about that one until a second is. So every
// set lies in a disc of radius limit − ε through two witnesses, for all small ε.
// The thinnest slab around a set has one side through two of its points, so the
// set lies in a slab of width limit − ε with such a side.
func Coverable(interrupted func() error, kind Kind, witnesses [][]float64, limit float64) ([]Set, error) {
	size := shape.Exactly(limit).Square()
	if kind == Discs {
		size = size.Mul(shape.Exactly(4)) // the squared diameter
	}
	var sets []Set
	offsets := make([]offset, len(witnesses))
	for a, origin := range witnesses {
		var copies Set
		for i, p := range witnesses {
			x, y := shape.Difference(p[0], origin[0]), shape.Difference(p[1], origin[1])
			offsets[i] = offset{x, y, x.Square().Add(y.Square())}
			if offsets[i].squared.Sign() == 0 {
				copies = copies.Union(Only(i))
			}
		}
		sets = append(sets, copies)
		for b, edge := range offsets[:a] {
			if err := interrupted(); err != nil {
				return nil, err
			}
			switch {
			case copies.Has(b):
			case kind == Slabs:
				sets = append(sets, slabsAlong(edge, offsets, size)...)
			case edge.squared.Cmp(size) < 0:
				sets = append(sets, discsThrough(edge, offsets, size)...)
			}
		}
	}
	return Maximal(sets), nil
}

// offset is a witness as seen from another, with its squared length.
type offset struct{ x, y, squared shape.Exact }

func (e offset) cross(p offset) shape.Exact { return e.x.Mul(p.y).Sub(e.y.Mul(p.x)) }

// slabsAlong returns the points in the two slabs with a side on the edge's line.
// A point's distance from that line is |e×p|/‖e‖.
func slabsAlong(edge offset, points []offset, squaredWidth shape.Exact) []Set {
	sets, limit := make([]Set, 2), squaredWidth.Mul(edge.squared)
	for i, p := range points {
		if cross := edge.cross(p); cross.Square().Cmp(limit) < 0 {
			assign(sets, i, cross.Sign() >= 0, cross.Sign() <= 0)
		}
	}
	return sets
}

// discsThrough returns the points in the two discs through the edge's ends whose
// diameter is just below D.
//
// Such a disc holds p when ⟨p, p−e⟩ ≤ ±t·(e×p), where t is just below
// √(D² − ‖e‖²)/‖e‖. The comparison is made on squares, and "just below" settles
// ties in favour of the left-hand side.
func discsThrough(edge offset, points []offset, squaredDiameter shape.Exact) []Set {
	sets, spare := make([]Set, 2), squaredDiameter.Sub(edge.squared)
	for i, p := range points {
		power, cross := p.squared.Sub(edge.x.Mul(p.x)).Sub(edge.y.Mul(p.y)), edge.cross(p)
		if power.Square().Mul(edge.squared).Cmp(cross.Square().Mul(spare)) >= 0 {
			assign(sets, i, power.Sign() <= 0, power.Sign() <= 0)
		} else {
			assign(sets, i, cross.Sign() > 0, cross.Sign() < 0)
		}
	}
	return sets
}

func assign(sets []Set, i int, left, right bool) {
	if left {
		sets[0] = sets[0].Union(Only(i))
	}
	if right {
		sets[1] = sets[1].Union(Only(i))
	}
}

// Maximal returns the sets that no other contains, once each and largest first.
// It reorders its argument.
func Maximal(sets []Set) []Set {
	slices.SortFunc(sets, func(s, t Set) int {
		return cmp.Or(t.Len()-s.Len(), cmp.Compare(s[1], t[1]), cmp.Compare(s[0], t[0]))
	})
	var maximal []Set
	for _, s := range sets {
		if !slices.ContainsFunc(maximal, func(t Set) bool { return s.Without(t) == Set{} }) {
			maximal = append(maximal, s)
		}
	}
	return maximal
}
