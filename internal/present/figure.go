package present

import (
	"cmp"
	"encoding/json"
	"slices"
	"sort"

	"github.com/sketchproof/sketchproof/internal/core/claim"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/verifier"
)

// A Subject is what there is to draw, before or after a verdict.
type Subject struct {
	Question verifier.Question `json:"question"`
	Columns  []string          `json:"columns"`
	Result   *verifier.Result  `json:"result"`
	// Scaled means that the values are not in their columns' units. A result says so itself.
	Scaled bool `json:"scaled"`
	// Unproven is the answer of a prover that was rejected, or the claim that was refuted.
	Unproven *verifier.Answer `json:"unproven"`
	// Sample is some rows of the file. They are never drawn as proven.
	Sample  [][]float64 `json:"-"`
	Entries *Entries    `json:"entries"`
	// Sealed holds each column's least and greatest value, which a seal proves before any question.
	Sealed struct{ Lo, Hi []float64 } `json:"sealed"`
}

// A Viewpoint is what the user chose. Its zero value is the best view.
type Viewpoint struct {
	View   string `json:"view"`
	Picked []int  `json:"picked"`
	// Without names the views that the painter cannot show.
	Without []string `json:"without"`
}

// The views that need more than a plane.
const (
	RoomView  = "3-D"
	GlobeView = "Globe"
)

// A view with a lower rank is offered first.
type view struct {
	name    string
	rank    int
	choices []Choice
	open    func(picked []int) Scene
}

const (
	rankFirst = iota
	rankRoom
	rankFaithful
	rankColumns
	rankLast
)

// A figure gathers what a subject shows, in the data's own coordinates.
type figure struct {
	Subject
	// The answer, the regions and their name have this standing.
	standing
	answer  verifier.Answer
	regions []region
	name    string
	// facts is the result, or empty if that proves nothing.
	facts verifier.Result
	// layers have marks and corners, which every view of the points projects.
	layers []Layer
	views  []view
}

// Draw returns one view of a subject.
func Draw(subject Subject, from Viewpoint) Scene {
	f := newFigure(subject)
	drawAsked(f)
	if t, known := topicOf(&f.answer); known && t.draw != nil {
		t.draw(f)
	}
	f.addEvidence()
	f.addHistogram()
	if len(f.Columns) > 0 && len(f.regions)+len(f.layers)+len(f.facts.Cells)+len(f.Sample)+len(f.extent()) > 0 {
		f.addColumnViews()
	}
	views := slices.DeleteFunc(f.views, func(v view) bool { return slices.Contains(from.Without, v.name) })
	if len(views) == 0 {
		return Scene{Views: []string{}}
	}
	sort.SliceStable(views, func(i, j int) bool { return views[i].rank < views[j].rank })
	v := views[max(0, slices.IndexFunc(views, func(v view) bool { return v.name == from.View }))]
	picked := make([]int, 2)
	for i := range v.choices {
		if c := &v.choices[i]; v.name == from.View && i < len(from.Picked) {
			c.Picked = max(0, min(from.Picked[i], len(c.Options)-1))
		}
		picked[i] = v.choices[i].Picked
	}
	s := v.open(picked)
	s.View, s.Choices = v.name, v.choices
	for _, v := range views {
		s.Views = append(s.Views, v.name)
	}
	for i, layer := range s.Layers {
		s.Layers[i] = layer.finite()
	}
	return s
}

var standings = map[string]standing{
	"verified": {"Proven", "good", true},
	"measured": {"Measured", "accent", true},
	"bounded":  {"Proven", "warn", true},
	"refuted":  {"Refuted claim", "refuted", false},
	"rejected": {"Rejected, not proven", "danger", false},
}

// Tone is the role of a statement's colour.
func (s Statement) Tone() string { return cmp.Or(standings[s.Look].tone, "muted") }

