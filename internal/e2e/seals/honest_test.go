package seals

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func cloud(n, d int, value func(*rand.Rand) float64) [][]float64 {
	random, points := rand.New(rand.NewPCG(uint64(n), uint64(d))), make([][]float64, n)
	for i := range points {
		for range d {
			points[i] = append(points[i], value(random))
		}
	}
	return points
}

// eighths are exact in every sum below, and often lie on a boundary or on one another.
func eighths(random *rand.Rand) float64 { return math.Round(24*random.NormFloat64()) / 8 }

var gaussian = (*rand.Rand).NormFloat64

func lines(points [][]float64, format string) (text string) {
	for _, p := range points {
		text += fmt.Sprintf(format+"\n", p[0], p[1])
	}
	return text
}

func file(name, text string) verifier.Input {
	return verifier.Input{Name: name, Reader: strings.NewReader(text)}
}

func TestTheIDDependsOnThePointsAlone(t *testing.T) {
	points := append(cloud(300, 2, eighths), []float64{0, 1})
	reversed := slices.Clone(points)
	slices.Reverse(reversed)
	reversed[0] = []float64{math.Copysign(0, -1), 1}
	id := func(inputs ...verifier.Input) string {
		seal, _, err := verifier.NewSeal(t.Context(), inputs...)
		return must(seal, err).Info().ID
	}
	csv := "x,y\n" + lines(points, "%v,%v")
	changes := file("changes.csv", "x,y,w\n1e300,1e-300,2\n1e300,1e-300,-2\n")
	changes.Weight = "w"
	filtered := file("a.csv", "x,y,kind\n"+lines(points, "%v,%v,a")+"7,7,b\n")
	filtered.Where, filtered.Label = []string{"kind=a"}, "kind"

	sketch := must(verifier.NewSketch(verifier.SketchOptions{}))
	must(sketch.Read(t.Context(), file("a.csv", csv)))
	must(0, sketch.Add([][]float64{{1e300, 1e-300}, {1e300, 1e-300}}, []int64{1, -1}))
	streamed, _, err := sketch.Seal(t.Context(), provertest.FromPoints(t, points, nil).Options(nil))
	if len(sketch.Info().Tickets) != 8 {
		t.Error("sealing spent a ticket")
	}
	want := id(file("a.csv", csv))
	for name, got := range map[string]string{
		"reversed":      id(file("b.tsv", "x\ty\n"+lines(reversed, "%v\t%v"))),
		"JSON":          id(file("a.jsonl", lines(points, `{"x": %v, "y": %v}`))),
		"split":         id(file("1.csv", "x,y\n"+lines(points[100:], "%v,%v")), file("2.csv", "x,y\n"+lines(points[:100], "%v,%v"))),
		"deleted":       id(file("a.csv", csv), changes),
		"filtered":      id(filtered),
		"from a prover": must(streamed, err).Info().ID,
		"saved":         must(verifier.Open(must(streamed.MarshalBinary()))).(*verifier.Seal).Info().ID,
	} {
		if got != want {
			t.Errorf("%s: the ID is %s, want %s", name, got, want)
		}
	}
	for name, other := range map[string]string{"a repeat": csv + "0,1\n", "other names": "y,x" + csv[3:]} {
		if id(file("a.csv", other)) == want {
			t.Errorf("%s: the ID stays", name)
		}
	}
}

