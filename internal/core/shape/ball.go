package shape

import "math"

// Ball is the points within Euclidean distance Radius of Center. Both must be
// finite; a negative radius gives the empty set.
type Ball struct {
	Center []float64
	Radius float64
}

// Judge implements [Region]. It is never conservative.
func (b Ball) Judge(lo, hi []float64) Side {
	if b.Radius < 0 {
		return Outside
	}
	// After scaling, a term that underflows is far below the margin, and one that
	// overflows is far above the limit, as +Inf is.
	scale := ScaleFor(b.Radius)
	limit := (b.Radius * scale) * (b.Radius * scale)
	beyond := limit + limit*SumError(len(b.Center))
	var nearest, farthest float64
	for j, c := range b.Center {
		near, far := reach(lo[j], hi[j], c)
		near, far = near*scale, far*scale
		if nearest += near * near; nearest > beyond {
			return Outside
		}
		farthest += far * far
	}
	if side, decided := filter(nearest, farthest, limit, len(b.Center)); decided {
		return side
	}
	if !Finite(b.Center...) || !Finite(b.Radius) {
		return Straddles
	}
	return judgeSum(lo, hi, b.Center, Exactly(b.Radius).Square(), Exact.Square)
}

// reach returns the least and the greatest distance from c to a point of
// [lo, hi], each rounded once.
func reach(lo, hi, c float64) (near, far float64) {
	// As integers, floats that are not negative keep their order, and lie above
	// those that are. An integer max does not branch, which matters on wide boxes.
	order := func(v float64) int64 { return int64(math.Float64bits(v)) }
	return math.Float64frombits(uint64(max(order(lo-c), order(c-hi), 0))),
		math.Float64frombits(uint64(max(order(c-lo), order(hi-c), 0)))
}

// filter compares two float sums of non-negative terms with a limit.
func filter(nearest, farthest, limit float64, terms int) (side Side, decided bool) {
	margin := limit * SumError(terms)
	below, above := limit-margin, limit+margin
	switch {
	case math.IsInf(above, 0):
		return Straddles, false
	case farthest < below || farthest == 0:
		return Inside, true
	case nearest > above:
		return Outside, true
	}
	return Straddles, (nearest < below || nearest == 0) && farthest > above
}

// judgeSum exactly places a box against Σ term(|xⱼ − centerⱼ|) ≤ limit, for an
// increasing term.
func judgeSum(lo, hi, center []float64, limit Exact, term func(Exact) Exact) Side {
	var nearest, farthest Exact
	for j, c := range center {
		under, over := Difference(c, lo[j]), Difference(hi[j], c)
		farthest = farthest.Add(term(under.Max(over)))
		if c < lo[j] {
			nearest = nearest.Add(term(under.Abs()))
		} else if c > hi[j] {
			nearest = nearest.Add(term(over.Abs()))
		}
	}
	switch {
	case farthest.Cmp(limit) <= 0:
		return Inside
	case nearest.Cmp(limit) > 0:
		return Outside
	}
	return Straddles
}
