// Package regression solves least squares from exact moments, with proven errors.
//
// A vector u stands for the combination Σ uᵢxᵢ of the columns, and ⟨u, v⟩ = uᵀAv is exact, for the
// matrix A of the moments with the ridge on its diagonal. Gram–Schmidt gives a basis u₁, u₂, … of
// what the features span. Its steps are rounded, and nothing rests on them: each vector is accepted
// only once its exact cosines with the earlier ones are below 2⁻¹⁰⁰. So, to far more digits than a
// float64 has, A⁻¹ = Σ uₖuₖᵀ/⟨uₖ, uₖ⟩, and a residual w can lose Σ ⟨uₖ, w⟩²/⟨uₖ, uₖ⟩ and no more.
package regression

import (
	"math"
	"math/big"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// MaxColumns keeps the work, which grows with the cube of their number, to some seconds.
const MaxColumns = 512

const (
	// stepBits is the precision that each step of a projection adds.
	stepBits = 192
	// orthogonal is the binary exponent of the largest squared cosine within the basis.
	orthogonal = -200
	// lastBits is that of the squared share of a value which rounding it to float64, a few times, explains.
	lastBits = -96
)

var errNegative = usage.Errorf(usage.BadData, "a sum of squares is negative, so the data deletes a point more often than it holds it: check the `weight` column")

// A Problem asks for the β and the intercept that minimise Σ (y − intercept − ⟨β, x⟩)² + Ridge·‖β‖².
type Problem struct {
	// Moments[i][j] is Σ xᵢxⱼ for i ≤ j. Columns count from 1, and x₀ = 1.
	Moments [][]matrix.Exact
	// Terms are the columns that get a coefficient, in order, with 0 first if there is an intercept.
	Terms  []int
	Target int
	Ridge  float64
	// Interrupted is asked between steps, and its error ends the work.
	Interrupted func() error
}

// A vector has a weight for each of the first terms, and may end with one for the target.
type vector []matrix.Exact

// A direction is a vector u of the basis, with ⟨u, u⟩.
type direction struct {
	u      vector
	length *big.Float
}

type system struct {
	Problem
	a     []vector
	basis []direction
	// inverse is the diagonal of A⁻¹, over the terms in the basis, and 0 for the others.
	inverse []*big.Float
	// unit is such that a squared length below 2^unit, times the last bit of the next row of A, is 0.
	// A squared length is a ratio of two minors: a multiple of the product of its rows' last
	// bits, over at most Π ⟨uₖ, uₖ⟩ by Hadamard's inequality.
	unit         int
	dependencies []Dependency
}

// A Dependency says that a term is a combination of earlier ones. Both are places in Terms.
type Dependency struct {
	Term int
	On   []int
	// Exact is false if it holds only up to the last bits of the data.
	Exact bool
}

// newSystem builds the basis. The terms in held stay out of it, as exact combinations do.
func newSystem(p Problem, held []int) (*system, error) {
	s, columns := &system{Problem: p}, append(slices.Clone(p.Terms), p.Target)
	for k, i := range columns {
		row := make(vector, len(columns))
		for l, j := range columns {
			set(&row[l], &p.Moments[min(i, j)][max(i, j)])
		}
		if i != 0 && i != p.Target {
			row[k].Add(new(matrix.Exact).SetFloat(p.Ridge))
		}
		s.a, s.inverse = append(s.a, row), append(s.inverse, number(0))
	}
	for j := range p.Terms {
		if slices.Contains(held, j) {
			continue
		}
		if err := s.extend(j); err != nil {
			return nil, err
		}
	}
	return s, nil
}

// extend adds term j to the basis, or proves it a combination of the earlier ones.
func (s *system) extend(j int) error {
	u, lowest := make(vector, j+1), math.MaxInt32
	u[j].SetInt(1)
	for i := range s.Terms {
		if entry := s.a[j][i].Trim(); entry.Int.Sign() != 0 {
			lowest = min(lowest, entry.Exp)
		}
	}
	// The rank is at most the number of points.
	full := s.Ridge == 0 && number(float64(len(s.basis))).Cmp(s.Moments[0][0].Big()) >= 0
	for step := 1; ; step++ {
		if err := s.Interrupted(); err != nil {
			return err
		}
		p := s.project(u)
		switch {
		case p.length.Sign() < 0:
			return errNegative
		case p.length.Sign() == 0 || top(p.length) <= s.unit+lowest || step == 2 && (full || s.nearlyNull(u, p.length) && s.square(s.shortened(u)).Sign() == 0):
			s.dependencies = append(s.dependencies, Dependency{j, s.partners(u), true})
			return nil
		case p.excess.Cmp(shifted(p.length, orthogonal)) <= 0:
			if s.nearlyNull(u, p.length) {
				s.dependencies = append(s.dependencies, Dependency{j, s.partners(u), false})
			}
			s.basis, s.unit = append(s.basis, direction{u, p.length}), s.unit+lowest-top(p.length)
			for i := range u {
				s.inverse[i] = sum(s.inverse[i], ratio(squared(u[i].Big()), p.length))
			}
			return nil
		}
		s.subtract(u, p, step)
	}
}

// A projection is how a vector lies to the basis.
type projection struct {
	// length is its squared length, and excess the part of that along the basis.
	length, excess *big.Float
	// shares are its coordinates, rounded.
	shares vector
}

func (s *system) project(u vector) projection {
	image := s.image(u)
	p := projection{length: dot(u, image).Big(), excess: number(0), shares: make(vector, len(s.basis))}
	for k, d := range s.basis {
		inner := dot(d.u, image).Big()
		share := ratio(inner, d.length)
		p.excess = sum(p.excess, product(share, inner))
		setBig(&p.shares[k], share)
	}
	return p
}

// subtract takes u's projection from it, and rounds it to the precision of this step.
func (s *system) subtract(u vector, p projection, step int) {
	var term matrix.Exact
	for k, d := range s.basis {
		for i := range d.u {
			u[i].Sub(term.Mul(&p.shares[k], &d.u[i]))
		}
	}
	for _, d := range s.basis {
		round(&u[len(d.u)-1], stepBits*step)
	}
}

// image returns as many entries of Au as u has.
func (s *system) image(u vector) vector {
	image := make(vector, len(u))
	for i := range image {
		set(&image[i], dot(u, s.a[i]))
	}
	return image
}

// square returns ⟨u, u⟩.
func (s *system) square(u vector) *big.Float { return dot(u, s.image(u)).Big() }

// parts returns the squared length of each term uᵢxᵢ, and their sum, on whose scale rounding acts.
func (s *system) parts(u vector) (parts []*big.Float, total *big.Float) {
	total = number(0)
	for i := range u {
		parts = append(parts, product(squared(u[i].Big()), s.a[i][i].Big()))
		total = sum(total, parts[i])
	}
	return parts, total
}

// nearlyNull reports whether the last bits of the data may be all that gives u its length.
func (s *system) nearlyNull(u vector, length *big.Float) bool {
	_, total := s.parts(u)
	return length.Cmp(shifted(total, lastBits)) <= 0
}

// shortened guesses the exact combination behind u. Most have short weights, as when dummies add up to 1.
func (s *system) shortened(u vector) vector {
	short := make(vector, len(u))
	for _, i := range append(s.partners(u), len(u)-1) {
		round(set(&short[i], &u[i]), 64)
	}
	return short
}

// partners lists the earlier terms that have more than a trace in u.
func (s *system) partners(u vector) (terms []int) {
	parts, total := s.parts(u)
	for i, part := range parts[:len(u)-1] {
		if part.Cmp(shifted(total, -80)) > 0 {
			terms = append(terms, i)
		}
	}
	return terms
}
