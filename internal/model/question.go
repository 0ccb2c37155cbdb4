// Package model holds questions and results, whose JSON every front end shares.
package model

import "encoding/json"

// A Question is what the user wants proven. Kind says which other fields apply;
// their zero values are the defaults.
type Question struct {
	// Kind is the name of a question, as docs/questions.md lists them.
	Kind string `json:"question"`
	// K is the number of centres, slabs, eigenpairs or components.
	K int `json:"k,omitempty"`
	// Exact asks kcenter for the optimum instead of a 2-approximation.
	Exact bool `json:"exact,omitempty"`
	// Metric is euclidean (the default), manhattan, chebyshev or haversine; for nearest, euclidean, cosine or dot.
	Metric string `json:"metric,omitempty"`
	// Optimality is the argument for the best k shapes: tree (the default) or gkr.
	Optimality string `json:"optimality,omitempty"`
	// BudgetSeconds limits the prover's search. The default is 30, and 120 for eigen.
	BudgetSeconds float64 `json:"budget_seconds,omitempty"`
	// Within makes the verdict on a shape Verified only if upper ≤ (1 + Within)·lower. For kmeans it is the largest gain.
	Within float64 `json:"within,omitempty"`

	// A count takes exactly one of these closed regions.
	Box     []float64 `json:"box,omitempty"`     // lo1, hi1, lo2, hi2, …
	Ball    []float64 `json:"ball,omitempty"`    // c1, …, cd, r
	Slab    []float64 `json:"slab,omitempty"`    // w1, …, wd, lo, hi
	Polygon []float64 `json:"polygon,omitempty"` // x1, y1, x2, y2, …
	// At is the point whose multiplicity is asked.
	At []float64 `json:"at,omitempty"`
	// Queries are those of nearest, which takes At for just one.
	Queries [][]float64 `json:"queries,omitempty"`
	// Via is the census that a sketch uses: auto (the default), cells or roll.
	Via string `json:"via,omitempty"`

	// Quantiles are the levels of a summary's, from 0 to 1. The default is the quartiles.
	Quantiles []float64 `json:"quantiles,omitempty"`

	// Epsilon is an absolute tolerance: on the residuals of eigen, on the variances of
	// pca, and on the entries of a claimed product. The default follows the data's scale.
	Epsilon float64 `json:"epsilon,omitempty"`
	// Which eigenvalues are wanted: largest (the default), smallest or magnitude.
	Which string `json:"which,omitempty"`

	// Target is the column that regress predicts from the others: a name, or a number from 1.
	Target string `json:"target,omitempty"`
	// Ridge times the sum of the squared coefficients is added to the squared residuals. The intercept is free.
	Ridge       float64 `json:"ridge,omitempty"`
	NoIntercept bool    `json:"no_intercept,omitempty"`

	// Claim is a result from elsewhere to check, as JSON in the shape of an [Answer].
	Claim json.RawMessage `json:"claim,omitempty"`
}
