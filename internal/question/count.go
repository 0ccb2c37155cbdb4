package question

import (
	"github.com/sketchproof/sketchproof/internal/core/query"
	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/internal/usage"
)

var countAnswer = AnswerType{Name: "Count", About: "The number of points in a region or at a point.", Fields: []string{"count"}}

var count = &Spec{
	Name: "count", Title: "Count", About: "how many points lie in a region or on its boundary",
	Glyph:   "M4 5h16v14H4zM8.5 10h0M15.5 9.5h0M11.5 14.5h0",
	Options: []Use{{Option: Box, Alternative: true}, {Option: Ball, Alternative: true}, {Option: Slab, Alternative: true}, {Option: Polygon, Alternative: true}},
	Answer:  countAnswer,
	plan: func(a Asking) (Plan, error) {
		var asked query.Query
		for kind, numbers := range [...][]float64{query.Box: a.Box, query.Ball: a.Ball, query.Slab: a.Slab, query.Polygon: a.Polygon} {
			if len(numbers) > 0 {
				asked = query.Query{Kind: query.Kind(kind), Numbers: numbers}
			}
		}
		return a.planCount(asked)
	},
}

// A point is a box with no extent.
var point = &Spec{
	Name: "point", Title: "Point", About: "how often one exact point occurs",
	Glyph:   "M12 3v5M12 16v5M3 12h5M16 12h5M12 12h0",
	Options: []Use{{Option: At, Required: true}},
	Answer:  countAnswer,
	plan: func(a Asking) (Plan, error) {
		if dim := len(a.Columns); len(a.At) != dim {
			return Plan{}, usage.Errorf(usage.BadOption, "the data has %d columns, so `at` takes %d numbers, not %d", dim, dim, len(a.At))
		}
		box := query.Query{Kind: query.Box}
		for _, x := range a.At {
			box.Numbers = append(box.Numbers, x, x)
		}
		return a.planCount(box)
	},
}

func (a Asking) planCount(asked query.Query) (Plan, error) {
	region, err := asked.Region(len(a.Columns))
	if err != nil {
		return Plan{}, usage.Errorf(usage.BadOption, "%w", err)
	}
	return Plan{Wire: "count", Put: asked.Put, Check: func(p Proof) (*model.Result, error) {
		inside, err := p.Census.Count(region)
		if err != nil {
			return nil, err
		}
		return &model.Result{Verdict: model.Verified, Answer: &model.Answer{Count: &inside}}, nil
	}}, nil
}
