package question

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/regression"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

var regress = &Spec{
	Name: "regress", Title: "Regression", About: "the least-squares or ridge fit of one column on the others", Moments: true,
	Glyph: "M3 19L21 6M6 12.5h0M10.5 18h0M13.5 6.5h0M18.5 13h0",
	Options: []Use{
		{Option: Target, Required: true}, {Option: Ridge}, {Option: NoIntercept},
		{Option: Within, Title: "Largest excess of a claim's residual"}, {Option: Claim},
	},
	ExampleClaim: `{"coefficients": [2.5], "intercept": -1}`,
	MatrixClaim:  "a table of coefficients", fromTable: fitFromTable,
	Answer: AnswerType{Name: "Regression", About: "The best fit of `target`. Coefficients, and their errors, are in the order of `features`.",
		Fields: []string{
			"target", "features", "coefficients", "error_bounds", "intercept", "rss", "mean", "deviations", "standard_errors?", "r_squared?",
			"intercept_error_bound?", "intercept_standard_error?", "collinear?", "claimed_coefficients?", "excess?", "worst_coefficient?",
		}},
	plan: planRegress,
}

// interceptName stands for the intercept where a column's name could.
const interceptName = "(intercept)"

type regressQuestion struct {
	Asking
	target   int // among the columns
	features []string
	claim    *regressClaim
	// afterMoments is how many floats end the prover's turn. They are not used.
	afterMoments int
}

func planRegress(a Asking) (_ Plan, err error) {
	q, d := regressQuestion{Asking: a}, len(a.Columns)
	if q.target, q.features, err = a.splitTarget(); err != nil {
		return Plan{}, err
	}
	switch {
	case !a.HasMoments:
		return Plan{}, usage.Errorf(usage.BadSketch, "this sketch was made without its PCA part, which regress needs: sketch the data again, with it")
	case d > regression.MaxColumns:
		return Plan{}, usage.Errorf(usage.OverLimit, "regress takes at most %d columns, not %d: pick some with `columns`", regression.MaxColumns, d)
	case len(a.Claim) > 0:
		if q.claim, err = q.parseClaim(); err != nil {
			return Plan{}, err
		}
	case a.Within != 0:
		return Plan{}, usage.Errorf(usage.BadOption, "`within` is the tolerance on a `claim`, and without one the fit is exact: leave it out")
	}
	plan := Plan{Wire: "moments", Bytes: proofLimit(int64(d+1) * int64(d+1)), Check: q.check}
	if name := a.Columns[q.target]; !strings.EqualFold(name, a.Target) && !strings.HasPrefix(name, unnamed) {
		plan.Notes = []string{fmt.Sprintf("the target is %q, which is number %d of the columns that were read", name, q.target+1)}
	}
	if a.Points > 1 { // an older prover sends the moments only ahead of a principal component
		older := plan
		q.afterMoments = 1 + d
		older.Wire, older.Put, older.Check = "pca", func(ch *protocol.Channel) { ch.PutInt(1) }, q.check
		plan.Fallback = &older
	}
	return plan, nil
}

// unnamed starts the name of a column that has no other. Its number in the file follows.
const unnamed = "column "

// findName returns the places of a name, or if it has none, of that name in another letter case.
func findName(names []string, want string) (places []int) {
	for _, same := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		for i, name := range names {
			if same(name, want) {
				places = append(places, i)
			}
		}
		if places != nil {
			break
		}
	}
	return places
}

// quoted lists names for a message.
func quoted(names []string) string {
	const most = 12
	var shown []string
	for _, name := range names[:min(len(names), most)] {
		shown = append(shown, strconv.Quote(name))
	}
	if len(names) > most {
		shown = append(shown, fmt.Sprintf("and %d more", len(names)-most))
	}
	return strings.Join(shown, ", ")
}

// splitTarget finds the target by its name or its number. The other columns are the features.
func (a Asking) splitTarget() (target int, features []string, err error) {
	found, digits := findName(a.Columns, a.Target), strings.TrimPrefix(a.Target, unnamed)
	if number, err := strconv.Atoi(digits); found == nil && err == nil {
		found = findName(a.Columns, unnamed+digits)
		if found == nil && number >= 1 && number <= len(a.Columns) && !strings.HasPrefix(a.Columns[number-1], unnamed) {
			found = []int{number - 1}
		}
	}
	switch {
	case a.Target == "":
		return 0, nil, usage.Errorf(usage.BadOption, "regress needs `target`, the column to predict: one of %s", quoted(a.Columns))
	case found == nil:
		return 0, nil, usage.Errorf(usage.BadOption, "the `target` %q is not among the columns that were read, which are %s: it must be numeric, and one of `columns`", a.Target, quoted(a.Columns))
	case len(found) > 1:
		return 0, nil, usage.Errorf(usage.BadOption, "columns %d and %d are both named %q: give the `target` by its number", found[0]+1, found[1]+1, a.Target)
	case len(a.Columns) == 1:
		return 0, nil, usage.Errorf(usage.BadData, "regress needs a column to predict from, beside the target %q: add one to `columns`", a.Target)
	}
	return found[0], slices.Delete(slices.Clone(a.Columns), found[0], found[0]+1), nil
}

