package regression

import (
	"math/big"
	"slices"
)

// solverRounding is the binary exponent of the squared share of a residual's terms by which a stable
// solver in float64 may miss: 512 roundings.
const solverRounding = -88

// A Gap is how far claimed coefficients are from the best.
type Gap struct {
	// Excess is what the claim adds to the least objective, as a share of that. It may be infinite.
	Excess float64
	// Perfect means that the least objective is only rounding, and Rounding that what the claim adds is.
	Perfect, Rounding bool
	// Claimed and Least are the objectives.
	Claimed, Least float64
	Misses         []Miss
}

// A Miss compares one claimed coefficient with the best.
type Miss struct {
	Claimed, Best float64
	// Share is the difference as a share of Best, and Errors in standard errors. Both may be infinite.
	Share, Errors float64
	// Weight is the share of the excess that the difference would cause alone, if the others made up for it.
	Weight float64
	// Rounding means that a stable solver may differ so much. Negligible means that it also moves
	// the predictions by next to nothing, both beside the target and in absolute terms: an outlier
	// inflates every measure of rounding, and must not excuse a wrong coefficient.
	Rounding, Negligible bool
	// Slight is the same as Negligible, for the digits of a float32.
	Slight bool
}

// Compare judges finite coefficients. If the best ones are not unique, it takes those that share the
// claim's on each dependent term. With freeIntercept, the claim gets the intercept that suits it best.
func (f *Fit) Compare(claim []float64, freeIntercept bool) (Gap, error) {
	return f.system.compare(claim, freeIntercept)
}

// CompareLoosely is Compare with the terms that depend on others up to rounding held at the claim's values too.
func (f *Fit) CompareLoosely(claim []float64, freeIntercept bool) (Gap, error) {
	var held []int
	for _, d := range f.Dependencies {
		held = append(held, d.Term)
	}
	s, err := newSystem(f.system.Problem, held)
	if err != nil {
		return Gap{}, err
	}
	return s.compare(claim, freeIntercept)
}

func (s *system) compare(claim []float64, freeIntercept bool) (Gap, error) {
	w, count := s.residual(claim), s.Moments[0][0].Big()
	if freeIntercept {
		w[0].SetInt(0)
		setBig(&w[0], fresh().Neg(ratio(dot(w, s.a[0]).Big(), count)))
	}
	claimed := s.project(w)
	best, err := s.minimise(s.residual(claim))
	if err != nil {
		return Gap{}, err
	}
	least := best.length
	if least.Cmp(shifted(best.excess, 64)) <= 0 { // it cannot be told from 0
		least = number(0)
	}
	// Neither a wild claim nor a wild solution may widen the allowance.
	claimedParts, claimedTotal := s.parts(w)
	_, bestTotal := s.parts(best.w)
	rounding := shifted(slices.MinFunc([]*big.Float{claimedTotal, bestTotal}, (*big.Float).Cmp), solverRounding)
	gap := Gap{
		Excess: nearest(ratio(claimed.excess, least)), Claimed: nearest(claimed.length), Least: nearest(least),
		Perfect: least.Cmp(rounding) <= 0, Rounding: claimed.excess.Cmp(rounding) <= 0,
	}
	target := claimedParts[len(s.Terms)]
	for j := range s.Terms {
		off := squared(difference(w[j].Big(), best.w[j].Big()))
		alone, effect := ratio(off, s.inverse[j]), product(off, s.a[j][j].Big())
		m := Miss{
			Claimed: nearest(fresh().Neg(w[j].Big())), Best: nearest(fresh().Neg(best.w[j].Big())),
			Errors: nearest(root(ratio(product(alone, count), least))), Weight: nearest(ratio(alone, claimed.excess)), Rounding: alone.Cmp(rounding) <= 0,
		}
		if m.Claimed != m.Best {
			m.Share = nearest(root(ratio(off, squared(best.w[j].Big()))))
		}
		m.Negligible = m.Rounding && effect.Cmp(shifted(target, -60)) <= 0 && effect.Cmp(shifted(count, -40)) <= 0
		m.Slight = effect.Cmp(shifted(target, -38)) <= 0 && effect.Cmp(shifted(count, -34)) <= 0
		gap.Misses = append(gap.Misses, m)
	}
	if freeIntercept {
		gap.Misses[0] = Miss{Claimed: gap.Misses[0].Best, Best: gap.Misses[0].Best}
	}
	return gap, nil
}
