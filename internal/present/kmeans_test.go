package present

import (
	"encoding/json"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/verifier"
)

func clustered(verdict verifier.Verdict, centers [][]float64, sample ...[]float64) Subject {
	answer := &verifier.Answer{Centers: centers, Sizes: slices.Repeat([]int64{7}, len(centers)), Means: slices.Clone(centers), Inertia: new(12.5), Gain: new(0.00123)}
	columns := strings.Split("abcde", "")[:len(centers[0])]
	return Subject{Question: verifier.Question{Kind: "kmeans"}, Sample: sample, Result: &verifier.Result{Verdict: verdict, Columns: columns, Points: 21, Answer: answer}}
}

func regionsOf(s Scene) []Layer {
	return slices.DeleteFunc(s.Layers, func(l Layer) bool { return len(l.Outlines) == 0 || l.Outlines[0].Planes == nil })
}

func TestClustersAreNeverCalledOptimal(t *testing.T) {
	s := State(clustered(verifier.Verified, [][]float64{{0}, {1}}).Result, Style{})
	for _, words := range []string{"inertia of about 12.5", "at most 0.13% of it", "the global optimum is not proven"} {
		if !strings.Contains(s.Headline, words) {
			t.Errorf("%q lacks %q", s.Headline, words)
		}
	}
}

func TestAPointIsDrawnInTheRegionOfItsCentre(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 4))
	points := func(n, d int) [][]float64 {
		values := mapped(make([]int, n*d), func(int) float64 { return random.NormFloat64() })
		return slices.Collect(slices.Chunk(values, d))
	}
	for _, c := range []struct{ k, d, regions int }{{6, 2, 6}, {2, 5, 2}, {3, 5, 3}, {4, 5, 0}} {
		centers, sample := points(c.k, c.d), points(50, c.d)
		scene := Draw(clustered(verifier.Verified, centers, sample...), Viewpoint{})
		regions := regionsOf(scene)
		if len(regions) != c.regions {
			t.Fatalf("%+v: %d regions in the view %s", c, len(regions), scene.View)
		}
		for i, p := range sample {
			distances := mapped(centers, func(c []float64) float64 { return norm(plus(p, -1, c), 2) })
			for n, region := range regions {
				outside := slices.ContainsFunc(region.Outlines[0].Planes, func(plane []float64) bool { return dot(scene.Sample[i], plane) > plane[2] })
				if outside == (distances[n] == slices.Min(distances)) {
					t.Fatalf("%+v: %v and region %d", c, p, n)
				}
			}
		}
	}
}

func TestRefutedCentresShowTheirMeans(t *testing.T) {
	subject := clustered(verifier.Refuted, [][]float64{{0, 0}, {4, 0}})
	subject.Result.Answer.Means[1] = []float64{6, 1}
	labels := mapped(Draw(subject, Viewpoint{}).Layers, func(l Layer) string { return l.Label })
	if !slices.Contains(labels, "Refuted claim: 2 centres") || !slices.Contains(labels, "Proven: the mean of a cluster") {
		t.Errorf("labels: %q", labels)
	}
	unasked := Subject{Question: verifier.Question{Kind: "kmeans", Claim: json.RawMessage(`[[0, 0], [4, 0]]`)}, Columns: []string{"x", "y"}}
	if regions := regionsOf(Draw(unasked, Viewpoint{})); len(regions) != 2 || !strings.HasPrefix(regions[0].Label, "Not proven") {
		t.Errorf("before a verdict: %+v", regions)
	}
}
