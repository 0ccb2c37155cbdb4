package model

// An Answer holds the fields that belong to its question.
type Answer struct {
	// ball and kcenter
	Center  []float64   `json:"center,omitempty"`
	Centers [][]float64 `json:"centers,omitempty"`
	Radius  *float64    `json:"radius,omitempty"`

	// width, whose slab's fields stand directly in the answer, and k slabs
	*Slab
	Slabs []Slab `json:"slabs,omitempty"`

	// kmeans, beside Centers
	Sizes []int64 `json:"sizes,omitempty"`
	// Means has the mean of each cluster, or the centre of an empty one.
	Means [][]float64 `json:"means,omitempty"`
	// Inertia is the sum of the squared distances to the nearest centres, unless that is beyond float64.
	Inertia *float64 `json:"inertia,omitempty"`
	// Gain is the share of the inertia that goes when each centre moves to its mean.
	Gain *float64 `json:"gain,omitempty"`

	// nearest, with a list for each query. Distances are 1 − cos under the cosine, and −⟨x, q⟩ under dot.
	// Labels are there if the data was read with them.
	Labels    [][]string    `json:"labels,omitempty"`
	Distances [][]float64   `json:"distances,omitempty"`
	Neighbors [][][]float64 `json:"neighbors,omitempty"`
	// Recall is the share of the true neighbours that a claim has, and Recalls the same for each query.
	Recall  *float64  `json:"recall,omitempty"`
	Recalls []float64 `json:"recalls,omitempty"`

	// count and point
	Count *int64 `json:"count,omitempty"`

	// summary, beside Mean, by column. Nil stands for what does not exist, or is beyond float64.
	Sum      []*float64 `json:"sum,omitempty"`
	Variance []*float64 `json:"variance,omitempty"`
	Min      []float64  `json:"min,omitempty"`
	Max      []float64  `json:"max,omitempty"`
	// Quantiles has, for each column, a value for each of the Levels.
	Levels      []float64    `json:"levels,omitempty"`
	Quantiles   [][]float64  `json:"quantiles,omitempty"`
	Correlation [][]*float64 `json:"correlation,omitempty"`

	// product
	Rows    int `json:"rows,omitempty"`
	Columns int `json:"columns,omitempty"`
	// Worst is the entry of a claimed product that is farthest from the truth, among those that fare worst.
	Worst *MatrixEntry `json:"worst,omitempty"`

	// eigen
	Values    []float64 `json:"values,omitempty"`
	Residuals []float64 `json:"residuals,omitempty"`
	MaxCosine *float64  `json:"max_cosine,omitempty"`

	// pca
	Mean       []float64   `json:"mean,omitempty"`
	Variances  []float64   `json:"variances,omitempty"`
	Components [][]float64 `json:"components,omitempty"`
	// TotalVariance is the sum of all columns' variances, up to float rounding.
	TotalVariance float64 `json:"total_variance,omitempty"`

	// regress, beside Mean and ErrorBounds
	Target   string   `json:"target,omitempty"`
	Features []string `json:"features,omitempty"`
	// Coefficients and StandardErrors are in the order of Features. A ridge has no standard errors.
	Coefficients           []float64 `json:"coefficients,omitempty"`
	StandardErrors         []float64 `json:"standard_errors,omitempty"`
	Intercept              *float64  `json:"intercept,omitempty"`
	InterceptStandardError *float64  `json:"intercept_standard_error,omitempty"`
	InterceptErrorBound    *float64  `json:"intercept_error_bound,omitempty"`
	// RSS is the sum of the squared residuals, without a ridge's penalty.
	RSS      *float64 `json:"rss,omitempty"`
	RSquared *float64 `json:"r_squared,omitempty"`
	// Deviations are standard deviations, divided by n. Like Mean, they are of all columns, with the target.
	Deviations []float64 `json:"deviations,omitempty"`
	// Collinear names the features that add nothing to earlier ones, exactly or up to float rounding.
	Collinear []string `json:"collinear,omitempty"`
	// Excess is the share by which ClaimedCoefficients miss the least RSS, with the penalty. It is absent if infinite.
	ClaimedCoefficients []float64 `json:"claimed_coefficients,omitempty"`
	Excess              *float64  `json:"excess,omitempty"`
	// WorstCoefficient names the feature, or "(intercept)", whose claimed value fares worst.
	WorstCoefficient string `json:"worst_coefficient,omitempty"`

	// product, eigen and pca
	// ErrorBound is the farthest that an entry, a value or a variance can be from the true one.
	ErrorBound *float64 `json:"error_bound,omitempty"`
	// ErrorBounds has the same for each value or variance, on its own scale.
	ErrorBounds []float64 `json:"error_bounds,omitempty"`
	// Tolerance is the most that a claim, or a residual of eigen, was allowed; smaller values are
	// allowed less. For a claimed product that did not pass, it is what Worst was allowed.
	Tolerance *float64 `json:"tolerance,omitempty"`
	// Tolerances has what each residual, or each claimed variance, was allowed.
	Tolerances []float64 `json:"tolerances,omitempty"`
}

// A MatrixEntry compares a claim with the proven product at one place, counted from 1.
type MatrixEntry struct {
	Row     int     `json:"row"`
	Column  int     `json:"column"`
	Claimed float64 `json:"claimed"`
	Proven  float64 `json:"proven"`
}

// A Slab is the set of points x with Low ≤ ⟨Normal, x⟩ ≤ High.
type Slab struct {
	Normal []float64 `json:"normal"`
	Low    float64   `json:"low"`
	High   float64   `json:"high"`
}
