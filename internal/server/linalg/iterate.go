package linalg

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
)

const (
	firstDegree, maxDegree = 8, 4096
	// maxGrowth is the logarithm of how far one direction may outgrow the others before rounding
	// would lose them.
	maxGrowth = 20
	// noise, times ‖A‖, is the residual below which rounding stops all progress.
	noise = 1e-14
)

// An iteration is Chebyshev-filtered subspace iteration for the largest eigenvalues of sign·A. It
// works on a block, so it finds repeated eigenvalues.
type iteration struct {
	a         *Matrix
	task      EigenTask
	rng       *rand.Rand
	allowance float64 // multiplications left before another method is better

	sign, low float64 // low is an estimate from below of the least eigenvalue of sign·A
	x, y, z   block   // the Ritz vectors, and two spare blocks
	values    []float64
	residuals []float64
}

func iterate(ctx context.Context, a *Matrix, task EigenTask, allowance float64) (Pairs, error) {
	width := blockWidth(task.K)
	it := &iteration{
		a: a, task: task, rng: rand.New(rand.NewPCG(1, 2)), allowance: allowance,
		x: newBlock(a.Rows, width), y: newBlock(a.Rows, width), z: newBlock(a.Rows, width),
	}
	low, high, err := a.spectrum(it.rng)
	if err != nil {
		return Pairs{}, err
	}
	sign := 1.0
	if task.Which == matrix.Smallest || task.Which == matrix.Magnitude && -low > high {
		sign, low, high = -1, -high, -low
	}
	near, err := it.run(ctx, sign, low, math.Inf(-1))
	if err != nil || task.Which != matrix.Magnitude {
		return near, err
	}
	last := sign * near.Values[task.K-1]
	if -it.low <= last {
		return near, nil
	}
	far, err := it.run(ctx, -sign, -high, last)
	if err != nil {
		return Pairs{}, err
	}
	return it.merge(near, far, sign)
}

// run converges the pairs of one end, except those that stay clearly below floor.
func (it *iteration) run(ctx context.Context, sign, low, floor float64) (Pairs, error) {
	it.sign, it.low = sign, low
	for i := range it.x.data {
		it.x.data[i] = it.rng.NormFloat64()
	}
	k := it.task.K
	for degree, previous, sweep := firstDegree, math.Inf(1), 0; ; sweep++ {
		if err := it.project(); err != nil {
			return Pairs{}, err
		}
		tolerance := max(it.task.Residual(it.values[:k]), noise*max(it.values[0], -it.low))
		settled := 0
		for settled < k && it.residuals[settled] <= tolerance {
			settled++
		}
		beaten := settled < k && sweep > 3 && it.values[settled]+8*it.residuals[settled] < floor
		if settled == k || beaten || it.late() {
			pairs := Pairs{it.values, it.x.data}.best(k, matrix.Largest)
			for i := range pairs.Values {
				pairs.Values[i] *= sign
			}
			return pairs, nil
		}
		if it.allowance < 0 {
			return Pairs{}, errNoConvergence
		}
		worst := slices.Max(it.residuals[:k])
		if worst > previous/30 {
			degree = min(2*degree, maxDegree)
		}
		previous = worst
		if degree = it.filter(ctx, degree, settled, tolerance); ctx.Err() != nil {
			return Pairs{}, context.Cause(ctx)
		}
	}
}

func (it *iteration) late() bool {
	return !it.task.Deadline.IsZero() && time.Now().After(it.task.Deadline)
}

// project is the Rayleigh–Ritz step: x becomes the best vectors in its span, the largest first.
func (it *iteration) project() error {
	if err := it.x.orthonormalize(&it.z, it.rng); err != nil {
		return err
	}
	width := it.x.width
	it.a.recur(it.y, it.x, it.sign, 0, 0)
	small, err := decompose(width, inner(it.x, it.y))
	if err != nil {
		return err
	}
	small = small.best(width, matrix.Largest)
	it.x.rotate(small.Vectors, &it.z)
	it.y.rotate(small.Vectors, &it.z)
	it.values, it.residuals = small.Values, make([]float64, width)
	for at := 0; at < len(it.x.data); at += width {
		for j, value := range it.values {
			r := it.y.data[at+j] - value*it.x.data[at+j]
			it.residuals[j] += r * r
		}
	}
	for j, squared := range it.residuals {
		it.residuals[j] = math.Sqrt(squared)
	}
	it.low = min(it.low, it.values[width-1]-it.residuals[width-1])
	it.allowance -= 8 * float64(len(it.x.data)) * float64(width)
	return nil
}

