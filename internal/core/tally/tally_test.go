package tally

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// The grids here are arbitrary, as a dishonest prover's may be.
func TestAnyGridJudgesTrulyAndExtendsItsValues(t *testing.T) {
	const d = 3
	decided := map[shape.Side]int{}
	for seed := range uint64(300) {
		rng := rand.New(rand.NewPCG(seed, 1))
		scale := []float64{1, 1, 0x1p1000, 0x1p-1070}[rng.IntN(4)]
		value := func() float64 { return float64(rng.IntN(129)-64) / 8 * scale }
		values := make([]float64, 30*d)
		for i := range values {
			values[i] = value()
		}
		summary := cell.NewSummary(d)
		if err := summary.Add(values, nil); err != nil {
			t.Fatal(err)
		}
		l := cell.NewLayout(summary.Mask)
		grid := Grid{Depth: l.Signs + rng.IntN(len(l.Variables)-l.Signs+1), Unit: scale * []float64{1, 0.25, 0.3, 7}[rng.IntN(4)]}
		for _, cut := range l.Cuts(grid.Depth) {
			grid.Bins = append(grid.Bins, [2]int64{Bin(-7*scale, cut), Bin(8*scale, cut)})
		}
		var region shape.Region = shape.Ball{Center: []float64{value(), 0, value()}, Radius: math.Abs(value()) + 3*scale}
		if seed%2 == 1 {
			region = shape.Slab{Normal: []float64{1, -0.5, float64(rng.IntN(2))}, Low: -math.Abs(value()), High: math.Abs(value())}
		}
		steps, err := New(l, region, grid)
		if err != nil {
			t.Fatal(err)
		}
		y := NewPowers(field.FromInt(12345))
		for point := range slices.Chunk(values, d) {
			var want field.Element
			if g, ok := steps.Value(point); ok {
				side := steps.Judge(g)
				if want = y.At(g); side != shape.Straddles && side != region.Judge(point, point) {
					t.Fatalf("seed %d: %v is judged %v in %+v", seed, point, side, region)
				}
				decided[side]++
			}
			if steps.Extension(y, bitsOf(l, point)) != want {
				t.Fatalf("seed %d: the extension differs from y^G at %v", seed, point)
			}
		}
	}
	if decided[shape.Inside] < 300 || decided[shape.Outside] < 300 {
		t.Errorf("too few points were decided: %v", decided)
	}
}

func bitsOf(l *cell.Layout, point []float64) []field.Element {
	bits := make([]field.Element, len(l.Variables))
	for k, v := range l.Variables {
		m, low := cell.Split(point[v.Column])
		if v.Bit == cell.SignBit && point[v.Column] < 0 || v.Bit >= low && m>>(v.Bit-low)&1 == 1 {
			bits[k] = field.One
		}
	}
	return bits
}

func TestPowersReachTheLargestValue(t *testing.T) {
	want := field.FromInt(3)
	y := NewPowers(want)
	for range 22 {
		want = field.Mul(want, want)
	}
	if y.At(MaxValue) != want {
		t.Error("y^MaxValue is wrong")
	}
}
