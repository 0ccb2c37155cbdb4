package matrix

import (
	"cmp"
	"math"
	"math/big"
	"slices"
)

// MaxSpectrumColumns is the most columns whose covariance is kept exactly, for [Covariance.Spectrum].
const MaxSpectrumColumns = 512

// headroom is the exponent of the largest variance while the factor is rotated. Variances down to
// 2^−headroom are resolved, so no square overflows and underflow is negligible.
const headroom = 900

// A Spectrum holds the eigenpairs of a covariance, each on its own scale.
type Spectrum struct {
	// Values fall. Each is within Relative of itself, plus Absolute, of the eigenvalue of its rank.
	Values             []float64
	Relative, Absolute float64
	// Vectors belong to the first values. The other values are 0.
	Vectors [][]float64
	// Complete means that those zeros lie far below the last bit of the exact moments.
	Complete bool
}

// Spectrum factorises C = G·Gᵀ in long floats, rounds G, and finds a rotation W such that Y = G·W
// has orthogonal columns. The eigenvalues are their squared lengths. Only the end is trusted: if the
// columns' relative errors, their cosines and WᵀW − I add up to η, then C = (I+F)·V·Λ·Vᵀ·(I+F)ᵀ with
// ‖F‖ about η, which by Ostrowski's theorem moves each eigenvalue by about 2η of itself.
//
// It returns nil if the table is too wide or η is not small. The error is from interrupted.
func (c *Covariance) Spectrum(interrupted func() error) (*Spectrum, error) {
	if c.exact == nil {
		return nil, nil
	}
	s := &Spectrum{Values: make([]float64, len(c.Mean))}
	unit := (c.Exp - headroom) &^ 1
	g, err := c.factor(s, unit, interrupted)
	if err != nil {
		return nil, err
	}
	w, err := orthogonalize(g, interrupted)
	if err != nil {
		return nil, err
	}
	type pair struct {
		length float64
		vector []float64
	}
	pairs, gamma := make([]pair, len(g)), float64(len(c.Mean)+8)*Roundoff
	var errors, cosines, defect float64
	for a := range g {
		y, reach := make([]float64, len(c.Mean)), 0.0
		for b, column := range g {
			for j, x := range column {
				y[j] += w[a][b] * x
			}
			reach += math.Abs(w[a][b]) * math.Sqrt(Dot(column, column))
		}
		length := math.Sqrt(Dot(y, y))
		pairs[a] = pair{length, oriented(y, length)}
		errors = math.Hypot(errors, gamma*(1+reach/length))
		defect = math.Hypot(defect, math.Abs(Dot(w[a], w[a])-1)+gamma)
		for b := range a {
			cosines = math.Hypot(cosines, 2*(math.Abs(Dot(y, pairs[b].vector))+gamma))
			defect = math.Hypot(defect, 2*(math.Abs(Dot(w[a], w[b]))+gamma))
		}
	}
	if s.Relative = 4 * (errors + cosines + defect); !(s.Relative < 1e-7) {
		return nil, nil
	}
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(b.length, a.length) })
	for a, p := range pairs {
		s.Values[a], s.Vectors = math.Ldexp(p.length*p.length, unit), append(s.Vectors, p.vector)
	}
	return s, nil
}

// factor returns the columns of the pivoted Cholesky factor of C/2^unit, and sets s.Absolute to
// what rounding and the unfactorised rest can do to an eigenvalue.
func (c *Covariance) factor(s *Spectrum, unit int, interrupted func() error) (g [][]float64, err error) {
	d := len(c.Mean)
	precision := uint(max(c.highBit-c.lowBit, 0) + 192)
	long := func() *big.Float { return new(big.Float).SetPrec(precision) }
	divisor := c.term.Mul(&c.count, c.entry.SetInt(c.count.Int.Int64()-1)).Big()
	rest, left := make([]*big.Float, d*d), make([]int, d)
	for i := range d {
		left[i] = i
		for j := i; j < d; j++ {
			x := long()
			if exact := c.exact[i*d+j]; exact != nil {
				x.SetMantExp(x.Quo(exact, divisor), -unit)
			}
			rest[i*d+j], rest[j*d+i] = x, x
		}
	}
	// No entry exceeds 2^(headroom+1), and each takes at most d+4 roundings, so the error's norm is below 2^noise.
	noise := headroom - int(precision) + 24
	term := long()
	for len(left) > 0 {
		p := slices.MaxFunc(left, func(i, j int) int { return rest[i*d+i].Cmp(rest[j*d+j]) })
		if pivot := rest[p*d+p]; pivot.Sign() <= 0 || pivot.MantExp(nil) < max(noise+64, -headroom) {
			break
		}
		root, column := long().Sqrt(rest[p*d+p]), make([]float64, d)
		for _, i := range left {
			column[i], _ = rest[i*d+p].Quo(rest[i*d+p], root).Float64()
		}
		g, left = append(g, column), slices.DeleteFunc(left, func(i int) bool { return i == p })
		for at, i := range left {
			for _, j := range left[at:] {
				rest[i*d+j].Sub(rest[i*d+j], term.Mul(rest[i*d+p], rest[j*d+p]))
			}
		}
		if err := interrupted(); err != nil {
			return nil, err
		}
	}
	top := noise
	for _, i := range left {
		for _, j := range left {
			if rest[i*d+j].Sign() != 0 {
				top = max(top, rest[i*d+j].MantExp(nil))
			}
		}
	}
	s.Absolute, s.Complete = Up(math.Ldexp(float64(2*d+2), top+unit)), top <= noise+64
	return g, nil
}

