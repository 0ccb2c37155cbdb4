package question

import (
	"encoding/json"
	"fmt"
	"strconv"
	"strings"

	"github.com/sketchproof/sketchproof/internal/core/boxes"
	"github.com/sketchproof/sketchproof/internal/core/query"
	"github.com/sketchproof/sketchproof/internal/model"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

var countAnswer = AnswerType{Name: "Count", About: "The number of points in a region or at a point.", Fields: []string{"count"}}

var count = &Spec{
	Name: "count", Title: "Count", About: "how many points lie in a region or on its boundary",
	Glyph:   "M4 5h16v14H4zM8.5 10h0M15.5 9.5h0M11.5 14.5h0",
	Options: []Use{{Option: Box, Alternative: true}, {Option: Ball, Alternative: true}, {Option: Slab, Alternative: true}, {Option: Polygon, Alternative: true}, {Option: Via}, {Option: Claim}},
	Answer:  countAnswer, ExampleClaim: `{"count": 42}`,
	plan: func(a Asking) (Plan, error) {
		var asked query.Query
		for kind, numbers := range [...][]float64{query.Box: a.Box, query.Ball: a.Ball, query.Slab: a.Slab, query.Polygon: a.Polygon} {
			if len(numbers) > 0 {
				asked = query.Query{Kind: query.Kind(kind), Numbers: numbers}
			}
		}
		plan, err := a.planCount(asked)
		if err != nil || asked.Kind != query.Box || a.prefersCells() {
			return plan, err
		}
		return a.planBox(asked.Numbers, plan), nil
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
	if _, err := a.claimedCount(); err != nil {
		return Plan{}, err
	}
	directions := map[query.Kind]int{query.Ball: 1, query.Slab: 1}[asked.Kind]
	return Plan{Wire: "count", Directions: directions, Put: asked.Put, Check: func(p Proof) (*model.Result, error) {
		inside, err := p.Census.Count(region)
		if err != nil {
			return nil, err
		}
		return a.judgeCount(inside)
	}}, nil
}

// prefersCells reports whether a box is better counted by a list of cells, which every prover
// knows. So it is on a table too small for the list to matter, and where the cells are to be drawn.
func (a Asking) prefersCells() bool {
	const tiny, drawable = 256, 20_000
	d := int64(len(a.Columns))
	return a.Points <= tiny/d || a.Picture && (d <= 3 || a.Points <= drawable/d)
}

// planBox asks for the proof whose length does not depend on the points.
func (a Asking) planBox(limits []float64, byCells Plan) Plan {
	put := func(ch *protocol.Channel) { ch.PutFloats(limits...) }
	return Plan{Wire: "box", Put: put, Fallback: &byCells, Check: func(p Proof) (*model.Result, error) {
		counts, err := p.Census.Boxes([]boxes.Box{boxes.FromLimits(limits)})
		if err != nil {
			return nil, err
		}
		return a.judgeCount(counts[0])
	}}
}

// judgeCount takes a proven count. A claim must equal it.
func (a Asking) judgeCount(inside int64) (*model.Result, error) {
	result := &model.Result{Verdict: model.Verified, Answer: &model.Answer{Count: &inside}}
	claimed, err := a.claimedCount()
	if claimed != nil && *claimed != inside {
		result.Verdict, result.Reason = model.Refuted, fmt.Sprintf("the claim is false: the region holds %d of the %d points, not %d", inside, a.Points, *claimed)
	}
	return result, err
}

// claimedCount reads a number, alone or as a count's answer. It returns nil if there is no claim.
func (a Asking) claimedCount() (*int64, error) {
	if len(a.Claim) == 0 {
		return nil, nil
	}
	text := a.Claim
	if fields, err := claimFields(text); err == nil && len(fields) == 1 {
		text = fields["count"]
	}
	number := strings.TrimSpace(string(text))
	if whole, fraction, ok := strings.Cut(number, "."); ok && strings.Trim(fraction, "0") == "" { // as a frame of floats prints it
		number = whole
	}
	count, err := strconv.ParseInt(number, 10, 64)
	if err != nil || count < 0 {
		return nil, usage.Errorf(usage.BadClaim, `a claimed count is one whole number, not below 0: write it as {"count": 42}, or as 42`)
	}
	return &count, nil
}

// claimFields reads a claim that is a JSON object. A whole saved result stands for its answer.
func claimFields(text []byte) (fields map[string]json.RawMessage, err error) {
	if err = json.Unmarshal(text, &fields); err == nil && fields["verdict"] != nil && fields["answer"] != nil {
		text, fields = fields["answer"], nil
		err = json.Unmarshal(text, &fields)
	}
	return fields, err
}
