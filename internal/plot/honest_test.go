package plot

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/present"
	"github.com/sketchproof/sketchproof/verifier"
)

func TestCoarseCellsOfAWideTableAreNotDrawn(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	subject := present.Subject{Result: &verifier.Result{
		Verdict: verifier.Verified, Points: 1003, Columns: []string{"longitude", "latitude", "rooms", "price"},
		Answer: &verifier.Answer{Center: []float64{-119, 36, 5, 2e5}, Radius: new(3e5)},
		Cells: []verifier.Cell{
			{Lo: []float64{-128, 0, 0, 0}, Hi: []float64{0, 64, 8, 4e5}, Count: 1000},
			{Lo: []float64{-120, 36, 4, 1e5}, Hi: []float64{-119.9, 36.1, 4, 1e5}, Count: 3},
		},
	}}
	for range 100 {
		subject.Sample = append(subject.Sample, []float64{-124 + 10*random.Float64(), 33 + 8*random.Float64(), 4, 4e5 * random.Float64()})
	}
	for _, view := range []string{"Columns", "Distance"} {
		s := present.Draw(subject, present.Viewpoint{View: view})
		if len(s.Cells) != 1 || s.CellNumbers[0] != 1 || s.Lo[0] < -125 || s.Hi[0] > -113 || !strings.Contains(s.Caption, "too coarsely") {
			t.Errorf("%s: %d cells from %v to %v: %s", view, len(s.Cells), s.Lo, s.Hi, s.Caption)
		}
	}
	draw(t, subject).says(t, "1 proven cell with 3 of 1,003 points")
}

func TestOnlyDegreesMakeAMap(t *testing.T) {
	for _, c := range []struct {
		columns []string
		row     []float64
		scaled  bool
		limit   float64
	}{
		{[]string{"pickup_lat", "pickup_lon"}, []float64{40, -100}, false, 180},
		{[]string{"lon", "lat"}, []float64{300, 40}, false, 360},
		{[]string{"lon", "lat"}, []float64{1, 1}, true, 0},
		{[]string{"lon", "lat"}, []float64{10, 4e6}, false, 0},
		{[]string{"lon", "y"}, []float64{10, 40}, false, 0},
	} {
		s := present.Draw(present.Subject{Columns: c.columns, Sample: [][]float64{c.row}, Scaled: c.scaled}, present.Viewpoint{})
		if s.Map != (c.limit > 0) || s.Axes[0].Limit != c.limit || !strings.Contains(s.Axes[0].Label, "lon") {
			t.Errorf("%+v: map %v, axes %v", c, s.Map, s.Axes)
		}
	}
}

func TestWitnessesOnOneSpotAreCounted(t *testing.T) {
	render(t, verifier.Question{}, verifier.Result{
		Verdict: verifier.Verified, Columns: names(2), Answer: &verifier.Answer{Center: []float64{0, 0}, Radius: new(1.0)},
		Witnesses: [][]float64{{1, 0}, {1, 1e-9}, {1, -1e-9}, {-1, 0}},
	}).says(t, "×3")
}

func TestVariancesAreGivenAsShares(t *testing.T) {
	r := verifier.Result{Verdict: verifier.Verified, Question: "pca", Points: 9, Columns: names(3), Asked: &verifier.Asked{Files: []string{"a.csv"}, Checksum: "12ab"}}
	r.Answer, r.Asked.K = &verifier.Answer{Variances: []float64{6, 1}, TotalVariance: 8}, 2
	p := render(t, verifier.Question{}, r)
	for _, text := range []string{"75%", "12.5%", "87.5%", "pca (k 2), of a.csv with the checksum 12ab"} {
		p.says(t, text)
	}
	r.Answer.TotalVariance = 7.00001
	render(t, verifier.Question{}, r).says(t, "99.9%")
}
