package bound_test

import (
	"errors"
	"math"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

func TestBallBoundIsExactAndRoundedDown(t *testing.T) {
	for name, c := range map[string]struct {
		witnesses [][]float64
		weights   []float64
		want      float64
	}{
		"weights of any scale": {[][]float64{{0, 0}, {6, 8}}, []float64{1e300, 1e300}, 5},
		"poor weights":         {[][]float64{{0}, {10}}, []float64{1, 9}, 3},
		"a large offset":       {[][]float64{{1e15}, {1e15 + 1}}, []float64{0.1, 0.1}, 0.5},
		"squares overflow":     {[][]float64{{-1e200}, {1e200}}, []float64{1, 1}, 1e200},
		"an irrational radius": {[][]float64{{0, 0}, {2, 2}}, []float64{1, 1}, shape.Below(math.Sqrt2)},
		"one witness":          {[][]float64{{0.1, 0.7}}, []float64{0.3}, 0},
	} {
		if got, err := bound.Ball(c.witnesses, c.weights, t.Context().Err); err != nil || got != c.want {
			t.Errorf("%s: got %v, %v, want %v", name, got, err, c.want)
		}
	}
}

func TestBallBoundRejectsBadWeights(t *testing.T) {
	// With the weights 1, −1, 1 the formula would give √2, and the radius is 1.
	for _, weights := range [][]float64{{1, -1, 1}, {0, 0, 0}, {1, 1}, {1, math.NaN(), 1}, {1, math.Inf(1), 1}} {
		_, err := bound.Ball([][]float64{{-1}, {0}, {1}}, weights, t.Context().Err)
		if violation, ok := errors.AsType[*protocol.Violation](err); !ok || violation.Check != "ball-weights" && violation.Check != "ball-witnesses" {
			t.Errorf("%v: got %v", weights, err)
		}
	}
}

func TestTightAllowsRoundingAndNoMore(t *testing.T) {
	far := [][]float64{{1e16}, {1e16 + 2}}
	if !bound.Tight(1-9e-10, 1) || bound.Tight(1-2e-9, 1) || bound.Tight(1, math.Inf(1)) || !bound.BallsOptimal(1, 2, far[:1], far) || bound.BallsOptimal(1, 2.1, far[:1], far) {
		t.Error("the tolerance is not 1e-9 of the upper bound plus a few ulps")
	}
}
