package verifier

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// A pcaClaim is a result from elsewhere. Any of its parts may be absent.
type pcaClaim struct {
	Mean       []float64   `json:"mean"`
	Variances  []float64   `json:"variances"`
	Components [][]float64 `json:"components"`
	// An earlier answer may serve as a claim. Its bounds are not part of it.
	ErrorBound json.RawMessage `json:"error_bound"`
	Tolerance  json.RawMessage `json:"tolerance"`
}

func (r request) readPCAClaim(ctx context.Context, d int) (*pcaClaim, error) {
	if r.ClaimedMatrix != nil {
		vectors, err := r.claimedVectors(ctx, d, true)
		if err != nil {
			return nil, err
		}
		return &pcaClaim{Components: slices.Collect(slices.Chunk(vectors.transposed().values, d))}, nil
	}
	var c pcaClaim
	decoder := json.NewDecoder(bytes.NewReader(r.Claim))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&c); err != nil {
		return nil, fmt.Errorf("the claim must be a JSON object with mean, variances or components: %w", err)
	}
	k := max(len(c.Variances), len(c.Components))
	switch {
	case len(bytes.TrimSpace(r.Claim[decoder.InputOffset():])) > 0:
		return nil, errors.New("the claim has text after its JSON object: remove it")
	case k == 0 && len(c.Mean) == 0:
		return nil, errors.New("the claim is empty: give mean, variances or components")
	case len(c.Mean) != 0 && len(c.Mean) != d || slices.ContainsFunc(c.Components, func(v []float64) bool { return len(v) != d }):
		return nil, fmt.Errorf("the claim's mean and each of its components must have %d entries, one for each column", d)
	case min(len(c.Variances), len(c.Components)) != 0 && len(c.Variances) != len(c.Components):
		return nil, fmt.Errorf("the claim has %d variances and %d components: give one of each", len(c.Variances), len(c.Components))
	case k != 0 && r.K != 0 && r.K != k:
		return nil, fmt.Errorf("the claim has %d components, and k is %d: leave out -k", k, r.K)
	}
	return &c, (&claimedMatrix{rows: len(c.Components), columns: d, values: slices.Concat(c.Components...)}).transposed().checkScale()
}

// provenPCA is in the units of the scaled covariance.
type provenPCA struct {
	*matrix.Covariance
	variances []float64
}

// compare rules on the claim. Signs of components are free, and so is the basis for equal variances.
func (c *pcaClaim) compare(r *ruling, answer *Answer, proven provenPCA, epsilon float64) {
	unscaled := func(x float64) float64 { return math.Ldexp(x, proven.Exp) }
	margin := 2 * *answer.ErrorBound // once for the proven variances, once for the floats here
	tolerance := cmp.Or(epsilon, max(1e-9*answer.Variances[0], 4*margin))
	answer.Tolerance = &tolerance
	// The same share of the largest variance applies to cosines, and of its root to the mean.
	share := 0.0
	if answer.Variances[0] > 0 {
		share = finite(tolerance / answer.Variances[0])
	}
	for j, mean := range c.Mean {
		ulp := shape.Ulp(answer.Mean[j])
		allowed := max(share*math.Sqrt(answer.Variances[0]), 1e-12*math.Abs(answer.Mean[j]), 4*ulp)
		r.require(math.Abs(mean-answer.Mean[j]), ulp, allowed, "the mean of column %d is %v, not %v: they differ by", j+1, answer.Mean[j], mean)
	}
	for i, variance := range c.Variances {
		r.require(math.Abs(variance-answer.Variances[i]), margin, tolerance, "variance %d is %v, not %v: they differ by", i+1, answer.Variances[i], variance)
	}
	for i, component := range c.Components {
		unit := slices.Clone(component)
		length := math.Sqrt(matrix.Dot(unit, unit))
		if length == 0 {
			r.refuted = cmp.Or(r.refuted, fmt.Sprintf("component %d is zero", i+1))
			return
		}
		for j := range unit {
			unit[j] /= length
		}
		r.require(unscaled(proven.Residual(proven.variances[i], unit)), margin, tolerance,
			"vector %d has a variance of %.9g and principal component %d has %.9g: its residual as that component is",
			i+1, unscaled(proven.Variance(unit)), i+1, answer.Variances[i])
	}
	if len(c.Components) > 1 {
		r.requireOrthogonal(worstAngle(c.Components), len(c.Components), share)
	}
}

func worstAngle(vectors [][]float64) matrix.Angle {
	cosines, row := matrix.NewCosines(len(vectors)), make([]float64, len(vectors))
	pairs, zero := make([]matrix.Pair, len(vectors)), new(matrix.Exact)
	for j := range vectors[0] {
		for i, vector := range vectors {
			row[i] = vector[j]
			pairs[i].Add(row[i], zero)
		}
		cosines.Add(row)
	}
	for i := range pairs {
		row[i] = pairs[i].SquaredNorm()
	}
	return cosines.Max(row)
}
