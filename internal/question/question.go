// Package question describes each question once, and checks its proof. A question
// has a file here, and one of the same name in package prove.
//
// The descriptions drive validation and the command's flags. "go generate" turns
// them into the types of TypeScript and Python, and the tables of the docs.
package question

//go:generate go run ../../scripts/generate

import (
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// All lists the questions, in the order in which they are offered.
var All = []*Spec{ball, width, kcenter, kmeans, kslab, nearest, count, point, summary, regress, pca, product, eigen}

// A Spec describes a question.
type Spec struct {
	Name string
	// Title and Glyph, an SVG path in a square of 24, stand for it on the page.
	Title, Glyph string
	// About says what is proven, as a phrase.
	About string
	// Matrices is how many it is about, or 0 for a question about points.
	Matrices int
	// Moments means that the sketch's moments decide it, with no ticket. AlsoMoments means that it needs both.
	Moments, AlsoMoments bool
	Options              []Use
	// ExampleClaim is a claim in JSON, and MatrixClaim says what a claim as a matrix holds.
	// Each is empty if the question takes no such claim.
	ExampleClaim, MatrixClaim string
	Answer                    AnswerType

	plan func(Asking) (Plan, error)
	// fromTable, unless nil, turns a claim in a data file into one in JSON.
	fromTable func(Asking, Table) (tableClaim, error)
}

// An AnswerType names the fields of [model.Answer] that a question fills.
type AnswerType struct {
	Name, About string
	// Fields are JSON keys. One that may be absent ends in a question mark.
	Fields []string
	// Matrix, unless empty, names the field that Python fills from the output file, and Output says what that holds.
	Matrix, Output string
}

// Find returns the question of that name.
func Find(name string) (*Spec, error) {
	if i := slices.IndexFunc(All, func(s *Spec) bool { return s.Name == name }); i >= 0 {
		return All[i], nil
	}
	return nil, usage.Errorf(usage.BadOption, "there is no question %q: ask one of %s", name, names(func(*Spec) bool { return true }))
}

func names(keep func(*Spec) bool) string {
	var kept []string
	for _, s := range All {
		if keep(s) {
			kept = append(kept, s.Name)
		}
	}
	return strings.Join(kept, ", ")
}

// Takes reports whether the question has an option.
func (s *Spec) Takes(option *Option) bool {
	return slices.ContainsFunc(s.Options, func(u Use) bool { return u.Option == option })
}

// Validate finds the mistakes that need no look at the data. Others are the options that
// were given outside q. It refuses one that the question would ignore, because the
// user would take the verdict for an answer to something that was not asked.
func (s *Spec) Validate(q model.Question, others ...*Option) error {
	given := func(o *Option) bool { return slices.Contains(others, o) || o.isSet(&q) }
	for _, o := range Options {
		if err := o.validate(&q); err != nil {
			return err
		}
		if !s.Takes(o) && (slices.Contains(others, o) || o.isSet(&q) && !o.tolerated) {
			return usage.Errorf(usage.BadOption, "%s does not take `%s`, which is for %s: leave it out", s.Name, o.Name, o.Questions())
		}
	}
	var alternatives []string
	chosen := 0
	for _, u := range s.Options {
		if u.Required && !given(u.Option) && !given(Claim) {
			return usage.Errorf(usage.BadOption, "%s needs `%s`: %s", s.Name, u.Name, u.Help)
		}
		if u.Most != 0 && *u.Field(&q).(*int) > u.Most {
			return usage.Errorf(usage.OverLimit, "%s is %d: %s needs `%[1]s` from 1 to %[4]d", u.Name, *u.Field(&q).(*int), s.Name, u.Most)
		}
		if u.Only != nil && u.isSet(&q) && !slices.Contains(u.Only, *u.Field(&q).(*string)) {
			return usage.Errorf(usage.BadOption, "for %s, `%s` is one of %s, not %q", s.Name, u.Name, strings.Join(u.Only, ", "), *u.Field(&q).(*string))
		}
		if u.Alternative {
			if alternatives = append(alternatives, "`"+u.Name+"`"); given(u.Option) {
				chosen++
			}
		}
	}
	if alternatives != nil && chosen != 1 {
		return usage.Errorf(usage.BadOption, "%s takes exactly one of %s", s.Name, strings.Join(alternatives, ", "))
	}
	if len(q.Claim) > 0 && s.ExampleClaim == "" {
		return usage.Errorf(usage.BadClaim, "%s takes its `claim` as a matrix file (.npy, .csv or .mtx), not as JSON", s.Name)
	}
	return nil
}

// Plan fits a valid question to its data.
func (s *Spec) Plan(a Asking) (Plan, error) {
	for _, u := range s.Options {
		if u.Option == Budget && a.BudgetSeconds == 0 {
			a.BudgetSeconds = u.Default
		}
	}
	if a.ClaimedTable != nil && (a.ClaimedMatrix == nil || a.ClaimedTable.names(a.Columns)) {
		return s.planTable(a)
	}
	return s.plan(a)
}

// A Group is questions that people want for like reasons.
type Group struct {
	Title string
	Names []string
}

// Groups arranges the questions for the page.
var Groups = []Group{
	{"Shapes", []string{"ball", "width", "kslab"}},
	{"Clusters", []string{"kmeans", "kcenter"}},
	{"Statistics", []string{"summary", "regress", "pca"}},
	{"Search", []string{"nearest", "count", "point"}},
	{"Matrices", []string{"product", "eigen"}},
}
