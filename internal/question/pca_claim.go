package question

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// A pcaClaim is a result from elsewhere. Any of its parts may be absent.
type pcaClaim struct {
	Mean       []float64   `json:"mean"`
	Variances  []float64   `json:"variances"`
	Components [][]float64 `json:"components"`
	// An earlier answer may serve as a claim. Its bounds are named as unchecked.
	ErrorBound  json.RawMessage `json:"error_bound"`
	ErrorBounds json.RawMessage `json:"error_bounds"`
	Tolerance   json.RawMessage `json:"tolerance"`
	Tolerances  json.RawMessage `json:"tolerances"`
	Total       json.RawMessage `json:"total_variance"`
}

func (a Asking) readPCAClaim(d int) (*pcaClaim, error) {
	if a.ClaimedMatrix != nil {
		vectors, err := a.claimedVectors(d, true)
		if err != nil {
			return nil, err
		}
		return &pcaClaim{Components: slices.Collect(slices.Chunk(vectors.Transposed().Values, d))}, nil
	}
	var c pcaClaim
	decoder := json.NewDecoder(bytes.NewReader(a.Claim))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&c); err != nil {
		return nil, usage.Errorf(usage.BadClaim, "the claim must be a JSON object with mean, variances or components: %w", err)
	}
	k := max(len(c.Variances), len(c.Components))
	switch {
	case len(bytes.TrimSpace(a.Claim[decoder.InputOffset():])) > 0:
		return nil, usage.Errorf(usage.BadClaim, "the claim has text after its JSON object: remove it")
	case k == 0 && len(c.Mean) == 0:
		return nil, usage.Errorf(usage.BadClaim, "the claim is empty: give mean, variances or components")
	case len(c.Mean) != 0 && len(c.Mean) != d || slices.ContainsFunc(c.Components, func(v []float64) bool { return len(v) != d }):
		return nil, usage.Errorf(usage.BadClaim, "the claim's mean and each of its components must have %d entries, one for each column", d)
	case min(len(c.Variances), len(c.Components)) != 0 && len(c.Variances) != len(c.Components):
		return nil, usage.Errorf(usage.BadClaim, "the claim has %d variances and %d components: give one of each", len(c.Variances), len(c.Components))
	case k != 0 && a.K != 0 && a.K != k:
		return nil, usage.Errorf(usage.BadClaim, "the claim has %d components, and k is %d: leave out `k`", k, a.K)
	}
	return &c, (&matrix.Dense{Rows: len(c.Components), Columns: d, Values: slices.Concat(c.Components...)}).Transposed().CheckScale()
}

// judge rules on the claim. Signs and lengths of components are free, and so is the basis for equal variances.
func (c *pcaClaim) judge(p provenPCA, epsilon float64) *model.Result {
	var r ruling
	answer, result := p.answer, &model.Result{Answer: p.answer}
	for i := range answer.Variances {
		answer.Tolerances = append(answer.Tolerances, cmp.Or(epsilon, min(p.rounding, matrix.OwnShare*p.scale(i))))
	}
	answer.Tolerance = new(answer.Tolerances[0])
	for j, mean := range c.Mean {
		p.requireMean(&r, j, mean, epsilon)
	}
	for i, variance := range c.Variances {
		r.require(comparison{measured: math.Abs(variance - answer.Variances[i]), margin: answer.ErrorBounds[i], allowed: answer.Tolerances[i]},
			1, "variance %d is %v, not %v: they differ by", i+1, answer.Variances[i], variance)
	}
	for i, component := range c.Components {
		length := math.Sqrt(matrix.Dot(component, component))
		if length == 0 {
			r.refute("component %d is zero", i+1)
			return r.apply(result, 0, nil)
		}
		if math.Abs(length-1) > matrix.OwnShare {
			r.caveats = append(r.caveats, fmt.Sprintf("component %d has length %.6g, and only its direction is checked", i+1, length))
		}
		unit := slices.Clone(component)
		for j := range unit {
			unit[j] /= length
		}
		p.requireComponent(&r, i, unit, epsilon)
	}
	if len(c.Components) > 1 {
		r.requireOrthogonal(worstAngle(c.Components), len(c.Components), cmp.Or(epsilon, p.rounding), cmp.Or(answer.Variances[0], 1))
	}
	judged := answer.Variances[:max(len(c.Variances), len(c.Components))]
	if p.spectrum != nil && p.rank < len(judged) && judged[p.rank] > 0 {
		r.caveats = append(r.caveats, fmt.Sprintf("from variance %d on, they are 0 up to the rounding of the data, and are checked only to be small", p.rank+1))
	}
	r.warnOfEpsilon(epsilon, "variance", judged)
	for name, field := range map[string]json.RawMessage{"error_bound": c.ErrorBound, "error_bounds": c.ErrorBounds, "tolerance": c.Tolerance, "tolerances": c.Tolerances, "total_variance": c.Total} {
		if field != nil {
			result.Unchecked = append(result.Unchecked, name)
		}
	}
	slices.Sort(result.Unchecked)
	return r.apply(result, answer.Variances[0], slices.Concat(c.Mean, c.Variances, slices.Concat(c.Components...)))
}

