package solve_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/internal/server/solve"
)

const ampleBudget = 2 * time.Second

// A searchBracket is a solution after the checks that a verifier would make.
type searchBracket struct {
	lower, upper float64
	tight        bool
}

// searchAndCheck solves kslab, which for k = 1 is the width, or kcenter.
func searchAndCheck(t *testing.T, points shape.Points, question string, k int, budget time.Duration) searchBracket {
	t.Helper()
	var (
		argument solve.Argument
		union    shape.Union
		result   searchBracket
		err      error
	)
	if question == "kcenter" {
		var solution solve.CenterSolution
		solution, err = solve.ExactKCenter(t.Context(), setOf(t, points), k, budget)
		argument, result.upper = solution.Argument, solution.Radius
		for _, center := range solution.Centers {
			union = append(union, shape.Ball{Center: center, Radius: solution.Radius})
		}
	} else {
		var solution solve.SlabSolution
		solution, err = solve.KSlab(t.Context(), setOf(t, points), k, budget)
		argument = solution.Argument
		for _, slab := range solution.Slabs {
			union, result.upper = append(union, slab), max(result.upper, bound.SlabWidth(slab))
		}
	}
	if err != nil || len(union) > k {
		t.Fatalf("%d shapes for k = %d, error %v", len(union), k, err)
	}
	for i := range points.Len() {
		if !shape.Contains(union, points.At(i)) {
			t.Fatalf("%v does not hold %v", union, points.At(i))
		}
	}
	check := map[string]func([][]float64, int, float64, bound.Steps) (float64, error){"kcenter": bound.KCenter, "kslab": bound.KSlab}[question]
	witnesses := argument.Witnesses
	if _, err := check(witnesses, k, argument.Lower, bound.StepsOf(argument.Steps)); err != nil {
		t.Fatal(err)
	}
	result.lower, result.tight = argument.Lower, bound.Tight(argument.Lower+provertest.Resolution(witnesses), result.upper)
	return result
}

// wholePoints returns a few points of one of the kinds that trouble solvers.
func wholePoints(random *rand.Rand, n, dim int) [][]float64 {
	span := []int{2, 3, 10, 1000}[random.IntN(4)]
	rank := dim
	if random.IntN(4) == 0 {
		rank, span = random.IntN(dim), min(span, 10)
	}
	vector := func(span int) []float64 {
		v := make([]float64, dim)
		for j := range v {
			v[j] = float64(random.IntN(span) - span/2)
		}
		return v
	}
	rows := make([][]float64, n)
	for i := range rows {
		rows[i] = vector(span)
	}
	if rank == dim {
		return rows
	}
	var axes [][]float64
	for range rank {
		axes = append(axes, vector(15))
	}
	for i, row := range rows {
		rows[i] = vector(1 + random.IntN(2)*random.IntN(2)*random.IntN(3)) // now and then, just off the flat
		for a, axis := range axes {
			for j, x := range axis {
				rows[i][j] += row[a] * x
			}
		}
	}
	return rows
}

func TestSearchesAgreeWithBruteForce(t *testing.T) {
	frames := []struct{ scale, offset float64 }{
		{1, 0}, {1, 0}, {0.1, 0}, {1, 1e9}, {1, -1e15}, {1e-3, 12345.678}, {1e200, 0}, {1e-200, 0}, {1e300, 1e304}, {5e-324, 0},
	}
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		dim, k := 1+random.IntN(4), 1+random.IntN(3)
		rows := wholePoints(random, 1+random.IntN(min(9, 12-dim)), dim)
		frame := frames[random.IntN(len(frames))]
		points := shape.Points{Dim: dim, Coords: slices.Concat(rows...)}
		for i, x := range points.Coords {
			points.Coords[i] = x*frame.scale + frame.offset
		}
		for question, size := range map[string]func([][]float64) float64{"kcenter": bruteRadius, "kslab": bruteWidth} {
			t.Run(fmt.Sprint(question, seed), func(t *testing.T) {
				got := searchAndCheck(t, points, question, k, ampleBudget)
				want := bruteClusters(rows, k, size) * frame.scale
				slack := 1e-12*want + provertest.Resolution([][]float64{points.Coords})
				if !got.tight || got.lower > want+slack || got.upper < want-slack {
					t.Errorf("k = %d, %v in the frame %v: got %+v, want %v", k, rows, frame, got, want)
				}
			})
		}
	}
}

// tiltedPlates returns points near k random hyperplanes, at most thickness apart across each.
func tiltedPlates(random *rand.Rand, n, dim, k int, thickness float64) shape.Points {
	slopes := make([]float64, k*dim)
	for i := range slopes {
		slopes[i] = 2*random.Float64() - 1
	}
	points := shape.Points{Dim: dim, Coords: make([]float64, n*dim)}
	for i := range n {
		point, slope := points.At(i), slopes[i%k*dim:]
		point[0] = slope[0] + thickness*random.Float64()
		for j := 1; j < dim; j++ {
			point[j] = 2*random.Float64() - 1
			point[0] += slope[j] * point[j]
		}
	}
	return points
}

