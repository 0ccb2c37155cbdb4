package plot

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"image"
	"image/png"
	"io"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/verifier"
)

type element struct {
	name       string
	attributes map[string]string
}

func (e element) number(name string) float64 {
	value, _ := strconv.ParseFloat(e.attributes[name], 64)
	return value
}

func (e element) center() point { return point{e.number("cx"), e.number("cy")} }

// holds reports whether a circle or polygon holds p, by the even-odd rule.
func (e element) holds(p point) bool {
	if e.name == "circle" {
		return math.Hypot(p.x-e.center().x, p.y-e.center().y) <= e.number("r")
	}
	var corners ring
	for pair := range strings.FieldsSeq(e.attributes["points"]) {
		x, y, _ := strings.Cut(pair, ",")
		corners = append(corners, element{attributes: map[string]string{"cx": x, "cy": y}}.center())
	}
	return inRing(corners, p)
}

func inRing(corners ring, p point) bool {
	inside := false
	for i, a := range corners {
		b := corners[(i+1)%len(corners)]
		if (a.y > p.y) != (b.y > p.y) && p.x < a.x+(p.y-a.y)/(b.y-a.y)*(b.x-a.x) {
			inside = !inside
		}
	}
	return inside
}

type picture struct {
	elements []element
	text     string
}

func parse(t *testing.T, draw func(io.Writer) error) picture {
	t.Helper()
	var out bytes.Buffer
	if err := draw(&out); err != nil {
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
			e := element{token.Name.Local, map[string]string{}}
			for _, a := range token.Attr {
				e.attributes[a.Name.Local] = a.Value
				if a.Name.Local != "href" && (strings.Contains(a.Value, "NaN") || strings.Contains(a.Value, "+Inf") || strings.Contains(a.Value, "-Inf")) {
					t.Fatalf("<%s %s=%q>", e.name, a.Name.Local, a.Value)
				}
			}
			p.elements = append(p.elements, e)
		}
	}
}

func render(t *testing.T, q verifier.Question, r verifier.Result) picture {
	t.Helper()
	r.Question = q.Kind
	return parse(t, func(w io.Writer) error { return SVG(w, q, &r) })
}

func (p picture) find(classOrName string) (found []element) {
	for _, e := range p.elements {
		if e.attributes["class"] == classOrName || e.name == classOrName {
			found = append(found, e)
		}
	}
	return found
}

func (p picture) covers(at point) bool {
	for _, e := range p.find("shape") {
		if e.holds(at) {
			return true
		}
	}
	return false
}

func (p picture) raster(t *testing.T) image.Image {
	t.Helper()
	_, encoded, _ := strings.Cut(p.find("image")[0].attributes["href"], ",")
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
			marks := p.find("witness")
			if !p.covers(marks[0].center()) || p.covers(marks[1].center()) {
				t.Errorf("covered: inside %v, outside %v", p.covers(marks[0].center()), p.covers(marks[1].center()))
			}
			p.says(t, "Proven: ")
		})
	}
}

func TestCapsAgreeWithDistancesOnTheSphere(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	place := func() point { return point{360*random.Float64() - 180, 180*random.Float64() - 90} }
	for range 60 {
		center, angle := place(), math.Pi*random.Float64()
		outline := capRing(center, angle)
		for range 100 {
			p := place()
			distance := math.Acos(math.Sin(p.y/degrees)*math.Sin(center.y/degrees) + math.Cos(p.y/degrees)*math.Cos(center.y/degrees)*math.Cos((p.x-center.x)/degrees))
			drawn := inRing(outline, point{center.x + math.Remainder(p.x-center.x, 360), p.y})
			if math.Abs(distance-angle) > 0.005 && drawn != (distance < angle) {
				t.Fatalf("cap of %g around %v: %v is at %g, drawn inside: %v", angle, center, p, distance, drawn)
			}
		}
	}
}