// newFigure decides, once, what counts as proven.
func newFigure(s Subject) *figure {
	r := cmp.Or(s.Result, &verifier.Result{})
	f := &figure{Subject: s, standing: standings[lookOf(r)]}
	if f.Scaled = s.Scaled || !askedOf(r).Scale.IsZero(); len(r.Columns) > 0 {
		f.Columns = r.Columns
	}
	if len(s.Sample) > 0 && len(s.Sample[0]) != len(f.Columns) {
		f.Sample = nil
	}
	if provesAnything(r) {
		f.facts = *r
	}
	if a := f.facts.Answer; a != nil && !f.proven && len(a.Min) > 0 { // what refutes a claimed summary is the true one
		f.standing = standing{"Proven", "accent", true}
	}
	// Refuted eigenvectors have proven residuals, which show how far off they are, and refuted centres have proven means.
	if a := f.facts.Answer; a != nil && (f.proven || isFit(a) || isSearch(a) || len(a.Residuals) > 0 || len(a.Means) > 0) {
		f.answer = *a
		return f
	}
	if f.answer = *cmp.Or(s.Unproven, claimed(s.Question, len(f.Columns))); f.proven || f.prefix == "" {
		f.standing = standing{"Not proven", "warn", false}
	}
	return f
}

// claimed reads a claim in any of the forms that the verifier takes.
func claimed(q verifier.Question, dimension int) *verifier.Answer {
	a, text := verifier.Answer{}, q.Claim
	if len(text) == 0 || dimension == 0 {
		return &a
	}
	if c, err := claim.ParseKMeans(text, dimension); err == nil && q.Kind == "kmeans" {
		a.Centers = c.Centers
	} else if c, err := claim.ParseBalls(text, shape.Euclidean, dimension); err == nil && !c.Open {
		a.Centers, a.Radius = c.Centers, &c.Radius
	} else if c, err := claim.ParseSlabs(text, dimension); err == nil && !c.Open {
		for _, slab := range c.Slabs {
			a.Slabs = append(a.Slabs, verifier.Slab(slab))
		}
	} else if json.Unmarshal(text, &a) != nil {
		return &verifier.Answer{}
	}
	return &a
}

// fits is asked of every point that a user typed or a liar sent.
func (f *figure) fits(p []float64) bool {
	return len(p) > 0 && len(p) == len(f.Columns) && shape.Finite(p...)
}

// extent returns the two corners of the sealed data's box, if that is known.
func (f *figure) extent() [][]float64 {
	if !f.fits(f.Sealed.Lo) || !f.fits(f.Sealed.Hi) {
		return nil
	}
	return [][]float64{f.Sealed.Lo, f.Sealed.Hi}
}

// mark has a tooltip with the given rows, and then the point's first coordinates.
func (f *figure) mark(p []float64, title string, rows ...[2]string) Mark {
	const most = 8
	for i, name := range f.Columns[:min(len(p), most)] {
		rows = append(rows, [2]string{name, exact(p[i])})
	}
	if len(p) > most {
		rows = append(rows, [2]string{"and " + Count(len(p)-most, "more column")})
	}
	return Mark{At: p, Title: title, Rows: rows}
}

// addEvidence marks the points that are proven to be in the data, whatever the answer's standing.
func (f *figure) addEvidence() {
	witnesses := Layer{Label: Count(len(f.facts.Witnesses), "witness"), Glyph: dotGlyph(4.5, "witness"), Stacked: true}
	for i, p := range f.facts.Witnesses {
		if !f.fits(p) {
			continue
		}
		m := f.mark(p, "Witness: proven to be in the data")
		if rows := f.facts.WitnessRows; i < len(rows) {
			m = named(m, rows[i], len(rows) <= 4)
		}
		witnesses.Marks = append(witnesses.Marks, m)
	}
	if len(witnesses.Marks) > 40 {
		witnesses.Glyph = dotGlyph(3, "witness")
	}
	if len(witnesses.Marks) > 0 {
		f.layers = append(f.layers, witnesses)
	}
	if p := f.facts.Counterexample; f.fits(p) {
		f.layers = append(f.layers, Layer{
			Label: "Counterexample", Marks: []Mark{named(f.mark(p, "Counterexample: a point of the data that the claim leaves out"), f.facts.CounterexampleRow, true)},
			Glyph: append(dotGlyph(7.5, "danger"), Stroke{"m-3,-3l6,6m-6,0l6,-6", Pen{Stroke: "surface", Width: 1.75}}),
		})
	}
}