// check proves the moments. The verifier works out the rest from them.
func (q regressQuestion) check(p Proof) (*model.Result, error) {
	problem := regression.Problem{Target: q.target + 1, Ridge: q.Ridge, Interrupted: p.Err}
	for column := range len(q.Columns) + 1 {
		problem.Moments = append(problem.Moments, make([]matrix.Exact, len(q.Columns)+1))
		if column != problem.Target && (column > 0 || !q.NoIntercept) {
			problem.Terms = append(problem.Terms, column)
		}
	}
	if err := p.Census.Moments(func(i, j int, moment *matrix.Exact) { problem.Moments[i][j].Add(moment) }); err != nil {
		return nil, err
	}
	p.Floats(q.afterMoments)
	if err := p.End(); err != nil {
		return nil, err
	}
	fit, err := regression.Solve(problem)
	if err != nil {
		return nil, err
	}
	if !shape.Finite(slices.Concat(fit.Coefficients, fit.ErrorBounds, fit.StandardErrors, []float64{fit.RSS})...) {
		return nil, usage.Errorf(usage.BadData, "the fit or its sum of squared residuals is beyond float64: scale the data down, or look for an outlier")
	}
	p.Step("final", "The verifier solved for the coefficients itself, from those exact sums.")
	result := &model.Result{Verdict: model.Verified, Answer: q.answer(problem, fit)}
	var reasons []string
	if q.claim != nil {
		reason, err := q.judge(fit, result)
		if err != nil {
			return nil, err
		}
		reasons = append(reasons, reason)
	}
	reasons = append(reasons, q.dependencies(fit, result.Answer)...)
	result.Reason = strings.Join(slices.DeleteFunc(reasons, func(text string) bool { return text == "" }), "; ")
	if fit.StandardErrors == nil && q.Ridge == 0 {
		result.Notes = append(result.Notes, "there are no standard errors, because there are no more points than coefficients")
	}
	if fit.RSquared == nil {
		result.Notes = append(result.Notes, "there is no R², because the target is constant")
	}
	return result, nil
}

// termName names a place among the terms, of which the intercept is the first if there is one.
func (q regressQuestion) termName(term int) string {
	if q.NoIntercept {
		return q.features[term]
	}
	return append([]string{interceptName}, q.features...)[term]
}

// split parts the intercept's value from the features'.
func (q regressQuestion) split(values []float64) (*float64, []float64) {
	if q.NoIntercept || values == nil {
		return nil, values
	}
	return &values[0], values[1:]
}

func (q regressQuestion) answer(problem regression.Problem, fit *regression.Fit) *model.Answer {
	a := &model.Answer{Target: q.Columns[q.target], Features: q.features, RSS: &fit.RSS, RSquared: fit.RSquared}
	a.Intercept, a.Coefficients = q.split(fit.Coefficients)
	a.InterceptErrorBound, a.ErrorBounds = q.split(fit.ErrorBounds)
	a.InterceptStandardError, a.StandardErrors = q.split(fit.StandardErrors)
	a.Intercept = cmp.Or(a.Intercept, new(0.0))
	for j := range q.Columns {
		mean, deviation := problem.Spread(j + 1)
		a.Mean, a.Deviations = append(a.Mean, mean), append(a.Deviations, deviation)
	}
	return a
}

// dependencies names the collinear columns in the answer, and says what follows for the first few.
func (q regressQuestion) dependencies(fit *regression.Fit, a *model.Answer) (caveats []string) {
	most, exact, rounded := 3, false, false
	if terms := len(fit.Coefficients); int64(terms) > q.Points && q.Ridge == 0 {
		most, caveats = 0, []string{fmt.Sprintf("there are %d coefficients, and the number of points is only %d", terms, q.Points)}
	}
	for i, d := range fit.Dependencies {
		a.Collinear = append(a.Collinear, q.termName(d.Term))
		if exact, rounded = exact || d.Exact, rounded || !d.Exact; i >= most {
			continue
		}
		var others []string
		for _, term := range d.On {
			others = append(others, q.termName(term))
		}
		text := "is collinear with " + strings.Replace(quoted(others), strconv.Quote(interceptName), "the intercept", 1)
		if len(others) == 0 {
			text = "is always 0"
		} else if !q.NoIntercept && slices.Equal(d.On, []int{0}) {
			text = "is constant, and so collinear with the intercept"
		}
		if !d.Exact {
			text += ", up to float rounding"
		}
		caveats = append(caveats, fmt.Sprintf("%q %s", a.Collinear[i], text))
	}
	if len(a.Collinear) > most {
		caveats = append(caveats, "collinear with earlier columns: "+quoted(a.Collinear[most:]))
	}
	if exact {
		caveats = append(caveats, "so the best coefficients are not unique, and those given have 0 for each column that adds nothing to the earlier ones")
	}
	if rounded {
		caveats = append(caveats, "the exact fit then depends on the last bits of the data: leave such a column out of `columns`, or use a `ridge`")
	}
	return caveats
}
