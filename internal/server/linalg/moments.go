package linalg

import (
	"context"
	"sync"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
)

// momentsChunk is about how many values are copied and multiplied at once.
const momentsChunk = 1 << 21

// Moments returns the upper triangle of Σ w·(1, x)ᵀ(1, x), exactly, row after row. It starts with
// the count and the column sums. point writes point i into x and returns its weight, at least 0;
// it is called concurrently.
func Moments(ctx context.Context, points, columns int, point func(i int, x []float64) int64) ([]matrix.Exact, error) {
	side := columns + 1
	triangle := make([]matrix.Exact, side*(side+1)/2)
	chunk := max(1024, min(momentsChunk/side, 1<<14))
	var adding sync.Mutex
	var failure error
	inParallel(ceilDiv(points, chunk), 1, func(from, to int) {
		values, weights := make([]float64, min(chunk, points)*side), make([]int64, min(chunk, points))
		for start := from * chunk; start < min(to*chunk, points); start += chunk {
			count := min(chunk, points-start)
			for i := range count {
				values[i*side] = 1
				weights[i] = point(start+i, values[i*side+1:][:columns])
			}
			err := weightedGram(ctx, values, weights[:count], side, func(i int, row []matrix.Exact) {
				adding.Lock()
				defer adding.Unlock()
				for j := i; j < side; j++ {
					triangle[i*side-i*(i+1)/2+j].Add(&row[j])
				}
			})
			if err != nil {
				adding.Lock()
				defer adding.Unlock()
				failure = err
				return
			}
		}
	})
	return triangle, failure
}

// weightedGram passes on terms that add up to the rows of XᵀWX. A weight times a value may not be
// a float, so there is one product for each bit of the weights.
func weightedGram(ctx context.Context, values []float64, weights []int64, side int, add func(i int, row []matrix.Exact)) error {
	chosen := make([]float64, 0, len(values))
	for bit := range 63 {
		chosen = chosen[:0]
		for i, weight := range weights {
			if weight>>bit&1 == 1 {
				chosen = append(chosen, values[i*side:][:side]...)
			}
		}
		count := len(chosen) / side
		if count == 0 {
			continue
		}
		transposed := make([]float64, len(chosen))
		for i := range count {
			for j, x := range chosen[i*side:][:side] {
				transposed[j*count+i] = x
			}
		}
		err := Multiply(ctx, Dense(side, count, transposed), Dense(count, side, chosen), count, func(i int, row []matrix.Exact) error {
			for j := range row {
				row[j].Exp += bit
			}
			add(i, row)
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// Components returns the k largest eigenpairs of a scaled covariance, as accurately as
// [matrix.Covariance.CheckComponents] demands.
func Components(ctx context.Context, c *matrix.Covariance, k int) (Pairs, error) {
	d := len(c.Mean)
	_, slack := c.Thresholds()
	pairs, err := Eigen(ctx, Dense(d, d, c.Scaled), EigenTask{K: k, Residual: func([]float64) float64 { return slack / float64(4*k) }})
	for i, value := range pairs.Values {
		pairs.Values[i] = max(value, 0)
	}
	return pairs, err
}