// through is the scene of the figure's points in a lens.
func (f *figure) through(l lens) Scene {
	s := l.Scene
	var seen box
	place := func(p []float64) []float64 {
		at := l.point(p)
		seen.add(at)
		return at
	}
	held := f.addCells(&s, l, &seen)
	if s.Columns != nil || seen.lo == nil {
		mapped(f.extent(), place)
	}
	for _, row := range f.Sample {
		s.Sample = append(s.Sample, place(row))
	}
	for _, layer := range f.layers {
		layer.Marks, layer.Outlines = slices.Clone(layer.Marks), slices.Clone(layer.Outlines)
		for i, m := range layer.Marks {
			layer.Marks[i].At = place(m.At)
		}
		for i, o := range layer.Outlines {
			layer.Outlines[i].Corners = mapped(o.Corners, place)
		}
		s.Layers = append(s.Layers, layer)
	}
	areas, outlines := f.areas(l)
	s.Layers = append(areas, s.Layers...)
	// A region that is far larger than the data would leave that too small to see. A cover shows whole,
	// but not its shadow on two columns, which may be of a far smaller scale than the others.
	s.frame(seen, outlines, f.answer.Radius != nil && (s.Columns == nil || len(f.Columns) <= 2))
	if held > 0 {
		share := choose(held < f.facts.Points, " with "+whole(held)+" of "+Count(f.facts.Points, "point"), ", sparse to dense")
		s.Layers = append(s.Layers, Layer{Label: Count(len(s.Cells), "proven cell") + share, Ramp: "density"})
	}
	if len(s.Sample) > 0 {
		s.Layers = append(s.Layers, Layer{Label: "Sample of " + Count(len(s.Sample), "row"), Glyph: []Stroke{{disc(2), Pen{Fill: "muted"}}}})
	}
	if l.finish != nil {
		l.finish(&s)
	}
	if f.Scaled {
		s.note("The values are scaled.")
	}
	return s
}

// areas returns the layers of the regions, and the outlines to frame. Regions with tones tile the plane, and have none.
func (f *figure) areas(l lens) (layers []Layer, framed []Outline) {
	if len(f.regions) == 0 || f.regions[0].tone == "" {
		if framed = l.outlines(f.regions); len(framed) > 0 {
			layers = []Layer{f.area(f.name, 0.08, framed)}
		}
		return layers, framed
	}
	for _, r := range f.regions {
		if outlines := l.outlines([]region{r}); len(outlines) > 0 {
			layer := f.area(f.name, 0.14, outlines)
			if layer.Label = choose(layers == nil, layer.Label, ""); f.proven {
				layer.Pen.Fill, layer.Pen.Width = r.tone, 1.25
			}
			layers = append(layers, layer)
		}
	}
	return layers, nil
}

// frame puts the data in sight, and the outlines too, unless they dwarf it.
func (s *Scene) frame(data box, outlines []Outline, always bool) {
	const largest = 12
	all, near := data, make([]float64, len(s.Axes))
	if data.lo != nil {
		near = data.middle()
	}
	for _, o := range outlines {
		wider := data
		if wider.add(o.extremes(near)...); always || data.size() == 0 || wider.size() <= largest*data.size() {
			all.add(wider.lo, wider.hi)
		}
	}
	if all.lo == nil {
		all.add(near)
	}
	s.Lo, s.Hi = all.lo, all.hi
}
