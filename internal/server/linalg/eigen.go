package linalg

import (
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
)

// An EigenTask describes the eigenpairs wanted.
type EigenTask struct {
	K     int
	Which matrix.Which
	// Residual returns the residual that is good enough for the given values.
	Residual func(values []float64) float64
	// Graded says that the rows differ greatly in scale, so that Jacobi's method may do better.
	Graded bool
	// Deadline ends an iteration, which then returns what it has. The zero value means none.
	Deadline time.Time
}

// Pairs are approximate eigenpairs, the most wanted first.
type Pairs struct {
	Values []float64
	// Vectors holds an n×k matrix, row after row, whose columns are orthonormal.
	Vectors []float64
}

const (
	// Up to alwaysDense rows the QR algorithm is quick, and up to maxDense it is the last resort.
	alwaysDense = 200
	maxDense    = matrix.MaxFullSpectrum
)

var errNoConvergence = errors.New("the eigenvalue solver did not converge")

// Eigen finds eigenpairs of a symmetric matrix. A value beyond float64 is returned as infinite.
func Eigen(ctx context.Context, a *Matrix, task EigenTask) (Pairs, error) {
	// Entries near 1 keep the solvers clear of overflow and underflow.
	var stored matrix.Size
	stored.Add(a.values)
	_, exponent := math.Frexp(stored.Peak)
	scaled := *a
	scaled.values = scaleAll(a.values, -exponent)
	residual := task.Residual
	task.Residual = func(values []float64) float64 { return math.Ldexp(residual(scaleAll(values, exponent)), -exponent) }

	pairs, err := solve(ctx, &scaled, task)
	if err != nil {
		return Pairs{}, err
	}
	tidy(pairs.Vectors, task.K, 0x1p70)
	if task.Graded && a.Rows <= maxJacobi {
		if worst := scaled.worstResidual(pairs); worst > task.Residual(pairs.Values) {
			sharper := jacobi(ctx, a.Rows, scaled.dense()).best(task.K, task.Which)
			if tidy(sharper.Vectors, task.K, 0x1p1000); ctx.Err() == nil && scaled.worstResidual(sharper) < worst {
				pairs = sharper
			}
		}
	}
	pairs.Values = scaleAll(pairs.Values, exponent)
	return pairs, nil
}

func scaleAll(values []float64, exponent int) []float64 {
	scaled := make([]float64, len(values))
	for i, x := range values {
		scaled[i] = math.Ldexp(x, exponent)
	}
	return scaled
}

func solve(ctx context.Context, a *Matrix, task EigenTask) (Pairs, error) {
	n := float64(a.Rows)
	if a.Rows <= alwaysDense || 4*blockWidth(task.K) > a.Rows {
		return solveDense(a, task)
	}
	allowance := math.Inf(1)
	if a.Rows <= maxDense {
		allowance = 4 * n * n * n // about what the QR algorithm takes
	}
	pairs, err := iterate(ctx, a, task, allowance)
	if errors.Is(err, errNoConvergence) && a.Rows <= maxDense {
		return solveDense(a, task)
	}
	return pairs, err
}

func solveDense(a *Matrix, task EigenTask) (Pairs, error) {
	all, err := decompose(a.Rows, a.dense())
	if err != nil {
		return Pairs{}, err
	}
	return all.best(task.K, task.Which), nil
}

// dense returns a copy of a square matrix, row after row.
func (m *Matrix) dense() []float64 {
	dense := make([]float64, m.Rows*m.Rows)
	for i := range m.Rows {
		columns, values := m.row(i)
		for k, j := range columns {
			dense[i*m.Rows+int(j)] += values[k]
		}
	}
	return dense
}

// decompose returns all eigenpairs of a symmetric n×n matrix, in rising order.
func decompose(n int, symmetric []float64) (Pairs, error) {
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(n, symmetric), true) {
		return Pairs{}, errNoConvergence
	}
	vectors := make([]float64, n*n)
	eigen.VectorsTo(mat.NewDense(n, n, vectors))
	return Pairs{eigen.Values(nil), vectors}, nil
}

// best returns the k most wanted pairs, in order.
func (p Pairs) best(k int, which matrix.Which) Pairs {
	order := make([]int, len(p.Values))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return which.Compare(p.Values[i], p.Values[j]) })
	return Pairs{pick(p.Values, len(order), order[:k]), pick(p.Vectors, len(order), order[:k])}
}

// pick returns some columns of a matrix that is width wide.
func pick(values []float64, width int, columns []int) []float64 {
	picked := make([]float64, 0, len(values)/width*len(columns))
	for row := range slices.Chunk(values, width) {
		for _, j := range columns {
			picked = append(picked, row[j])
		}
	}
	return picked
}

// tidy makes each vector's largest entry positive, and drops the bits below 1/grid, which would only
// lengthen the exact product.
func tidy(vectors []float64, k int, grid float64) {
	peaks := make([]float64, k)
	for at, x := range vectors {
		if math.Abs(x) > math.Abs(peaks[at%k]) {
			peaks[at%k] = x
		}
	}
	for at, x := range vectors {
		vectors[at] = math.Round(x*math.Copysign(grid, peaks[at%k])) / grid
	}
}
