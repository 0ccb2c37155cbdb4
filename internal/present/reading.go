package present

import (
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