func TestThinPlatesAreSolvedToTheLastBits(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 1))
		dim, k, thickness := 2+random.IntN(3), 1+random.IntN(2), math.Pow(10, -float64(2+random.IntN(17)))
		points := tiltedPlates(random, 40, dim, k, thickness)
		if got := searchAndCheck(t, points, "kslab", k, ampleBudget); !got.tight || got.lower > thickness+1e-15 {
			t.Errorf("seed %d, %d plates of thickness %g in %d dimensions: got %+v", seed, k, thickness, dim, got)
		}
	}
}

func uniformPoints(n, dim int) shape.Points {
	random := rand.New(rand.NewPCG(uint64(n), uint64(dim)))
	points := shape.Points{Dim: dim, Coords: make([]float64, n*dim)}
	for i := range points.Coords {
		points.Coords[i] = random.Float64()
	}
	return points
}

func TestSearchesThatCannotFinishGiveABracket(t *testing.T) {
	for _, c := range []struct {
		question string
		dim, k   int
	}{{"kslab", 64, 1}, {"kslab", 64, 3}, {"kslab", 300, 2}, {"kslab", 14, 1}, {"kslab", 8, 4}, {"kslab", 2, 20}, {"kcenter", 2, 64}, {"kcenter", 64, 10}} {
		for _, budget := range []time.Duration{0, 100 * time.Millisecond} {
			got := searchAndCheck(t, uniformPoints(1000, c.dim), c.question, c.k, budget)
			// Even no time at all buys parallel layers of the cube, or a factor of 2.
			poor := map[string]bool{"kslab": got.upper > 1.001/float64(c.k), "kcenter": got.upper > 2.001*got.lower}
			if got.tight || got.lower > got.upper || poor[c.question] {
				t.Errorf("%+v with a budget of %v: got %+v", c, budget, got)
			}
		}
	}
}

func TestFlatDataHasNoWidthInAnyDimension(t *testing.T) {
	for _, points := range []shape.Points{uniformPoints(20, 64), uniformPoints(100, 500), tiltedPlates(rand.New(rand.NewPCG(1, 1)), 200, 30, 1, 0)} {
		if got := searchAndCheck(t, points, "kslab", 1, ampleBudget); !got.tight || got.lower != 0 {
			t.Errorf("%d points in %d dimensions: got %+v", points.Len(), points.Dim, got)
		}
	}
}

func TestAFarOutlierDoesNotBlurTheOtherClusters(t *testing.T) {
	points := shape.Points{Dim: 2, Coords: []float64{1e200, -1e200, 0, 0, 0, 2, 10, 0, 10, 1}}
	if got := searchAndCheck(t, points, "kcenter", 3, ampleBudget); got.lower != 1 || got.upper != 1 {
		t.Errorf("got %+v, want a radius of 1", got)
	}
}

func TestFarOutliersDoNotWidenTheOtherSlabs(t *testing.T) {
	const fill = 9.969209968386869e36
	for _, c := range []struct {
		outliers []float64
		k        int
		want     float64
	}{
		{[]float64{3e17, 7e17}, 2, 1},
		{[]float64{-3e17, 7e17}, 3, 0.5},
		{[]float64{fill, fill}, 2, 1},
		{[]float64{1e300, -3e299}, 2, 1},
		{[]float64{3e17, 7e17, -1e30, 3e29}, 3, 1},
		{[]float64{fill, 0.25, fill, 0.5, 0.75, fill, fill, fill}, 3, 1},
	} {
		points := uniformPoints(200, 2)
		points.Coords = append(points.Coords, c.outliers...)
		if got := searchAndCheck(t, points, "kslab", c.k, ampleBudget); got.upper > 1.02*c.want {
			t.Errorf("%+v: got %+v", c, got)
		}
	}
}

func TestSearchesReportWhatTheyCannotAnswer(t *testing.T) {
	const huge = math.MaxFloat64
	corners := shape.Points{Dim: 2, Coords: []float64{huge, huge, -huge, huge, huge, -huge, -huge, -huge}}
	if _, err := solve.Width(t.Context(), setOf(t, corners), ampleBudget); !errors.Is(err, solve.ErrSlabOverflows) {
		t.Errorf("width of the largest square: %v", err)
	}
	if _, err := solve.ExactKCenter(t.Context(), setOf(t, corners), 1, ampleBudget); !errors.Is(err, solve.ErrRadiusOverflows) {
		t.Errorf("radius of the largest square: %v", err)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := solve.KSlab(cancelled, setOf(t, uniformPoints(100, 2)), 2, ampleBudget); !errors.Is(err, context.Canceled) {
		t.Errorf("after cancellation: %v", err)
	}
}
