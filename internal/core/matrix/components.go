package matrix

import (
	"math"

	"github.com/sketchproof/sketchproof/shared/protocol"
)

// CheckComponents proves that values, in the units of Scaled, are the largest eigenvalues of the
// covariance C, each to within the bound that it returns, and that the vectors, row after row, are
// orthonormal with residuals below that bound. The error is a rejection, or
// the first one from interrupted.
//
// With F = ‖C‖_F and ε = 16(d+16)·u, rounding moves each quantity below by less than its threshold:
//
//	|⟨v_i,v_j⟩ − δ_ij| ≤ ε and ‖Cv_i − θ_i·v_i‖ ≤ εF   give  λ_i ≥ θ_i − (5k + 3√k)·εF, by Courant–Fischer;
//	(θ_k + εF)·I + Σ (θ_i − θ_k)·v_i·v_iᵀ − C ⪰ 0     gives λ_i ≤ θ_i + (3k + d/4 + 2)·εF, by Weyl.
//
// The last is shown by a Cholesky factorisation in floats, whose success proves that the matrix is
// positive semidefinite after a shift of γ_(d+1) times its trace.
func (c *Covariance) CheckComponents(values, vectors []float64, interrupted func() error) (bound float64, err error) {
	d, k := len(c.Mean), len(values)
	epsilon, slack := c.Thresholds()
	for i, value := range values {
		if value < 0 || i > 0 && value > values[i-1] {
			return 0, protocol.Reject("order", "the variances are negative, or not in falling order")
		}
		v := vectors[i*d:][:d]
		if !(math.Abs(Dot(v, v)-1) <= epsilon) {
			return 0, protocol.Reject("unit-vector", "component %d does not have length 1", i+1)
		}
		for j := range i {
			if math.Abs(Dot(v, vectors[j*d:][:d])) > epsilon {
				return 0, protocol.Reject("orthogonality", "components %d and %d are not orthogonal", j+1, i+1)
			}
		}
		if !(c.Residual(value, v) <= slack) {
			return 0, protocol.Reject("residual", "component %d is not an eigenvector of the covariance with the variance given", i+1)
		}
		if err := interrupted(); err != nil {
			return 0, err
		}
	}
	return float64(9*k+d) * slack, c.checkLargest(values, vectors, slack, interrupted)
}

// Thresholds returns ε and εF.
func (c *Covariance) Thresholds() (epsilon, slack float64) {
	epsilon = 16 * float64(len(c.Mean)+16) * Roundoff
	return epsilon, epsilon * max(math.Sqrt(Dot(c.Scaled, c.Scaled)), 0.5) // F ≥ ½ unless C is 0
}

// checkLargest builds and factorises the matrix row by row, keeping only the factor's triangle.
func (c *Covariance) checkLargest(values, vectors []float64, slack float64, interrupted func() error) error {
	d, last := len(c.Mean), values[len(values)-1]
	factor := make([][]float64, d)
	for i := range factor {
		row := make([]float64, i+1)
		row[i] = last + slack
		for j := range row {
			row[j] -= c.Scaled[i*d+j]
		}
		for l, value := range values {
			v := vectors[l*d:][:d]
			for j := range row {
				row[j] += (value - last) * v[i] * v[j]
			}
		}
		for j := range i {
			row[j] = (row[j] - Dot(row[:j], factor[j][:j])) / factor[j][j]
		}
		pivot := row[i] - Dot(row[:i], row[:i])
		if !(pivot > 0) {
			return protocol.Reject("largest", "the data has a direction of more variance than the components given")
		}
		row[i], factor[i] = math.Sqrt(pivot), row
		if err := interrupted(); err != nil {
			return err
		}
	}
	return nil
}

// Residual returns ‖Cv − value·v‖ in floats, in the units of Scaled.
func (c *Covariance) Residual(value float64, v []float64) float64 {
	var squares float64
	for i, x := range v {
		r := Dot(c.row(i), v) - value*x
		squares += r * r
	}
	return math.Sqrt(squares)
}

// Variance returns vᵀCv for a unit vector, in the data's units, and a bound on its error that is on
// the scale of the columns that v combines.
func (c *Covariance) Variance(v []float64) (variance, margin float64) {
	var reach float64
	for i, x := range v {
		variance += x * Dot(c.row(i), v)
		reach += math.Abs(x) * c.Deviations[i]
	}
	d := float64(len(v))
	return math.Ldexp(variance, c.Exp), 4*(d+4)*Roundoff*reach*reach + math.Ldexp(4*d*d, c.Exp-1074)
}
