package plot

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"fmt"
	"image"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/present"
	"github.com/sketchproof/sketchproof/verifier"
)

type element struct{ attributes map[string]string }

// corners reads a path of straight lines, or the place of a glyph.
func (e element) corners() (ring []point) {
	for _, pair := range regexp.MustCompile(`[ML]([-\d.]+),([-\d.]+)`).FindAllStringSubmatch(e.attributes["d"], -1) {
		x, _ := strconv.ParseFloat(pair[1], 64)
		y, _ := strconv.ParseFloat(pair[2], 64)
		ring = append(ring, point{x, y})
	}
	return ring
}

// holds reports whether a circle or polygon holds p, by the even-odd rule.
func (e element) holds(p point) (inside bool) {
	var x, y, r float64
	if n, _ := fmt.Sscanf(e.attributes["d"], "M%f,%fa%f", &x, &y, &r); n == 3 {
		return math.Hypot(p.x-x-r, p.y-y) <= r
	}
	ring := e.corners()
	for i, a := range ring {
		if b := ring[(i+1)%len(ring)]; (a.y > p.y) != (b.y > p.y) && p.x < a.x+(p.y-a.y)/(b.y-a.y)*(b.x-a.x) {
			inside = !inside
		}
	}
	return inside
}

type picture struct {
	elements []element
	text     string
}

func draw(t *testing.T, subject present.Subject) picture {
	t.Helper()
	var out bytes.Buffer
	if err := SVG(&out, subject, present.Style{}); err != nil {
		t.Fatal(err)
	}
	var p picture
	for decoder := xml.NewDecoder(&out); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return p
		} else if err != nil {
			t.Fatalf("not well-formed: %v", err)
		}
		switch token := token.(type) {
		case xml.CharData:
			p.text += string(token)
		case xml.StartElement:
			e := element{map[string]string{}}
			for _, a := range token.Attr {
				e.attributes[a.Name.Local] = a.Value
				if a.Name.Local != "href" && (strings.Contains(a.Value, "NaN") || strings.Contains(a.Value, "+Inf") || strings.Contains(a.Value, "-Inf")) {
					t.Fatalf("<%s %s=%q>", token.Name.Local, a.Name.Local, a.Value)
				}
			}
			p.elements = append(p.elements, e)
		}
	}
}

func render(t *testing.T, q verifier.Question, r verifier.Result) picture {
	t.Helper()
	return draw(t, present.Subject{Question: q, Result: &r})
}

// find returns the elements with an attribute of this value.
func (p picture) find(attribute, value string) []element {
	return slices.DeleteFunc(slices.Clone(p.elements), func(e element) bool { return e.attributes[attribute] != value })
}

// marks returns the places of the marks of a colour, and then that of their key.
func (p picture) marks(tone string) (places []point) {
	for _, e := range p.find("fill", colors[tone]) {
		places = append(places, e.corners()...)
	}
	return places
}

func (p picture) covers(at point) bool {
	return slices.ContainsFunc(append(p.find("fill-opacity", "0.08"), p.find("stroke-dasharray", "5 4")...), func(e element) bool { return e.holds(at) })
}

func (p picture) raster(t *testing.T) image.Image {
	t.Helper()
	_, encoded, _ := strings.Cut(p.find("preserveAspectRatio", "none")[0].attributes["href"], ",")
	pixels, err := png.Decode(base64.NewDecoder(base64.StdEncoding, strings.NewReader(encoded)))
	if err != nil {
		t.Fatal(err)
	}
	return pixels
}

func (p picture) says(t *testing.T, want string) {
	t.Helper()
	if !strings.Contains(p.text, want) {
		t.Errorf("the picture does not say %q:%s", want, p.text)
	}
}

func names(d int) []string { return strings.Split("abcdefghij", "")[:d] }