func TestAThousandQuestionsOnOneSealEqualBruteForce(t *testing.T) {
	points := cloud(1500, 2, eighths)
	pair, random := provertest.FromPoints(t, points, nil), rand.New(rand.NewPCG(5, 6))
	seal := pair.Seal(t)
	for i := range 1000 {
		x, y, a, b := eighths(random), eighths(random), math.Abs(eighths(random)), math.Abs(eighths(random))
		distance := func(p []float64) float64 { return (p[0]-x)*(p[0]-x) + (p[1]-y)*(p[1]-y) }
		q, inside := verifier.Question{Kind: "count"}, func([]float64) bool { return false }
		switch i % 7 {
		case 0:
			q.Box, inside = []float64{x, x + a, y, y + b}, func(p []float64) bool { return x <= p[0] && p[0] <= x+a && y <= p[1] && p[1] <= y+b }
		case 1:
			q.Ball, inside = []float64{x, y, a}, func(p []float64) bool { return distance(p) <= a*a }
		case 2:
			q.Slab, inside = []float64{x, 1, y, y + a}, func(p []float64) bool { return y <= x*p[0]+p[1] && x*p[0]+p[1] <= y+a }
		case 3:
			q.Polygon, inside = []float64{x, y, x + a + 1, y, x, y + a + 1}, func(p []float64) bool { return p[0] >= x && p[1] >= y && p[0]-x+p[1]-y <= a+1 }
		case 4:
			q.Kind, q.At, inside = "point", []float64{x, y}, func(p []float64) bool { return distance(p) == 0 }
		case 5:
			q.Kind, q.Claim = "ball", fmt.Appendf(nil, `{"center": [%v, %v]}`, x, y)
		case 6:
			q.Kind, q.Claim = "kmeans", fmt.Appendf(nil, `[[%v, %v], [%v, %v]]`, x, y, a, b)
			inside = func(p []float64) bool { return distance(p) <= (p[0]-a)*(p[0]-a)+(p[1]-b)*(p[1]-b) }
		}
		var count int64
		var farthest, sum float64
		for _, p := range points {
			if farthest = max(farthest, distance(p)); inside(p) {
				count, sum = count+1, sum+p[0]
			}
		}
		r := pair.AskSeal(t, seal, q, nil)
		right := r.Answer != nil && r.Proof == "seal" && r.Cost.RoundTrips == 1
		switch {
		case !right:
		case q.Kind == "ball":
			right = math.Abs(*r.Answer.Radius-math.Sqrt(farthest)) < 1e-14
		case q.Kind == "kmeans":
			right = r.Answer.Sizes[0] == count && (count == 0 || r.Answer.Means[0][0] == sum/float64(count))
		default:
			right = *r.Answer.Count == count
		}
		if !right {
			t.Fatalf("%+v: got %s, want a count of %d", q, must(json.Marshal(r)), count)
		}
	}
}

// everyQuestion has one of each kind about points of d columns, with claims that hold and fail.
func everyQuestion(d int) []verifier.Question {
	zeros, ones := string(must(json.Marshal(make([]float64, d)))), string(must(json.Marshal(slices.Repeat([]float64{1}, d))))
	all := []verifier.Question{
		{Kind: "ball"},
		{Kind: "ball", Claim: []byte(`{"center":` + zeros + `,"radius":0.5}`)},
		{Kind: "kcenter", K: 3},
		{Kind: "count", Box: slices.Repeat([]float64{-1, math.Inf(1)}, d)},
		{Kind: "count", Ball: append(make([]float64, d), 2), Claim: []byte(`1`)},
		{Kind: "point", At: make([]float64, d)},
		{Kind: "kmeans", Claim: []byte(`[` + zeros + `,` + ones + `]`)},
		{Kind: "kmeans", K: 2},
		{Kind: "nearest", K: 3, At: slices.Repeat([]float64{0.3}, d)},
	}
	if d <= 64 {
		all = append(all, verifier.Question{Kind: "pca", K: 1}, verifier.Question{Kind: "summary"}, verifier.Question{Kind: "regress", Target: "column 1"})
	}
	if d == 2 {
		all = append(all, verifier.Question{Kind: "width"}, verifier.Question{Kind: "kslab", K: 2}, verifier.Question{Kind: "kcenter", K: 2, Exact: true})
	}
	return all
}

func save(t testing.TB, pair *provertest.Pair, seal *verifier.Seal, q verifier.Question) (*verifier.Result, []byte) {
	var proof bytes.Buffer
	options := pair.Options(nil)
	options.SaveProof = &proof
	return must(verifier.Verify(t.Context(), q, options, seal)), proof.Bytes()
}

func TestASealAndItsSavedProofsAnswerAsASketchDoes(t *testing.T) {
	for name, points := range map[string][][]float64{
		"Gaussian":     cloud(200, 2, gaussian),
		"a few":        cloud(5, 2, eighths),
		"an outlier":   append(cloud(40, 2, gaussian), []float64{1e15, -1e-300}),
		"three scales": slices.Collect(slices.Chunk(scaled(slices.Concat(cloud(300, 3, gaussian)...)), 3)),
		"no moments":   cloud(60, 65, eighths),
	} {
		pair := provertest.FromPoints(t, points, nil)
		seal := pair.Seal(t)
		for _, q := range everyQuestion(len(points[0])) {
			byCells := q
			if len(points[0]) > 64 && q.Kind != "point" {
				byCells.Via = "cells"
			}
			want := pair.Ask(t, byCells, nil)
			got, proof := save(t, pair, seal, q)
			for _, r := range []*verifier.Result{got, must(verifier.Check(t.Context(), proof, seal, verifier.CheckOptions{}))} {
				if r.Verdict != want.Verdict || r.Answer == nil && r.Counterexample == nil || !reflect.DeepEqual(r.Answer, want.Answer) || r.Proof != "seal" || r.Cost.RoundTrips > 1 {
					t.Errorf("%s: got\n%s, want\n%s", name, must(json.Marshal(r)), must(json.Marshal(want)))
				}
			}
		}
	}
}

