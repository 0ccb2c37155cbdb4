package question

import (
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// An Option is a setting that some questions take.
type Option struct {
	// Name is that of the flag and of the Python keyword, and Label that of the page's field.
	Name, Label, Help string
	Type              Type
	// Choices are the values of a [Choice]. The first is the default.
	Choices []Value
	// Field points to the option's place in a question. It is nil for one that only a front end sees.
	Field func(*model.Question) any
	// A tolerated option changes no verdict where it does not apply, so programs may leave it set.
	tolerated bool
}

// A Value is one of an option's choices.
type Value struct{ Name, Label string }

// A Type is the kind of an option's value.
type Type string

// The types.
const (
	Whole    Type = "whole"    // at least 1
	Positive Type = "positive" // finite
	Seconds  Type = "seconds"
	Numbers  Type = "numbers"
	Vectors  Type = "vectors" // lists of numbers, which the command reads from a file
	Choice   Type = "choice"
	Switch   Type = "switch"
	Text     Type = "text"
	File     Type = "file"
)

// A Use is an option as one question takes it.
type Use struct {
	*Option
	// Title, unless empty, replaces the option's label.
	Title string
	// Required options may be left out only with a claim. Exactly one of a question's Alternative options is given.
	Required, Alternative bool
	// Default is 0 where it follows the data. Example is what the page first shows.
	Default, Example float64
	// Most, unless 0, is the largest value.
	Most int
	// Only, unless nil, names the choices that this question takes.
	Only []string
	// Needs, unless nil, is a switch without which the option does nothing.
	Needs *Option
}

// The options. Those of [model.Question] are zero unless given.
var (
	K = &Option{Name: "k", Label: "k", Type: Whole, Help: "the number of balls, clusters, slabs, neighbours, eigenpairs or components",
		Field: func(q *model.Question) any { return &q.K }}
	Exact = &Option{Name: "exact", Label: "The exact optimum, not within 2×", Type: Switch, Help: "prove the optimum", tolerated: true,
		Field: func(q *model.Question) any { return &q.Exact }}
	Metric = &Option{Name: "metric", Label: "Distance", Type: Choice, Help: "the distance",
		Choices: []Value{{"euclidean", "Euclidean"}, {"manhattan", "Manhattan"}, {"chebyshev", "Chebyshev"}, {"haversine", "On the globe (km)"}, {"cosine", "1 − cosine"}, {"dot", "− dot product"}},
		Field:   func(q *model.Question) any { return &q.Metric }}
	Optimality = &Option{Name: "optimality", Label: "Optimality by", Type: Choice, Help: "the argument for the lower bound", tolerated: true,
		Choices: []Value{{"tree", "Case tree"}, {"gkr", "GKR circuit"}},
		Field:   func(q *model.Question) any { return &q.Optimality }}
	Budget = &Option{Name: "budget", Label: "Search time (s)", Type: Seconds, Help: "how long the prover may search", tolerated: true,
		Field: func(q *model.Question) any { return &q.BudgetSeconds }}
	Within = &Option{Name: "within", Label: "Within this share of the best", Type: Positive, Help: "the share by which an answer or a claim may miss the best, as in 0.01; for kmeans, the largest gain of one more step",
		Field: func(q *model.Question) any { return &q.Within }}
	Box = &Option{Name: "box", Label: "Box", Type: Numbers, Help: "low and high for each column: lo1,hi1,lo2,hi2,…; -inf and inf leave a side open",
		Field: func(q *model.Question) any { return &q.Box }}
	Ball = &Option{Name: "ball", Label: "Ball", Type: Numbers, Help: "the centre, then the radius: c1,…,cd,r",
		Field: func(q *model.Question) any { return &q.Ball }}
	Slab = &Option{Name: "slab", Label: "Slab", Type: Numbers, Help: "the points with lo ≤ ⟨w, x⟩ ≤ hi: w1,…,wd,lo,hi",
		Field: func(q *model.Question) any { return &q.Slab }}
	Polygon = &Option{Name: "polygon", Label: "Polygon", Type: Numbers, Help: "the corners, in order: x1,y1,x2,y2,…",
		Field: func(q *model.Question) any { return &q.Polygon }}
	At = &Option{Name: "at", Label: "Coordinates", Type: Numbers, Help: "one number for each column: x1,…,xd",
		Field: func(q *model.Question) any { return &q.At }}
	Quantiles = &Option{Name: "quantiles", Label: "Quantiles", Type: Numbers, Help: "levels from 0 to 1; the quartiles if left out",
		Field: func(q *model.Question) any { return &q.Quantiles }}
	Queries = &Option{Name: "queries", Label: "Several queries", Type: Vectors, Help: "a table with a query in each row",
		Field: func(q *model.Question) any { return &q.Queries }}
	Via = &Option{Name: "via", Label: "Proof by", Type: Choice, Help: "which census a sketch uses",
		Choices: []Value{{"auto", "The quicker"}, {"cells", "Cells, on a ticket"}, {"roll", "The roll"}},
		Field:   func(q *model.Question) any { return &q.Via }}
	Epsilon = &Option{Name: "epsilon", Label: "Tolerance", Type: Positive, Help: "an absolute tolerance, in place of each value's own",
		Field: func(q *model.Question) any { return &q.Epsilon }}
	Which = &Option{Name: "which", Label: "Which", Type: Choice, Help: "the eigenvalues wanted",
		Choices: []Value{{"largest", "Largest"}, {"smallest", "Smallest"}, {"magnitude", "Largest in size"}},
		Field:   func(q *model.Question) any { return &q.Which }}
	Target = &Option{Name: "target", Label: "Column to predict", Type: Text, Help: "the column to predict from the others",
		Field: func(q *model.Question) any { return &q.Target }}
	Ridge = &Option{Name: "ridge", Label: "Ridge penalty", Type: Positive, Help: "the penalty on the squared coefficients, as scikit-learn's alpha",
		Field: func(q *model.Question) any { return &q.Ridge }}
	NoIntercept = &Option{Name: "no-intercept", Label: "No intercept", Type: Switch, Help: "fit through the origin",
		Field: func(q *model.Question) any { return &q.NoIntercept }}
	Space = &Option{Name: "space", Label: "Sketch space", Type: Whole, Help: "sums to keep; fewer make a longer proof"}
	Claim = &Option{Name: "claim", Label: "Claim", Type: File, Help: "a result from elsewhere, to check: JSON like the answer, a table of centres or coefficients, or a matrix",
		Field: func(q *model.Question) any { return &q.Claim }}
	Output = &Option{Name: "output", Label: "Save the matrix as", Type: File, Help: "a .npy, .csv or .mtx file to write once verified"}
)

// Options lists them all.
var Options = []*Option{K, Exact, Metric, Optimality, Budget, Within, Box, Ball, Slab, Polygon, At, Queries, Via, Quantiles, Space, Epsilon, Which, Target, Ridge, NoIntercept, Claim, Output}

// Words returns the names of the option's choices.
func (o *Option) Words() (words []string) {
	for _, choice := range o.Choices {
		words = append(words, choice.Name)
	}
	return words
}

// Offered returns the choices that the question takes.
func (u Use) Offered() []Value {
	return slices.DeleteFunc(slices.Clone(u.Choices), func(v Value) bool { return u.Only != nil && !slices.Contains(u.Only, v.Name) })
}

// Questions lists those that take the option.
func (o *Option) Questions() string { return names(func(s *Spec) bool { return s.Takes(o) }) }

// isSet reports whether q gives the option anything but its default.
func (o *Option) isSet(q *model.Question) bool {
	if o.Field == nil {
		return false
	}
	switch value := reflect.ValueOf(o.Field(q)).Elem(); {
	case value.Kind() == reflect.Slice:
		return value.Len() > 0
	case o.Type == Choice && value.String() == o.Choices[0].Name:
		return false
	default:
		return !value.IsZero()
	}
}

func (o *Option) validate(q *model.Question) error {
	const day = 24 * 60 * 60
	if !o.isSet(q) {
		return nil
	}
	switch value := reflect.ValueOf(o.Field(q)).Elem(); {
	case o.Type == Whole && value.Int() < 1:
		return usage.Errorf(usage.BadOption, "%s is %d: `%[1]s` must be at least 1", o.Name, value.Int())
	case o.Type == Positive && !(value.Float() > 0 && value.Float() <= math.MaxFloat64):
		return usage.Errorf(usage.BadOption, "`%s` must be a positive number, not %v", o.Name, value.Float())
	case o.Type == Seconds && !(value.Float() > 0 && value.Float() <= day):
		return usage.Errorf(usage.BadOption, "`%s` must be between 0 and 24 hours", o.Name)
	case o.Type == Choice && !slices.Contains(o.Words(), value.String()):
		return usage.Errorf(usage.BadOption, "`%s` is one of %s, not %q", o.Name, strings.Join(o.Words(), ", "), value.String())
	}
	return nil
}
