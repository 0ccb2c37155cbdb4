package shape

import "math"

// Slab is the points with Low ≤ ⟨Normal, x⟩ ≤ High. Normal is finite and may
// have any length; Low and High may be infinite.
type Slab struct {
	Normal    []float64
	Low, High float64
}

// Judge implements [Region]. It is never conservative unless the slab is empty.
func (s Slab) Judge(lo, hi []float64) Side {
	least, greatest := s.extreme(lo, hi), s.extreme(hi, lo)
	switch {
	case least.compare(s.Low) >= 0 && greatest.compare(s.High) <= 0:
		return Inside
	case greatest.compare(s.Low) < 0 || least.compare(s.High) > 0:
		return Outside
	}
	return Straddles
}

// projection is ⟨normal, x⟩ at the corner x of a box that takes from positive
// where the normal is positive, and from negative elsewhere.
type projection struct {
	normal, positive, negative []float64
	estimate, margin           float64
}

// underflowMargin exceeds the absolute error of any sum of products that underflow.
const underflowMargin = 0x1p-1020

func (s Slab) extreme(positive, negative []float64) projection {
	p := projection{normal: s.Normal, positive: positive, negative: negative}
	var magnitude float64
	for j, w := range s.Normal {
		term := w * p.corner(j)
		p.estimate += term
		magnitude += math.Abs(term)
	}
	p.margin = magnitude*SumError(len(s.Normal)) + underflowMargin
	return p
}

func (p *projection) corner(j int) float64 {
	if p.normal[j] > 0 {
		return p.positive[j]
	}
	return p.negative[j]
}

// compare returns the sign of the projection minus limit.
func (p *projection) compare(limit float64) int {
	// After an overflow the margin is infinite, and neither comparison holds.
	switch gap := p.estimate - limit; {
	case gap > p.margin || math.IsInf(limit, -1):
		return 1
	case gap < -p.margin || math.IsInf(limit, 1):
		return -1
	}
	var sum Exact
	for j, w := range p.normal {
		sum = sum.Add(Exactly(w).Mul(Exactly(p.corner(j))))
	}
	return sum.Cmp(Exactly(limit))
}