// orthogonalize is the one-sided Jacobi method. It returns the columns of W, and leaves g as it is.
func orthogonalize(g [][]float64, interrupted func() error) (w [][]float64, err error) {
	var y [][]float64
	for a := range g {
		y, w = append(y, slices.Clone(g[a])), append(w, make([]float64, len(g)))
		w[a][a] = 1
	}
	for sweep, moved := 0, true; moved && sweep < 40; sweep++ {
		moved = false
		for a := range y {
			for b := range a {
				aa, bb, ab := Dot(y[a], y[a]), Dot(y[b], y[b]), Dot(y[a], y[b])
				if math.Abs(ab) > 8*Roundoff*math.Sqrt(aa)*math.Sqrt(bb) {
					zeta := (bb - aa) / (2 * ab)
					tangent := math.Copysign(1, zeta) / (math.Abs(zeta) + math.Hypot(1, zeta))
					rotate(y[a], y[b], tangent)
					rotate(w[a], w[b], tangent)
					moved = true
				}
			}
			if err := interrupted(); err != nil {
				return nil, err
			}
		}
	}
	return w, nil
}

func rotate(a, b []float64, tangent float64) {
	cosine := 1 / math.Hypot(1, tangent)
	for j, x := range a {
		a[j], b[j] = cosine*(x-tangent*b[j]), cosine*(b[j]+tangent*x)
	}
}

// oriented divides v by its length, and makes its largest entry positive.
func oriented(v []float64, length float64) []float64 {
	length = math.Copysign(length, slices.Max(v)+slices.Min(v))
	for j := range v {
		v[j] = v[j]/length + 0 // no −0
	}
	return v
}

// Components returns the first k eigenvectors. Those of the zeros are the axes that lie farthest
// from the others, made orthogonal to them.
func (s *Spectrum) Components(k int) [][]float64 {
	vectors, d := slices.Clone(s.Vectors), len(s.Values)
	for len(vectors) < k {
		covered := make([]float64, d)
		for _, v := range vectors {
			for j, x := range v {
				covered[j] += x * x
			}
		}
		axis := make([]float64, d)
		axis[slices.Index(covered, slices.Min(covered))] = 1
		project(axis, vectors)
		project(axis, vectors)
		vectors = append(vectors, oriented(axis, math.Sqrt(Dot(axis, axis))))
	}
	return vectors[:k]
}

// project removes from u its parts along orthonormal vectors, and returns their sizes.
func project(u []float64, vectors [][]float64) (parts []float64) {
	for _, v := range vectors {
		part := Dot(u, v)
		for j, x := range v {
			u[j] -= part * x
		}
		parts = append(parts, part)
	}
	return parts
}

// Stray returns ‖(C + scale)⁻¹·(C − λᵢ)·u‖ for a unit vector u and a positive scale of at least λᵢ,
// and a bound on its error. It is about the share of u that lies along variances unlike λᵢ.
func (s *Spectrum) Stray(i int, scale float64, u []float64) (stray, margin float64) {
	rest := slices.Clone(u)
	for a, part := range project(rest, s.Vectors) {
		stray = math.Hypot(stray, part*(s.Values[a]-s.Values[i])/(s.Values[a]+scale))
	}
	return math.Hypot(stray, math.Sqrt(Dot(rest, rest))*s.Values[i]/scale), 8*s.Relative + 4*s.Absolute/scale
}
