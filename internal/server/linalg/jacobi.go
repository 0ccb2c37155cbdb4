package linalg

import (
	"context"
	"math"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
)

// maxJacobi is the most rows for which Jacobi's method takes only seconds.
const maxJacobi = 400

// jacobi returns all eigenpairs of a symmetric n×n matrix, which it overwrites. It is slower than the
// QR algorithm, but where rows differ greatly in scale it finds the small eigenvalues too.
func jacobi(ctx context.Context, n int, a []float64) Pairs {
	p := Pairs{make([]float64, n), make([]float64, n*n)}
	for i := range n {
		p.Vectors[i*n+i] = 1
	}
	for sweep, moved := 0, true; moved && sweep < 30 && ctx.Err() == nil; sweep++ {
		moved = false
		for i := range n {
			for j := range i {
				ii, jj, ij := a[i*n+i], a[j*n+j], a[i*n+j]
				if math.Abs(ij) <= matrix.Roundoff*min(math.Abs(ii), math.Abs(jj)) {
					continue
				}
				zeta := (jj - ii) / (2 * ij)
				t := math.Copysign(1, zeta) / (math.Abs(zeta) + math.Hypot(1, zeta))
				c := 1 / math.Hypot(1, t)
				for l := range n {
					x, y, v, w := a[i*n+l], a[j*n+l], p.Vectors[l*n+i], p.Vectors[l*n+j]
					x, y = c*(x-t*y), c*(y+t*x)
					if l != i && l != j {
						a[i*n+l], a[l*n+i], a[j*n+l], a[l*n+j] = x, x, y, y
					}
					p.Vectors[l*n+i], p.Vectors[l*n+j] = c*(v-t*w), c*(w+t*v)
				}
				a[i*n+i], a[j*n+j], a[i*n+j], a[j*n+i], moved = ii-t*ij, jj+t*ij, 0, 0, true
			}
		}
	}
	for i := range n {
		p.Values[i] = a[i*n+i]
	}
	return p
}

// worstResidual returns the largest ‖A·v − λ·v‖, in floats.
func (m *Matrix) worstResidual(p Pairs) (worst float64) {
	k := len(p.Values)
	for j, value := range p.Values {
		var residual float64
		for i := range m.Rows {
			r := -value * p.Vectors[i*k+j]
			columns, values := m.row(i)
			for at, l := range columns {
				r += values[at] * p.Vectors[int(l)*k+j]
			}
			residual = math.Hypot(residual, r)
		}
		worst = max(worst, residual)
	}
	return worst
}
