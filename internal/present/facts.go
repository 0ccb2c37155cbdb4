package present

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/sketchproof/sketchproof/verifier"
)

// Where lists are cut short. The JSON has all of each.
const mostBrief, mostFull = 12, 200

// A Fact is one or more lines under a label.
type Fact struct {
	Label string   `json:"label"`
	Lines []string `json:"lines"`
}

// Add appends a fact, unless it has no lines.
func (s *Statement) Add(label string, lines ...string) {
	if len(lines) > 0 {
		s.Facts = append(s.Facts, Fact{label, lines})
	}
}

// AddData describes the table that was read.
func (s *Statement) AddData(columns []string, points, skipped int64) {
	s.Add("columns", List(columns))
	s.Add("data", Count(points, "point")+", "+choose(skipped == 0, "no row skipped", Count(skipped, "row")+" skipped for a missing value"))
}

func (s *Statement) addFacts(r *verifier.Result, full bool) {
	if r.Verdict == verifier.Rejected {
		s.Add("failed check", r.Cause)
	}
	if provesAnything(r) {
		s.addProven(r, full)
	}
	if r.Seal != nil {
		s.addSeal(r)
	} else if len(r.Columns) > 0 {
		s.AddData(r.Columns, r.Points, r.SkippedRows)
		s.AddReading(askedOf(r).Reading)
	}
	if r.ErrorLog2 < 0 && provesAnything(r) {
		s.Add("risk", fmt.Sprintf("the chance of being fooled is at most 2^%d", r.ErrorLog2))
		s.Figures = append(s.Figures, [3]string{"Chance of being fooled", fmt.Sprintf("≤ 2^−%d", -r.ErrorLog2), "below " + odds(r.ErrorLog2)})
	}
	if c := r.Cost; c.BytesReceived > 0 && c.RoundTrips > 0 {
		received, sent, trips := Bytes(c.BytesReceived), Bytes(c.BytesSent), Count(c.RoundTrips, "round trip")
		waiting, checking := seconds(c.WaitSeconds)+" waiting", seconds(c.CheckSeconds)
		s.Add("cost", received+" received and "+sent+" sent in "+trips+"; the "+choose(r.Seal == nil, "sketch", "seal")+" is "+Bytes(int64(c.SketchBytes)))
		s.Add("time", choose(c.SketchSeconds > 0, seconds(c.SketchSeconds)+" reading, ", "")+waiting+" for the prover, "+checking+" checking")
		if provesAnything(r) {
			s.Figures = append(s.Figures, [3]string{"Proof", received, trips + ", " + sent + " sent"}, [3]string{"Checked in", checking, "and " + waiting})
		}
	}
}

func (s *Statement) addProven(r *verifier.Result, full bool) {
	w := writer(mostBrief)
	if full {
		w = mostFull
	}
	s.Add("counterexample", w.lines(r.Counterexample, exact)...)
	if r.Answer != nil {
		rest := *r.Answer
		s.addSummary(&rest, r.Columns, w)
		s.addAnswer(rest, w)
	}
	if b := r.Bracket; b != nil {
		s.Add("bracket", exact(b.Lower)+" ≤ optimum ≤ "+exact(b.Upper))
		remark := choose(b.Optimal && tight(b), "optimal: the ends meet, up to rounding", "the optimum lies in between")
		s.Figures = append(s.Figures, [3]string{"Bracket", below(b.Lower, 12) + " to " + above(b.Upper, 12), remark})
	}
	if full {
		s.Add("witnesses", w.lines(r.Witnesses, exact)...)
	}
	s.AddRows(r, full)
}

// addAnswer lists every field under its name in the JSON, so that a new one needs nothing here.
func (s *Statement) addAnswer(a verifier.Answer, w writer) {
	if values, residuals := a.Values, a.Residuals; len(values) == len(residuals) {
		s.Add("values", each(len(values), 2*int(w), func(i int) string { return exact(values[i]) + ", residual " + atMost(residuals[i]) })...)
		a.Values, a.Residuals = nil, nil
	}
	a = s.addFit(a, w)
	if isSearch(&a) {
		s.addNeighbors(&a, w)
	}
	a.Rows, a.Columns = 0, 0 // They are in the headline.
	fields := reflect.ValueOf(a)
	for i := range fields.NumField() {
		field, write := fields.Type().Field(i), exact
		if !field.IsExported() || fields.Field(i).IsZero() {
			continue
		}
		label, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if strings.Contains(label, "bound") || label == "max_cosine" {
			write = atMost
		}
		label = choose(field.Anonymous, strings.ToLower(field.Name), strings.ReplaceAll(label, "_", " "))
		s.Add(label, w.lines(reflect.Indirect(fields.Field(i)).Interface(), write)...)
	}
}

func atMost(x float64) string { return "≤ " + above(x, 3) }

// A writer shows so many items of a list, and twice as many lines.
type writer int

func (w writer) lines(value any, write func(float64) string) []string {
	switch v := value.(type) {
	case float64:
		return []string{write(v)}
	case []float64:
		if len(v) == 0 {
			return nil
		}
		return []string{vector(v, int(w), write)}
	case []int64:
		return []string{"(" + joined(len(v), int(w), func(i int) string { return fmt.Sprint(v[i]) }) + ")"}
	case []string:
		return []string{List(v)}
	case verifier.Slab:
		return []string{write(v.Low) + " ≤ ⟨" + vector(v.Normal, int(w), write) + ", x⟩ ≤ " + write(v.High)}
	case verifier.MatrixEntry:
		return []string{fmt.Sprintf("row %d, column %d: claimed %s, proven %s", v.Row, v.Column, write(v.Claimed), write(v.Proven))}
	}
	if list := reflect.ValueOf(value); list.Kind() == reflect.Slice {
		return each(list.Len(), 2*int(w), func(i int) string { return strings.Join(w.lines(list.Index(i).Interface(), write), ", ") })
	}
	return []string{fmt.Sprint(value)}
}