func scaled(values []float64) []float64 {
	for i := range values {
		values[i] *= []float64{1e-9, 1, 1e12}[i%3]
	}
	return values
}

func TestAClaimInAFileTravelsInTheProof(t *testing.T) {
	pair := provertest.FromPoints(t, cloud(50, 2, gaussian), nil)
	for _, c := range [][3]string{
		{"pca", "components.csv", "1,0\n"}, {"pca", "named.csv", "column 2,column 1\n1,0\n"},
		{"kmeans", "centers.csv", "column 2,column 1\n1,0\n5,5\n"}, {"kmeans", "centers.json", "[[0, 1],\n[5, 5]]"},
	} {
		var proof bytes.Buffer
		options, claimed := pair.Options(nil), file(c[1], c[2])
		options.SaveProof, options.ClaimedMatrix = &proof, &claimed
		asked := must(verifier.Verify(t.Context(), verifier.Question{Kind: c[0]}, options, pair.Seal(t)))
		checked := must(verifier.Check(t.Context(), proof.Bytes(), nil, verifier.CheckOptions{}))
		if asked.Verdict != verifier.Refuted || checked.Verdict != asked.Verdict || checked.Reason != asked.Reason || !checked.Asked.Claimed {
			t.Errorf("%s: asked: %s, %s; checked: %s, %s", c[1], asked.Verdict, asked.Reason, checked.Verdict, checked.Reason)
		}
	}
}

func TestAViewIsAsFineAsWasAskedDownToThePoints(t *testing.T) {
	points := cloud(5000, 2, gaussian)
	pair := provertest.FromPoints(t, points, nil)
	seal, box := pair.Seal(t), shape.Box{Lo: []float64{-1, 0}, Hi: []float64{1, 2}}
	inView := slices.DeleteFunc(slices.Clone(points), func(p []float64) bool { return !shape.Contains(box, p) })
	for _, grain := range []float64{0.25, 0} {
		options := pair.Options(nil)
		options.View = &verifier.View{Lo: box.Lo, Hi: box.Hi, Grain: []float64{grain, grain}}
		r := must(verifier.Verify(t.Context(), verifier.Question{Kind: "count", Box: []float64{-1, 1, 0, 2}}, options, seal))
		var total int64
		for _, c := range r.Cells {
			held := slices.DeleteFunc(slices.Clone(inView), func(p []float64) bool { return !shape.Contains(shape.Box{Lo: c.Lo, Hi: c.Hi}, p) })
			if total += c.Count; max(c.Hi[0]-c.Lo[0], c.Hi[1]-c.Lo[1]) > 2*grain || box.Judge(c.Lo, c.Hi) != shape.Inside || int64(len(held)) < c.Count {
				t.Fatalf("at a grain of %v, the cell %+v holds %d points", grain, c, len(held))
			}
		}
		if total != int64(len(inView)) || *r.Answer.Count != total || grain > 0 && len(r.Cells) > 81 {
			t.Errorf("at a grain of %v, %d cells hold %d of %d points", grain, len(r.Cells), total, len(inView))
		}
	}
}

func TestWhatASealCannotDoIsSaidBeforeAProverIsAsked(t *testing.T) {
	narrow, wide := provertest.FromPoints(t, cloud(20, 2, gaussian), nil), provertest.FromPoints(t, cloud(20, 65, gaussian), nil)
	ball := verifier.Question{Kind: "ball"}
	for want, c := range map[string]struct {
		q verifier.Question
		o verifier.Options
		s verifier.Source
	}{
		"needs coins":               {q: verifier.Question{Kind: "kcenter", K: 2, Exact: true, Optimality: "gkr"}, s: narrow.Seal(t)},
		"holds no moments":          {q: verifier.Question{Kind: "pca"}, s: wide.Seal(t)},
		"sketch of a matrix":        {q: verifier.Question{Kind: "eigen", K: 1}, s: narrow.Seal(t)},
		"`save-proof` needs a seal": {ball, verifier.Options{SaveProof: &bytes.Buffer{}}, narrow.Sketch(t)},
		"a view needs a seal":       {ball, verifier.Options{View: &verifier.View{}}, narrow.Sketch(t)},
		"each of the 2 columns":     {ball, verifier.Options{View: &verifier.View{}}, narrow.Seal(t)},
	} {
		if _, err := verifier.Verify(t.Context(), c.q, c.o, c.s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	for pair, notes := range map[*provertest.Pair]int{narrow: 0, wide: 1} {
		_, r, err := pair.Sketch(t).(*verifier.Sketch).Seal(t.Context(), pair.Options(nil))
		if len(must(r, err).Notes) != notes || notes > 0 && !strings.Contains(r.Notes[0], "the roll") {
			t.Errorf("%d columns give the notes %q", len(r.Columns), r.Notes)
		}
	}
}