// Each case has one point just inside its shape and one just outside.
func TestPointsAreDrawnOnTheirSideOfTheShape(t *testing.T) {
	ball := func(center ...float64) *verifier.Answer {
		return &verifier.Answer{Centers: [][]float64{center}, Radius: new(1.0)}
	}
	count := &verifier.Answer{Count: new(int64(3))}
	tilted := verifier.Slab{Normal: []float64{1, 2, 2}, Low: 0, High: 3}
	for name, c := range map[string]struct {
		q               verifier.Question
		answer          *verifier.Answer
		inside, outside []float64
	}{
		"ball":      {verifier.Question{Kind: "ball"}, &verifier.Answer{Center: []float64{5, 5}, Radius: new(1.0)}, []float64{5.7, 5.7}, []float64{5.72, 5.72}},
		"line":      {verifier.Question{Kind: "kcenter"}, ball(5), []float64{5.99}, []float64{6.01}},
		"manhattan": {verifier.Question{Kind: "kcenter", Metric: "manhattan"}, ball(0, 0), []float64{0.49, 0.49}, []float64{0.51, 0.51}},
		"chebyshev": {verifier.Question{Kind: "kcenter", Metric: "chebyshev"}, ball(0, 0), []float64{0.99, 0.99}, []float64{1.01, 0}},
		"wide ball": {verifier.Question{Kind: "kcenter"}, ball(0, 0, 0, 0, 0, 0, 0), []float64{0, 0, 0, 0, 0, 0.7, 0.7}, []float64{0, 0, 0, 0, 0, 0.72, 0.72}},
		"antimeridian": {
			verifier.Question{Kind: "kcenter", Metric: "haversine"},
			&verifier.Answer{Centers: [][]float64{{60, 175}}, Radius: new(2000.0)}, []float64{60, -160}, []float64{40, 175},
		},
		"width":       {verifier.Question{Kind: "width"}, &verifier.Answer{Slab: &tilted}, []float64{2.9, 1, -1}, []float64{1, 0.1, 1}},
		"second slab": {verifier.Question{Kind: "kslab"}, &verifier.Answer{Slabs: []verifier.Slab{tilted, {Normal: []float64{0, 0, 1}, Low: 4, High: 5}}}, []float64{1, 1, 4.9}, []float64{1, 1, 5.1}},
		"count box":   {verifier.Question{Kind: "count", Box: []float64{0, 1, 2, math.Inf(1)}}, count, []float64{0.5, 3}, []float64{0.5, 1.9}},
		"count ball":  {verifier.Question{Kind: "count", Ball: []float64{1, 2, 3}}, count, []float64{1, 4.9}, []float64{1, 5.1}},
		"count slab":  {verifier.Question{Kind: "count", Slab: []float64{-3, 4, 0, 5}}, count, []float64{1, 1.9}, []float64{1, 2.1}},
		"polygon":     {verifier.Question{Kind: "count", Polygon: []float64{0, 0, 4, 0, 1, 1, 0, 4}}, count, []float64{0.9, 0.9}, []float64{1.1, 1.1}},
	} {
		t.Run(name, func(t *testing.T) {
			p := render(t, c.q, verifier.Result{Verdict: verifier.Verified, Columns: names(len(c.inside)), Answer: c.answer, Witnesses: [][]float64{c.inside, c.outside}})
			marks := p.marks("witness")
			if !p.covers(marks[0]) || p.covers(marks[1]) {
				t.Errorf("covered: inside %v, outside %v", p.covers(marks[0]), p.covers(marks[1]))
			}
			p.says(t, "Proven: ")
		})
	}
}

