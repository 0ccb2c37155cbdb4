package e2e

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

// Each answer is true, and far from the best. Its gap is below an ulp of a coordinate that has no part in it.
func TestAHugeCoordinateExcusesNoLooseAnswer(t *testing.T) {
	noArgument := func(s *prove.Search, points [][]float64) { s.Lower, s.Witnesses, s.Steps = 0, points, nil }
	constant, outlier, long := [][]float64{{1e18, 0}, {1e18, 200}}, [][]float64{{0, 0}, {0, 2}, {1e18, 0}}, [][]float64{{-1e18, 0}, {1e18, 0}, {0, 1}}
	for name, c := range map[string]struct {
		points   [][]float64
		question verifier.Question
		lie      prove.Hook
	}{
		"a constant column": {constant, ballQuestion, cheat.On(func(b *prove.Ball) { b.Radius = 900 })},
		"an outlier":        {outlier, askExact(2), cheat.On(func(s *prove.Search) { s.Radius = 900; noArgument(s, outlier) })},
		"a long column": {long, askWidth, cheat.On(func(s *prove.Search) {
			s.Slabs = []shape.Slab{{Normal: []float64{0, 1}, High: 900}}
			noArgument(s, long)
		})},
		"a spare slab": {long, askSlabs(2), cheat.On(func(s *prove.Search) {
			s.Slabs = []shape.Slab{{Normal: []float64{0, 1}, High: 900}, {Normal: []float64{1, 0}, High: 901}}
			noArgument(s, long)
		})},
	} {
		if result := provertest.FromPoints(t, c.points, nil).Ask(t, c.question, c.lie); result.Verdict != verifier.Bounded || result.Optimal {
			t.Errorf("%s: %s %+v", name, result.Verdict, result.Bracket)
		}
	}
	pair := provertest.FromPoints(t, long, nil)
	if result := pair.Ask(t, claiming(askWidth, `{"normal": [0, 1], "low": 0, "high": 900}`), nil); result.Optimal {
		t.Errorf("a loose claim is optimal: %+v", result.Bracket)
	}
	if result := pair.Ask(t, claiming(askWidth, `{"normal": [0, 1], "low": 0.9, "high": 1}`), nil); result.Verdict != verifier.Refuted || result.Cause != "" {
		t.Errorf("a claim that misses by far is %s (%s)", result.Verdict, result.Reason)
	}
}

func TestAnOptimumThatIsLostInRoundingSaysSo(t *testing.T) {
	for _, q := range []verifier.Question{ballQuestion, askExact(1), askWidth} {
		result := provertest.FromPoints(t, [][]float64{{1e18, 1e18}, {1e18 + 128, 1e18 + 384}}, nil).Ask(t, q, nil)
		if wantOptimal(t, result); !strings.Contains(result.Reason, "rounding") {
			t.Errorf("%s: bracket %+v with the reason %q", q.Kind, result.Bracket, result.Reason)
		}
	}
}

func TestWidthBesideAHugeColumn(t *testing.T) {
	result := provertest.FromFile(t, "stable-Z1-cdf-sample-data.npy").Ask(t, askWidth, nil)
	if wantOptimal(t, result); result.Lower < result.Upper*(1-1e-9) {
		t.Errorf("bracket %+v", result.Bracket)
	}
}

func TestWidthBesideSeveralColumnsOfNanoseconds(t *testing.T) {
	for seed := range uint64(8) {
		rng := rand.New(rand.NewPCG(seed, 4))
		points := generate(200, 5, func() float64 { return 1.7e18 + 3e16*rng.Float64() })
		for _, point := range points {
			point[0], point[1] = float64(rng.IntN(5)), rng.NormFloat64()
		}
		result := provertest.FromPoints(t, points, nil).Ask(t, askWidth, nil)
		if wantOptimal(t, result); result.Lower < result.Upper*(1-1e-9) {
			t.Errorf("bracket %+v", result.Bracket)
		}
	}
}
