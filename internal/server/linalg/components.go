package linalg

import (
	"context"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
)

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
