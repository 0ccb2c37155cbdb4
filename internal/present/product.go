package present

import (
	"fmt"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/verifier"
)

func init() {
	topics = append(topics, topic{
		has:  func(a *verifier.Answer) bool { return a.Rows > 0 },
		name: func(a *verifier.Answer) string { return "a " + product(a) },
		say: func(r *verifier.Result, asked verifier.Asked) string {
			switch a := r.Answer; {
			case asked.Claimed:
				return "the claim agrees with the " + product(a) + ", " + accuracy(a)
			case a.ErrorBound != nil && *a.ErrorBound == 0:
				return "the " + product(a) + " is exact"
			}
			return "every entry of the " + product(r.Answer) + " is right, " + accuracy(r.Answer)
		},
		draw: func(f *figure) {
			if f.proven && f.Entries != nil && len(f.Entries.Peaks) > 0 {
				f.addChart("Product", rankFirst, f.Entries.heatMap)
			}
		},
	})
}

func product(a *verifier.Answer) string { return fmt.Sprintf("%d × %d product", a.Rows, a.Columns) }

// accuracy says how far an answer's numbers can be from the truth.
func accuracy(a *verifier.Answer) string {
	if a.ErrorBound == nil {
		return "with no bound on the error"
	}
	return choose(*a.ErrorBound == 0, "exactly", "to within "+above(*a.ErrorBound, 3))
}

// Entries gathers a matrix as it streams by, in constant memory. It keeps the largest in size
// of each block, so that a sparse matrix does not fade away.
type Entries struct {
	// Side is the most blocks along each side. It is even, and the only field to set.
	Side    int `json:"side"`
	Rows    int `json:"rows"`
	Columns int `json:"columns"`
	// Each row of Peaks has Width values, and stands for 2^Shift rows.
	Width int       `json:"width"`
	Shift int       `json:"shift"`
	Peaks []float64 `json:"-"`
}

// Observe takes one row, counted from 0. All rows have the same length.
func (e *Entries) Observe(row int, values []float64) {
	e.Rows, e.Columns, e.Width = max(e.Rows, row+1), len(values), min(len(values), e.Side)
	for row>>e.Shift >= e.Side && e.Width > 0 {
		fine := e.Peaks
		e.Peaks, e.Shift = nil, e.Shift+1
		for i := range len(fine) / e.Width {
			e.keep(i/2, fine[i*e.Width:][:e.Width])
		}
	}
	e.keep(row>>e.Shift, values)
}

func (e *Entries) keep(row int, values []float64) {
	e.Peaks = append(e.Peaks, make([]float64, max(0, (row+1)*e.Width-len(e.Peaks)))...)
	for i, value := range values {
		if peak := &e.Peaks[row*e.Width+i*e.Width/len(values)]; math.Abs(value) > math.Abs(*peak) {
			*peak = value
		}
	}
}

// heatMap centres entry (row, column), counted from 1, on (column, −row).
func (e *Entries) heatMap() Scene {
	var sizes []float64
	var largest, least float64
	for i, value := range e.Peaks {
		if largest, least = max(largest, math.Abs(value)), min(least, value); value != 0 && (len(sizes) < 10_000 || i%97 == 0) {
			sizes = append(sizes, math.Abs(value))
		}
	}
	slices.Sort(sizes)
	share, scale := func(x float64) float64 { return x / max(largest, math.SmallestNonzeroFloat64) }, "scale"
	// Where a few entries dwarf the typical one, a linear scale would show only those.
	if len(sizes) > 0 && largest > 50*sizes[len(sizes)/2] {
		stretch := func(x float64) float64 { return math.Log1p(min(10*math.Abs(x)/sizes[len(sizes)/2], 1e300)) }
		share, scale = func(x float64) float64 { return math.Copysign(stretch(x)/stretch(largest), x) }, "log scale"
	}
	heat := &Heat{Ramp: "positive", Width: e.Width, Shares: mapped(e.Peaks, share)}
	if least < 0 {
		heat.Ramp, least = "signed", -largest
		heat.Shares = mapped(heat.Shares, func(x float64) float64 { return 0.5 + x/2 })
	}
	key := Layer{Label: "Proven entries, on a " + scale + " from " + Rounded(least, 4) + " to " + Rounded(largest, 4), Ramp: heat.Ramp}
	for i := 0; i < len(e.Peaks) && max(e.Rows, e.Columns) <= 20; i++ {
		key.Marks = append(key.Marks, Mark{At: []float64{float64(i%e.Width + 1), -float64(i/e.Width + 1)}, Text: []string{Rounded(e.Peaks[i], 4)}})
	}
	return Scene{
		Title: fmt.Sprintf("Heat map of a %d × %d product", e.Rows, e.Columns), Heat: heat, Layers: []Layer{key},
		Axes:  []Axis{{Label: "column", Ordinals: e.Columns}, {Label: "row", Ordinals: -e.Rows}},
		Scale: choose(e.Rows <= 4*e.Columns && e.Columns <= 4*e.Rows, "equal", "free"),
		Lo:    []float64{0.5, -float64(len(e.Peaks)/e.Width<<e.Shift) - 0.5}, Hi: []float64{float64(e.Columns) + 0.5, -0.5},
		Caption: choose(max(e.Rows, e.Columns) > 300, "Where entries share a pixel, it shows the largest in size.", ""),
	}
}