func TestAClaimThatIsNotProvenIsDashed(t *testing.T) {
	q := verifier.Question{Kind: "ball", Claim: []byte(`{"center":[0,0,0],"r2":1}`)}
	for verdict, label := range map[verifier.Verdict]string{verifier.Refuted: "Refuted claim", verifier.Rejected: "Rejected, not proven", verifier.Unanswered: "Not proven"} {
		p := render(t, q, verifier.Result{Verdict: verdict, Columns: names(3)})
		if shape := p.find("shape")[0].attributes; shape["stroke-dasharray"] == "" || shape["fill"] != "none" || strings.Contains(p.text, "Proven") {
			t.Errorf("%s: drawn as %v%s", verdict, shape, p.text)
		}
		p.says(t, label+": ball of radius 1")
	}

	// Its shadow on the first two columns would hold this counterexample.
	p := render(t, q, verifier.Result{Verdict: verifier.Refuted, Columns: names(3), Counterexample: []float64{0, 0, 2}})
	if p.covers(p.find("counterexample")[0].center()) {
		t.Error("the counterexample is drawn inside the claim")
	}
}

func TestMalformedClaimsAreLeftOut(t *testing.T) {
	for _, claim := range []string{``, `[`, `{"center":[1],"radius":1}`, `{"center":[1,1],"radius":-1}`, `{"normal":[0,0],"high":1}`, `{"slabs":[{}]}`} {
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
	p.says(t, "2 proven cells with 1000 of 1,500 points")
	p.says(t, "Proven: 0 points here")
}

func TestAnyScaleIsDrawn(t *testing.T) {
	for _, c := range []struct{ center, radius float64 }{{0, 0}, {7, 0}, {0, 1e-200}, {0, 5e-324}, {0, 1e200}, {0, 5e307}, {1e15, 1}, {-1e9, 1e-3}} {
		p := render(t, verifier.Question{Kind: "ball"}, verifier.Result{
			Verdict: verifier.Verified, Columns: names(2), Witnesses: [][]float64{{c.center + c.radius, c.center}},
			Answer: &verifier.Answer{Center: []float64{c.center, c.center}, Radius: &c.radius},
		})
		if len(p.find("shape")) != 1 || len(p.find("witness")) != 2 {
			t.Errorf("%+v: %d shapes, %d witnesses with the legend's", c, len(p.find("shape")), len(p.find("witness")))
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
	y := func(i int) float64 { return p.find("value")[i].center().y }
	if ratio := (y(2) - y(1)) / (y(1) - y(0)); math.Abs(ratio-2) > 0.01 || len(p.find("bar")) != 3 {
		t.Errorf("gaps in the ratio %g, %d bars", ratio, len(p.find("bar")))
	}
	p.says(t, "at most ± 0.13")

	render(t, verifier.Question{Kind: "eigen"}, verifier.Result{Verdict: verifier.Refuted, Answer: &verifier.Answer{Values: []float64{4}, Residuals: []float64{3}}}).
		says(t, "Refuted claim: each bar is a vector's residual, at most ± 3")

	p = render(t, verifier.Question{Kind: "pca"}, verifier.Result{Verdict: verifier.Verified, Answer: &verifier.Answer{Variances: []float64{277.86, 28.94}}})
	if bars := p.find("value"); len(bars) != 2 {
		t.Errorf("%d bars", len(bars))
	}
	p.says(t, "277.9")
}

func TestHeatmapKeepsALoneEntryOfALargeProduct(t *testing.T) {
	var h Heatmap
	for row := range 1600 {
		values := make([]float64, 800)
		if row == 401 {
			values[601] = -5
		}
		h.Observe(row, values)
	}
	r := &verifier.Result{Verdict: verifier.Verified, Question: "product", Answer: &verifier.Answer{Rows: 1600, Columns: 800}}
	draw := func(w io.Writer) error { return h.SVG(w, r) }
	pixels := parse(t, draw).raster(t)
	if pixels.Bounds().Size() != image.Pt(400, 400) || pixels.At(300, 100) == pixels.At(0, 0) || pixels.At(300, 101) != pixels.At(0, 0) {
		t.Errorf("size %v, entry %v, zero %v", pixels.Bounds().Size(), pixels.At(300, 100), pixels.At(0, 0))
	}

	r.Verdict = verifier.Rejected
	if len(parse(t, draw).find("image")) > 0 {
		t.Error("rejected entries are drawn")
	}
}

func TestBoundsAreRoundedOutward(t *testing.T) {
	render(t, verifier.Question{Kind: "width"}, verifier.Result{Verdict: verifier.Bounded, Bracket: &verifier.Bracket{Lower: 1.9999999, Upper: 2.0000001}}).
		says(t, "between 1.99999 and 2.00001")
}
