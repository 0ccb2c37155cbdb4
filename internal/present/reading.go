package present

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/shared/protocol"
	"github.com/sketchproof/sketchproof/verifier"
)

// scope ends a headline that is not about all the rows as they stand in the file.
func scope(r *verifier.Result) string {
	var limits []string
	reading := askedOf(r).Reading
	if len(reading.Where) > 0 {
		limits = append(limits, "only the rows where "+strings.Join(reading.Where, " and "))
	}
	if !reading.Scale.IsZero() {
		limits = append(limits, "in scaled units")
	}
	return choose(limits == nil || !provesAnything(r), "", " ("+strings.Join(limits, ", ")+")")
}

// AddReading says how the rows were filtered, scaled and named.
func (s *Statement) AddReading(r protocol.Reading) {
	s.Add("where", r.Where...)
	if !r.Scale.IsZero() {
		s.Add("scale", "(x − mean)/scale", "mean "+vector(r.Scale.Mean, mostBrief, exact), "scale "+vector(r.Scale.Scale, mostBrief, exact))
	}
	if r.Labelled() {
		s.Add("labels", choose(r.LabelRows, "row numbers, from 0", r.Label))
	}
}

// AddRows says where the counterexample and the witnesses stand in the user's files.
func (s *Statement) AddRows(r *verifier.Result, full bool) {
	const unproven = "(looked up in your copy, and not proven; rows count from 0)"
	if r.CounterexampleRow != nil {
		s.Add("counterexample row", place(r.CounterexampleRow), unproven)
	}
	if rows := r.WitnessRows; rows != nil && (full || r.CounterexampleRow == nil) {
		most := mostBrief / 2
		if full {
			most = 2 * mostFull
		}
		s.Add("witness rows", append(slices.Clip(each(len(rows), most, func(i int) string { return place(rows[i]) })), unproven)...)
	}
}

func place(r *verifier.Row) string {
	if r == nil {
		return "not found"
	}
	text := r.File + choose(r.Line > 0, fmt.Sprint(", line ", r.Line), "") + fmt.Sprint(", row ", r.Row)
	return text + choose(r.Label == "", "", fmt.Sprintf(": %q", r.Label))
}
