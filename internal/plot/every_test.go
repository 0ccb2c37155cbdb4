package plot

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/cli/report"
	"github.com/sketchproof/sketchproof/internal/present"
	"github.com/sketchproof/sketchproof/verifier"
)

// A filler invents values for every field, so that a new kind of answer is tried too.
type filler struct {
	*rand.Rand
	dimension int
	// wild allows extreme numbers, and lists of the wrong length.
	wild bool
}

func (f filler) number() float64 {
	extremes := []float64{0, 5e-324, 1e-200, -1, 1e15, 1e300, math.MaxFloat64, -math.MaxFloat64}
	if f.wild && f.IntN(3) == 0 {
		return extremes[f.IntN(len(extremes))]
	}
	return 50 * f.Float64()
}

func (f filler) list(n int) (values []float64) {
	for range n {
		values = append(values, f.number())
	}
	return values
}

// fill sets v, and each of its fields with the given chance.
func (f filler) fill(v reflect.Value, chance float64) {
	switch v.Kind() {
	case reflect.Float64:
		v.SetFloat(f.number())
	case reflect.Int, reflect.Int64:
		v.SetInt(f.Int64N(4) << (20 * f.IntN(2)))
	case reflect.Bool:
		v.SetBool(f.IntN(2) == 0)
	case reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		f.fill(v.Elem(), 1)
	case reflect.Slice:
		n := f.dimension
		if f.wild && f.IntN(4) == 0 {
			n = f.IntN(5)
		}
		v.Set(reflect.MakeSlice(v.Type(), n, n))
		for i := range n {
			f.fill(v.Index(i), 1)
		}
	case reflect.Struct:
		for _, field := range v.Fields() {
			if field.CanSet() && f.Float64() < chance {
				f.fill(field, chance)
			}
		}
	}
}

func (f filler) subject() present.Subject {
	verdicts := []verifier.Verdict{verifier.Verified, verifier.Bounded, verifier.Refuted, verifier.Rejected, verifier.Unanswered}
	d, r, q := f.dimension, &verifier.Result{}, verifier.Question{}
	f.fill(reflect.ValueOf(r).Elem(), 0.7)
	r.Verdict, r.Columns, r.Cells = verdicts[f.IntN(5)], names(d), nil
	s := present.Subject{Result: r, Unproven: &verifier.Answer{}, Entries: &present.Entries{Side: 4}}
	for _, answer := range []*verifier.Answer{r.Answer, s.Unproven} {
		if answer != nil {
			*answer = verifier.Answer{}
			f.fill(reflect.ValueOf(answer).Elem(), 0.25)
		}
	}
	regions := []verifier.Question{q, q, q, {At: f.list(d)}, {Box: f.list(2 * d)}, {Ball: f.list(d + 1)}, {Slab: f.list(d + 2)}, {Polygon: f.list(6)}}
	s.Question = regions[f.IntN(len(regions))]
	s.Question.Metric = []string{"", "manhattan", "chebyshev", "haversine"}[f.IntN(4)]
	if r.Asked != nil {
		r.Asked.Question = s.Question
		r.Asked.Within = float64(f.IntN(2)) * f.number()
	}
	for row := range f.IntN(2) * f.IntN(9) {
		r.Cells = append(r.Cells, verifier.Cell{Lo: f.list(d), Hi: f.list(d), Count: f.Int64N(9)})
		s.Sample = append(s.Sample, f.list(d))
		s.Entries.Observe(row, f.list(d))
	}
	return s
}

func TestEveryResultIsWordedAndDrawn(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for trial := range 3000 {
		subject := filler{random, []int{0, 1, 2, 2, 3, 3, 8}[trial%7], trial%2 == 0}.subject()
		r := subject.Result
		var text strings.Builder
		if err := report.Result(&text, r, report.Context{}); err != nil {
			t.Fatal(err)
		}
		s := present.State(r, present.Style{Full: true, Unproven: subject.Unproven})
		switch says := func(words string) bool { return strings.Contains(text.String(), words) }; {
		case s.Headline == "" || says("%!"),
			r.Verdict != verifier.Verified && (says("agrees") || says("as claimed") || says("is optimal")),
			r.Verdict == verifier.Bounded && !says("undecided") && !says("not shown"),
			r.Measured && says("Verified"),
			r.Bracket != nil && r.Upper-r.Lower > 1e-6*r.Upper && says("is optimal"):
			t.Fatalf("trial %d: %s", trial, &text)
		}

		// The page gets each view as JSON, which has no place for an overflow.
		for _, view := range present.Draw(subject, present.Viewpoint{}).Views {
			scene, err := json.Marshal(present.Draw(subject, present.Viewpoint{View: view, Picked: []int{trial % 5, 1}}))
			if nothing := r.Verdict == verifier.Rejected || r.Verdict == verifier.Unanswered; err != nil || nothing && strings.Contains(string(scene), "Proven") {
				t.Fatalf("trial %d, %s: %v %s", trial, view, err, scene)
			}
		}
		if len(r.Cells) == 0 || trial%20 == 0 { // A density map takes a while.
			draw(t, subject).says(t, s.Title+": "+s.Headline)
		}
	}
}