// filter applies a Chebyshev polynomial that is small on the unwanted eigenvalues to all but the
// first settled vectors, and returns its degree: at most the one given, and no more than is safe
// or needed.
func (it *iteration) filter(ctx context.Context, degree, settled int, tolerance float64) int {
	// If one eigenvalue fills the block, the cut must still lie below it.
	wanted := it.values[it.task.K-1]
	cut := min(it.values[it.x.width-1], wanted-(wanted-it.low)/float64(degree*degree))
	radius := max((cut-it.low)/2, noise*math.Abs(it.values[0]), 1e-100)
	center := cut - radius
	steps := func(j int) int { // after which pair j has grown too much
		rate := math.Acosh(max(1, (it.values[j]+it.residuals[j]-center)/radius))
		return int(max(1, min(maxDegree, maxGrowth/rate)))
	}
	needed := 1.0
	for j := settled; j < it.task.K; j++ {
		needed = max(needed, math.Log(max(2, 8*it.residuals[j]/tolerance))/math.Acosh(max(1, (it.values[j]-center)/radius)))
	}
	degree, period := min(int(min(float64(degree), needed+1)), steps(settled)), steps(0)

	first := make([]int, settled)
	for j := range first {
		first[j] = j
	}
	locked := block{settled, pick(it.x.data, it.x.width, first)}
	clear(it.y.data)
	for step := 1; step <= degree && ctx.Err() == nil && !it.late(); step++ {
		factor := float64(min(step, 2)) / radius
		it.a.recur(it.y, it.x, factor*it.sign, -factor*center, -1)
		it.x, it.y = it.y, it.x
		it.allowance -= float64(len(it.a.values)+3*it.a.Rows) * float64(it.x.width)
		if settled > 0 && step%period == 0 { // settled directions would swamp the rest
			it.x.combine(-1, locked, inner(locked, it.x), 1)
			it.y.combine(-1, locked, inner(locked, it.y), 1)
		}
	}
	for i := 0; settled > 0 && i < it.a.Rows; i++ {
		copy(it.x.data[i*it.x.width:], locked.data[i*settled:][:settled])
	}
	return degree
}

// merge returns the pairs of largest magnitude from both ends, orthogonal to each other.
func (it *iteration) merge(near, far Pairs, sign float64) (Pairs, error) {
	k := it.task.K
	// An eigenvalue that both ends reached, such as 0 at a low rank, must not be taken twice.
	last := sign*near.Values[k-1] - noise*64*math.Abs(near.Values[0]) - it.task.Residual(near.Values)
	both := Pairs{Values: slices.Clone(near.Values)}
	for _, value := range far.Values {
		if sign*value < last {
			both.Values = append(both.Values, value)
		}
	}
	for i := range it.a.Rows {
		both.Vectors = append(append(both.Vectors, near.Vectors[i*k:][:k]...), far.Vectors[i*k:][:len(both.Values)-k]...)
	}
	best := both.best(k, matrix.Magnitude)
	// Each step of V ← V·(3I − VᵀV)/2 squares the cosines, and moves V by no more than they are.
	vectors, spare := block{k, best.Vectors}, newBlock(it.a.Rows, k)
	for range 32 {
		mix, defect := inner(vectors, vectors), 0.0
		for at := range mix {
			identity := 0.0
			if at/k == at%k {
				identity = 1
			}
			defect = max(defect, math.Abs(mix[at]-identity))
			mix[at] = (3*identity - mix[at]) / 2
		}
		if vectors.rotate(mix, &spare); defect < 1e-8 {
			return Pairs{best.Values, vectors.data}, nil
		}
	}
	return Pairs{}, errNoConvergence
}

// spectrum estimates an interval around the eigenvalues, by a few Lanczos steps. Gershgorin's
// interval is safe but often far wider, so it only trims this one.
func (m *Matrix) spectrum(rng *rand.Rand) (low, high float64, err error) {
	const steps = 64
	v, w := make([]float64, m.Rows), make([]float64, m.Rows)
	for i := range v {
		v[i] = rng.NormFloat64()
	}
	tridiagonal := make([]float64, steps*steps)
	beta := math.Sqrt(matrix.Dot(v, v))
	for step := range steps {
		for i := range v {
			v[i] /= max(beta, 1e-300)
		}
		for i := range w {
			columns, values := m.row(i)
			w[i] *= -beta
			for k, j := range columns {
				w[i] += values[k] * v[j]
			}
		}
		alpha := matrix.Dot(v, w)
		for i := range w {
			w[i] -= alpha * v[i]
		}
		v, w, beta = w, v, math.Sqrt(matrix.Dot(w, w))
		if tridiagonal[step*steps+step] = alpha; step+1 < steps {
			tridiagonal[step*steps+step+1] = beta
		}
	}
	ritz, err := decompose(steps, tridiagonal)
	if err != nil {
		return 0, 0, err
	}
	low, high = ritz.Values[0], ritz.Values[steps-1]
	margin := (high - low) / 50
	safeLow, safeHigh := m.gershgorin()
	return max(low-margin, safeLow), min(high+margin, safeHigh), nil
}

func (m *Matrix) gershgorin() (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	for i := range m.Rows {
		var center, radius float64
		columns, values := m.row(i)
		for k, j := range columns {
			if int(j) == i {
				center += values[k]
			} else {
				radius += math.Abs(values[k])
			}
		}
		low, high = min(low, center-radius), max(high, center+radius)
	}
	return low, high
}