func TestCapsAgreeWithDistancesOnTheSphere(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	place := func() []float64 { return []float64{180*random.Float64() - 90, 360*random.Float64() - 180} }
	for trial := range 30 {
		center, radius := place(), 20000*random.Float64()
		r := verifier.Result{Verdict: verifier.Verified, Columns: []string{"lat", "lon"}, Answer: &verifier.Answer{Center: center, Radius: &radius}}
		var inside []bool
		for range 60 {
			if p := place(); math.Abs(shape.Haversine.Distance(center, p)-radius) > 40 {
				r.Witnesses, inside = append(r.Witnesses, p), append(inside, shape.Haversine.Distance(center, p) < radius)
			}
		}
		if trial%2 == 1 {
			slices.Reverse(r.Columns)
			for _, p := range append(r.Witnesses, center) {
				slices.Reverse(p)
			}
		}
		p := render(t, verifier.Question{Metric: "haversine"}, r)
		for i, at := range p.marks("witness")[:len(inside)] {
			if p.covers(at) != inside[i] {
				t.Fatalf("%g km around %v: %v is drawn on the wrong side", radius, center, r.Witnesses[i])
			}
		}
	}
}

func TestAMeasurementIsNotDrawnAsASuccess(t *testing.T) {
	p := render(t, verifier.Question{}, verifier.Result{
		Verdict: verifier.Verified, Measured: true, Columns: names(2), Unchecked: []string{"inertia"},
		Bracket: &verifier.Bracket{Lower: 1, Upper: 9}, Answer: &verifier.Answer{Center: []float64{0, 0}, Radius: new(9.0)},
	})
	p.says(t, "Measured: the claim may be up to 9 times the best")
	p.says(t, "Measured: a ball of radius 9, which may be")
	p.says(t, "the claim's inertia")
	if len(p.find("fill", colors["good"])) > 0 || strings.Contains(p.text, "Verified") {
		t.Error("it looks verified")
	}
}

func TestAClaimThatIsNotProvenIsDashed(t *testing.T) {
	q := verifier.Question{Kind: "ball", Claim: []byte(`{"center":[0,0,0],"r2":1}`)}
	for verdict, label := range map[verifier.Verdict]string{verifier.Refuted: "Refuted claim", verifier.Rejected: "Rejected, not proven", verifier.Unanswered: "Not proven"} {
		p := render(t, q, verifier.Result{Verdict: verdict, Columns: names(3)})
		if pen := p.find("stroke-dasharray", "5 4")[0].attributes; pen["fill"] != "none" || strings.Contains(p.text, "Proven") {
			t.Errorf("%s: drawn as %v%s", verdict, pen, p.text)
		}
		p.says(t, label+": a ball of radius 1")
	}

	// Its shadow on the first two columns would hold this counterexample.
	p := render(t, q, verifier.Result{Verdict: verifier.Refuted, Columns: names(3), Counterexample: []float64{0, 0, 2}})
	if p.covers(p.marks("danger")[0]) {
		t.Error("the counterexample is drawn inside the claim")
	}
}

func TestMalformedClaimsAreLeftOut(t *testing.T) {
	for _, claim := range []string{``, `[`, `{"center":[1],"radius":1}`, `{"center":[1,1],"radius":-1}`, `{"normal":[0,0],"high":1}`, `{"slabs":[{}]}`, `{"centers":[null,["a",1]],"radius":1}`, `{"mean":[0,0],"variances":[],"components":4}`} {
		render(t, verifier.Question{Kind: "ball", Claim: []byte(claim)}, verifier.Result{Verdict: verifier.Unanswered, Columns: names(2)}).says(t, "Nothing to draw")
	}
}

func TestCellsAreADensityMap(t *testing.T) {
	p := render(t, verifier.Question{Kind: "point", At: []float64{1, 0.5}}, verifier.Result{
		Verdict: verifier.Verified, Columns: names(2), Points: 1500, Answer: &verifier.Answer{Count: new(int64(0))},
		Cells: []verifier.Cell{{Lo: []float64{0, 0}, Hi: []float64{1, 1}, Count: 1}, {Lo: []float64{2, 0}, Hi: []float64{3, 1}, Count: 999}},
	})
	pixels := p.raster(t)
	shade := func(share float64) (red, alpha uint32) {
		red, _, _, alpha = pixels.At(int(share*float64(pixels.Bounds().Dx())), pixels.Bounds().Dy()/2).RGBA()
		return red, alpha
	}
	sparse, _ := shade(0.2)
	_, between := shade(0.5)
	if dense, alpha := shade(0.8); dense >= sparse || alpha == 0 || between != 0 {
		t.Errorf("red is %d where sparse and %d where dense; alpha between is %d", sparse, dense, between)
	}
	p.says(t, "2 proven cells with 1,000 of 1,500 points")
	p.says(t, "Proven: 0 points here")
}

