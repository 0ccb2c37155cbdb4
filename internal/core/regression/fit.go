package regression

import (
	"math/big"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// A Fit is the solution, rounded to float64. Lists have a value for each term, and a number that is
// too large is infinite. A term that is an exact combination of earlier ones is held at 0.
type Fit struct {
	Coefficients, ErrorBounds []float64
	// StandardErrors is nil with a ridge, or without more points than independent terms.
	StandardErrors []float64
	RSS            float64
	// RSquared is nil if there is nothing to explain. Without an intercept it is about 0, and not the mean.
	RSquared     *float64
	Dependencies []Dependency

	system *system
}

// A solution is a residual y − Σ βᵢxᵢ that no change of the basis's coefficients shortens by more than excess.
type solution struct {
	w vector
	projection
	rss *big.Float // its squared length without the ridge
}

// Solve fails if it is interrupted, or finds that the moments are those of no points.
func Solve(p Problem) (*Fit, error) {
	for column := range p.Moments {
		if p.scatter(column).Sign() < 0 {
			return nil, errNegative
		}
	}
	s, err := newSystem(p, nil)
	if err != nil {
		return nil, err
	}
	best, err := s.minimise(s.residual(make([]float64, len(p.Terms))))
	if err != nil {
		return nil, err
	}
	f := &Fit{RSS: nearest(best.rss), Dependencies: s.dependencies, system: s}
	count := p.Moments[0][0].Big()
	freedom := difference(count, number(float64(len(s.basis))))
	for j := range p.Terms {
		exact := new(big.Float).Neg(best.w[j].Big())
		value := nearest(exact)
		// By Cauchy–Schwarz, βⱼ is within √(excess·A⁻¹ⱼⱼ) of the best. The 2 covers all that is rounded here.
		bound := sum(fresh().Abs(difference(exact, number(value))), shifted(root(product(best.excess, s.inverse[j])), 1))
		f.Coefficients, f.ErrorBounds = append(f.Coefficients, value), append(f.ErrorBounds, 0)
		if bound.Sign() > 0 {
			f.ErrorBounds[j] = matrix.Up(nearest(bound))
		}
		if p.Ridge == 0 && freedom.Sign() > 0 {
			f.StandardErrors = append(f.StandardErrors, nearest(root(ratio(product(best.rss, s.inverse[j]), freedom))))
		}
	}
	if shape.Finite(f.Coefficients...) && s.project(s.residual(f.Coefficients)).excess.Sign() == 0 {
		clear(f.ErrorBounds)
	}
	total := p.Moments[p.Target][p.Target].Big()
	if p.Terms[0] == 0 {
		total = ratio(p.scatter(p.Target), count)
	}
	if total.Sign() > 0 {
		f.RSquared = new(max(0, nearest(ratio(difference(total, best.rss), total))))
	}
	return f, nil
}

// scatter returns n² times the variance of a column about its mean.
func (p Problem) scatter(column int) *big.Float {
	var squares, square matrix.Exact
	m := p.Moments
	return squares.Mul(&m[0][0], &m[column][column]).Sub(square.Mul(&m[0][column], &m[0][column])).Big()
}

// Spread returns the mean of a column, and its standard deviation by n.
func (p Problem) Spread(column int) (mean, deviation float64) {
	count := p.Moments[0][0].Big()
	return nearest(ratio(p.Moments[0][column].Big(), count)), nearest(ratio(root(p.scatter(column)), count))
}

// residual returns y − Σ βᵢxᵢ.
func (s *system) residual(coefficients []float64) vector {
	w := make(vector, len(s.a))
	for i, x := range coefficients {
		w[i].SetFloat(-x)
	}
	w[len(w)-1].SetInt(1)
	return w
}

// minimise changes w in place, until its numbers are settled.
func (s *system) minimise(w vector) (solution, error) {
	for step := 1; ; step++ {
		if err := s.Interrupted(); err != nil {
			return solution{}, err
		}
		image, penalty := s.image(w), new(matrix.Exact)
		for i, column := range s.Terms {
			if column != 0 {
				penalty.Add(new(matrix.Exact).Mul(&w[i], &w[i]))
			}
		}
		rss := dot(w, image).Sub(penalty.Mul(penalty, new(matrix.Exact).SetFloat(s.Ridge))).Big()
		if rss.Sign() < 0 {
			return solution{}, errNegative
		}
		found := solution{w, s.project(w), rss}
		if s.settled(found) {
			return found, nil
		}
		s.subtract(w, found.projection, step)
	}
}

// settled reports whether √rss, each coefficient and each standard error is known to 2⁻⁶⁴ of itself,
// or to far less than the smallest float64. Their errors are √excess and √(excess·A⁻¹ⱼⱼ).
func (s *system) settled(found solution) bool {
	const share, nothing = -128, -2600 // exponents of squares
	negligible := func(squaredError, squaredValue *big.Float) bool {
		return squaredError.Sign() == 0 || top(squaredError) < nothing || squaredError.Cmp(shifted(squaredValue, share)) <= 0
	}
	for j := range s.Terms {
		if e := product(found.excess, s.inverse[j]); !negligible(e, squared(found.w[j].Big())) || !negligible(e, product(found.rss, s.inverse[j])) {
			return false
		}
	}
	return negligible(found.excess, found.rss)
}