// requireMean judges a mean on the scale of its own column. Epsilon is in the units of a variance,
// so the mean gets the share of that scale which epsilon is of the first variance.
func (p *provenPCA) requireMean(r *ruling, j int, claimed, epsilon float64) {
	mean, deviation, first := p.Mean[j], p.Deviations[j], p.answer.Variances[0]
	c := comparison{measured: math.Abs(claimed - mean), margin: shape.Ulp(mean), excused: 0x1p-44 * deviation}
	c.allowed = max(min(1e-9*deviation, matrix.OwnShare*math.Abs(mean)), 1e-12*math.Abs(mean), 4*c.margin)
	// A centred column's mean is nothing but rounding. The cap keeps opposite outliers from posing as that.
	if !c.passes() && math.Abs(mean) <= 1e-9*min(deviation, 1) && c.measured <= min(c.excused, 1e-9)/2 {
		const caveat = "a mean that is 0 up to the rounding of its column is checked only to that rounding"
		if c.allowed = c.excused; !slices.Contains(r.caveats, caveat) {
			r.caveats = append(r.caveats, caveat)
		}
	}
	unit := 1.0
	if c.passes() {
		unit = anyEpsilon
	} else if first > 0 {
		unit = min(math.Sqrt(first), math.Hypot(mean, deviation)) / first
	}
	if epsilon != 0 {
		c.allowed = max(c.allowed, finite(epsilon*unit))
	}
	r.require(c, unit, "the mean of column %d is %v, not %v: they differ by", j+1, mean, claimed)
}

// requireComponent judges a unit vector by its residual. That is on the scale of the first variance,
// so by default its direction and its variance must also be right on the scale of its own.
func (p *provenPCA) requireComponent(r *ruling, i int, unit []float64, epsilon float64) {
	a := p.answer
	variance, margin := p.Variance(unit)
	subject := fmt.Sprintf("vector %d has a variance of %.9g and principal component %d has %.9g", i+1, variance, i+1, a.Variances[i])
	residual := comparison{
		measured: math.Ldexp(p.Residual(math.Ldexp(a.Variances[i], -p.Exp), unit), p.Exp),
		margin:   p.margin + a.ErrorBounds[i], allowed: a.Tolerances[i], excused: cmp.Or(epsilon, p.rounding),
	}
	ownScale := epsilon == 0 && p.spectrum != nil && p.scale(i) > 0
	if ownScale {
		residual.allowed = max(p.rounding, 2*residual.margin)
	}
	r.require(residual, 1, "%s: its residual as that component is", subject)
	if ownScale {
		stray, strayMargin := p.spectrum.Stray(i, p.scale(i), unit)
		r.require(comparison{measured: stray, margin: strayMargin, allowed: matrix.OwnShare}, anyEpsilon, "%s: its share along other components is", subject)
		r.require(comparison{measured: math.Abs(variance - a.Variances[i]), margin: margin + a.ErrorBounds[i], allowed: a.Tolerances[i] + 4*margin, excused: 1e-18 * a.Variances[0]},
			anyEpsilon, "%s: they differ by", subject)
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