func TestAnyScaleIsDrawn(t *testing.T) {
	for _, c := range []struct{ center, radius float64 }{{0, 0}, {7, 0}, {0, 1e-200}, {0, 5e-324}, {0, 1e200}, {0, 5e307}, {1e15, 1}, {-1e9, 1e-3}} {
		p := render(t, verifier.Question{Kind: "ball"}, verifier.Result{
			Verdict: verifier.Verified, Columns: names(2), Witnesses: [][]float64{{c.center + c.radius, c.center}},
			Answer: &verifier.Answer{Center: []float64{c.center, c.center}, Radius: &c.radius},
		})
		if shapes, witnesses := len(p.find("fill-opacity", "0.08")), len(p.marks("witness")); shapes != 2 || witnesses != 2 {
			t.Errorf("%+v: %d shapes and %d witnesses, with their keys", c, shapes, witnesses)
		}
	}
}

func TestColumnNamesStayText(t *testing.T) {
	p := render(t, verifier.Question{Kind: "point", At: []float64{1, 2}}, verifier.Result{Verdict: verifier.Unanswered, Columns: []string{`</text><script>"&`, "a\x00\xffb%d"}})
	p.says(t, `</text><script>"&`)
	p.says(t, "a\ufffd\ufffdb%d")
}

func TestSpectra(t *testing.T) {
	p := render(t, verifier.Question{Kind: "eigen"}, verifier.Result{Verdict: verifier.Verified, Answer: &verifier.Answer{Values: []float64{4, 2, -2}, Residuals: []float64{0.121, 0, 1e-9}}})
	y := func(i int) float64 { return p.marks("good")[i].y }
	if ratio := (y(2) - y(1)) / (y(1) - y(0)); math.Abs(ratio-2) > 0.01 {
		t.Errorf("gaps in the ratio %g", ratio)
	}
	p.says(t, "at most ± 0.121")

	render(t, verifier.Question{Kind: "eigen"}, verifier.Result{Verdict: verifier.Refuted, Answer: &verifier.Answer{Values: []float64{4}, Residuals: []float64{3}}}).
		says(t, "Refuted claim: each bar is a vector's residual, at most ± 3")

	p = render(t, verifier.Question{Kind: "pca"}, verifier.Result{Verdict: verifier.Verified, Answer: &verifier.Answer{Variances: []float64{277.86, 28.94}}})
	if bars := p.find("fill-opacity", "0.45"); len(bars) != 3 {
		t.Errorf("%d bars, with their key", len(bars))
	}
	p.says(t, "277.9")
}

func TestHeatmapKeepsALoneEntryOfALargeProduct(t *testing.T) {
	h := present.Entries{Side: Side}
	for row := range 1600 {
		values := make([]float64, 800)
		if row == 401 {
			values[601] = -5
		}
		h.Observe(row, values)
	}
	r := &verifier.Result{Verdict: verifier.Verified, Question: "product", Answer: &verifier.Answer{Rows: 1600, Columns: 800}}
	subject := present.Subject{Result: r, Entries: &h}
	pixels := draw(t, subject).raster(t)
	if pixels.Bounds().Size() != image.Pt(400, 400) || pixels.At(300, 100) == pixels.At(0, 0) || pixels.At(300, 101) != pixels.At(0, 0) {
		t.Errorf("size %v, entry %v, zero %v", pixels.Bounds().Size(), pixels.At(300, 100), pixels.At(0, 0))
	}

	r.Verdict = verifier.Rejected
	if len(draw(t, subject).find("preserveAspectRatio", "none")) > 0 {
		t.Error("rejected entries are drawn")
	}
}
