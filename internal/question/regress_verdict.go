package question

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/regression"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/model"
)

const (
	// defaultExcess is the share by which a claim's residual may exceed the least.
	defaultExcess = 1e-6
	// A coefficient that is off by more than plainShare of itself is worth naming, and by roundingShare only rounded.
	plainShare, roundingShare = 1e-2, 1e-6
)

// judge sets the verdict on the claim, and returns the reason.
func (q regressQuestion) judge(fit *regression.Fit, result *model.Result) (string, error) {
	claimed, free := q.claim.coefficients, !q.NoIntercept && q.claim.intercept == nil
	if !q.NoIntercept {
		claimed = append([]float64{*cmp.Or(q.claim.intercept, new(0.0))}, claimed...)
	}
	gap, err := fit.Compare(claimed, free)
	if err != nil {
		return "", err
	}
	j := fitJudge{q, gap, looksRounded(claimed)}
	verdict, cause, worst, reason := j.rule()
	if verdict != model.Verified && slices.ContainsFunc(fit.Dependencies, func(d regression.Dependency) bool { return !d.Exact }) {
		// The exact fit is wild, so it is the wrong measure of a claim.
		if j.Gap, err = fit.CompareLoosely(claimed, free); err != nil {
			return "", err
		}
		if verdict, cause, worst, reason = j.rule(); verdict == model.Verified {
			verdict, cause, reason = model.Bounded, "rounding", "it is the best fit only if columns that are collinear up to rounding are taken to be exactly so"
		}
	}
	result.Verdict, result.Cause, result.Unchecked = verdict, cause, q.claim.unchecked
	a := result.Answer
	if a.ClaimedCoefficients = q.claim.coefficients; j.Misses[worst].Share > 0 {
		a.WorstCoefficient = q.termName(worst)
	}
	if shape.Finite(gap.Excess) {
		a.Excess = &gap.Excess
	}
	if free {
		result.Notes = append(result.Notes, "the claim gives no intercept, so its coefficients are judged with the one that suits them best")
	}
	return reason, nil
}

type fitJudge struct {
	regressQuestion
	regression.Gap
	look string // how the claim's numbers fall short of float64
}

// rule judges the excess. That alone would pass anything beside a large residual, and nothing beside
// a perfect fit. So unless the user named a tolerance and the claim meets it, each coefficient counts too.
func (j fitJudge) rule() (verdict model.Verdict, cause string, worst int, reason string) {
	within := cmp.Or(j.Within, defaultExcess)
	fits := j.Excess <= within
	plain, hasPlain := j.worst(isPlain)
	rough, hasRough := j.worst(func(m regression.Miss) bool { return m.Share > roundingShare && !m.Negligible })
	worst, _ = j.worst(func(regression.Miss) bool { return true })
	single := isFloat32([][]float64{j.claim.coefficients})
	_, beyondSingle := j.worst(func(m regression.Miss) bool { return m.Share > 10*roundingShare && !m.Slight })
	switch {
	case fits && j.Within != 0:
		if far, found := j.worst(func(m regression.Miss) bool { return m.Share > plainShare && !m.Negligible }); found {
			return model.Verified, "", far, "`within` judges only the residual, and " + j.miss(far)
		}
		return model.Verified, "", worst, ""
	case !fits && !j.Rounding && single && !beyondSingle:
		return model.Bounded, "rounding", worst, j.excess(within) + ", but the claim is in float32, and its coefficients are as right as that allows"
	case !fits && !j.Rounding:
		if reason = j.excess(within) + ": " + j.miss(worst); !hasRough {
			cause, reason = "rounding", reason+"; every coefficient is right to six digits"
		}
		if needed := roundedUp(j.Excess); j.look != "" && j.Excess < plainShare {
			reason += fmt.Sprintf("; the claim %s, and `within=%s` would accept it", j.look, needed)
		}
		return model.Refuted, cause, worst, reason
	case !fits && (hasRough || j.Within != 0 && !j.Perfect):
		if hasRough {
			worst = rough
		}
		return model.Bounded, "rounding", worst, j.excess(within) + ", and " + j.miss(worst) + ", but float rounding beside much larger numbers may explain that"
	case !fits:
		return model.Verified, "", worst, "the residual is so small that the claim can be checked only up to float rounding"
	}
	alone := fmt.Sprintf("; its residual is within %v of the least all the same, and `within=%[1]v` would judge by that alone", defaultExcess)
	if hasPlain {
		return model.Refuted, "", plain, j.miss(plain) + alone
	}
	if loose, found := j.worst(func(m regression.Miss) bool { return isLoose(m) && (!single || !m.Slight) }); found {
		return model.Bounded, "", loose, j.miss(loose) + alone
	}
	if slight, found := j.worst(isLoose); found {
		return model.Verified, "", slight, "the claim is in float32, so a number that is next to 0 is checked only to be small: " + j.miss(slight)
	}
	return model.Verified, "", worst, ""
}

// isPlain reports whether a coefficient is wrong by any standard.
func isPlain(m regression.Miss) bool {
	return (m.Share > 10*plainShare || m.Share > plainShare && m.Errors > 0.1) && !m.Rounding && !m.Slight
}

// isLoose allows a coefficient its own share, and up to 1% where the data says as little about it.
func isLoose(m regression.Miss) bool {
	return m.Share > matrix.OwnShare && !m.Negligible && (m.Share > plainShare || m.Share*m.Errors > 1e-5)
}

// worst returns the term that is off by the most standard errors, among those that count.
// The intercept follows every other coefficient, so it must be clearly worse to be named.
func (j fitJudge) worst(counts func(regression.Miss) bool) (term int, found bool) {
	most := math.Inf(-1)
	for i, m := range j.Misses {
		weight := m.Weight
		if i == 0 && !j.NoIntercept {
			weight /= 4
		}
		if counts(m) && weight > most {
			term, most, found = i, weight, true
		}
	}
	return term, found
}

func (j fitJudge) miss(term int) string {
	subject := fmt.Sprintf("the coefficient of %q", j.termName(term))
	if term == 0 && !j.NoIntercept {
		subject = "the intercept"
	}
	m := j.Misses[term]
	return fmt.Sprintf("%s should be %v, not %v", subject, m.Best, m.Claimed)
}

func (j fitJudge) excess(within float64) string {
	objective := "the claim's sum of squared residuals"
	if j.Ridge != 0 {
		objective += ", with the ridge's penalty,"
	}
	if j.Excess > 1 {
		return fmt.Sprintf("%s is %.6g, and the least is %.6g", objective, j.Claimed, j.Least)
	}
	excess, allowed := percents(j.Excess, within)
	return fmt.Sprintf("%s is %s above the least, where %s is allowed", objective, excess, allowed)
}
