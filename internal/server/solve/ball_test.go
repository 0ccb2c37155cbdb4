package solve_test

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/server/memshard"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/internal/server/solve"
	"github.com/sketchproof/sketchproof/internal/testfiles"
)

// setOf puts the points in one shard.
func setOf(t testing.TB, points shape.Points) *shard.Set {
	t.Helper()
	builder := index.NewBuilder()
	builder.Add(points.Dim, points.Coords, nil)
	ix, err := builder.Build(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	data, err := shard.Join(t.Context(), memshard.Whole(ix))
	if err != nil || data.Place(t.Context(), data.Summary.Mask) != nil {
		t.Fatal("the shard failed", err)
	}
	return data
}

// provenBall checks both ends of the bracket, which together pin the optimum.
func provenBall(t *testing.T, points shape.Points) float64 {
	t.Helper()
	ball, err := solve.Ball(t.Context(), setOf(t, points))
	if err != nil {
		t.Fatal(err)
	}
	for i := range points.Len() {
		if !shape.Contains(shape.Ball{Center: ball.Center, Radius: ball.Radius}, points.At(i)) {
			t.Fatalf("%v is outside %v", points.At(i), ball)
		}
	}
	witnesses := ball.Witnesses
	lower, err := bound.Ball(witnesses, ball.Weights, t.Context().Err)
	if err != nil || lower > ball.Radius || !bound.BallsOptimal(lower, ball.Radius, [][]float64{ball.Center}, witnesses) || len(witnesses) > points.Dim+1 {
		t.Fatalf("%d points in %d-D: [%v, %v] on %d witnesses: %v", points.Len(), points.Dim, lower, ball.Radius, len(witnesses), err)
	}
	return ball.Radius
}

var ballClouds = map[string]func(random *rand.Rand, p []float64){
	"gaussian": gaussianPoint,
	"sphere":   spherePoint,
	"solid": func(random *rand.Rand, p []float64) {
		spherePoint(random, p)
		scalePoint(p, math.Pow(random.Float64(), 1/float64(len(p))))
	},
	"shell": func(random *rand.Rand, p []float64) {
		spherePoint(random, p)
		scalePoint(p, 1+1e-10*random.Float64())
	},
	"grid": func(random *rand.Rand, p []float64) {
		for j := range p {
			p[j] = float64(random.IntN(2))
		}
	},
	"flat circle": func(random *rand.Rand, p []float64) {
		sin, cos := math.Sincos(7 * random.Float64())
		for j := range p {
			p[j] = []float64{sin, cos, sin + cos, sin - cos}[j%4] + 1e-13*random.Float64()
		}
	},
	"mixed magnitudes": func(random *rand.Rand, p []float64) {
		gaussianPoint(random, p)
		scalePoint(p, math.Pow(10, -300*random.Float64()))
	},
}

func gaussianPoint(random *rand.Rand, p []float64) {
	for j := range p {
		p[j] = random.NormFloat64()
	}
}

func spherePoint(random *rand.Rand, p []float64) {
	gaussianPoint(random, p)
	scalePoint(p, 1/shape.Euclidean.Distance(p, make([]float64, len(p))))
}

func scalePoint(p []float64, factor float64) {
	for j := range p {
		p[j] *= factor
	}
}

func ballCloud(random *rand.Rand, kind string, n, dim int) shape.Points {
	points := shape.Points{Dim: dim, Coords: make([]float64, n*dim)}
	for i := range n {
		ballClouds[kind](random, points.At(i))
	}
	return points
}

func TestBallIsTightOnDegenerateClouds(t *testing.T) {
	for kind := range ballClouds {
		t.Run(kind, func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 2))
			for range 150 {
				points := ballCloud(random, kind, 1+random.IntN(60), 1+random.IntN(9))
				scale := []float64{1, 1, 1e200, 1e-200, 1e-320, 1e290}[random.IntN(6)]
				offset := []float64{0, 0, 1e6, 1e15}[random.IntN(4)]
				for i, x := range points.Coords {
					points.Coords[i] = (x + offset) * scale
				}
				provenBall(t, points)
			}
			provenBall(t, ballCloud(random, kind, 30000, 3))
			provenBall(t, ballCloud(random, kind, 500, 200))
		})
	}
}

// Sorted points make compact blocks, most of which later passes skip.
func TestBallIsTightOnSortedClouds(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, kind := range []string{"gaussian", "solid", "shell", "mixed magnitudes"} {
		for _, scale := range []float64{1, 1e80, 1e-80, 1e200, 1e-200, 1e-320} {
			points, offset := ballCloud(random, kind, 10000, 2), []float64{0, 1e6, 1e15}[random.IntN(3)]
			rows := slices.SortedFunc(slices.Chunk(points.Coords, 2), slices.Compare)
			for i, x := range slices.Concat(rows...) {
				points.Coords[i] = (x + offset) * scale
			}
			provenBall(t, points)
		}
	}
}

func TestBallOnHardCases(t *testing.T) {
	for name, c := range map[string]struct {
		dim    int
		coords []float64
		want   float64
	}{
		"almost collinear":   {2, []float64{0, 0, 0.5, 0.01, 1, 0}, 0.5},
		"one distinct point": {2, []float64{5, math.Copysign(0, -1), 5, 0}, 0},
		"squares overflow":   {2, []float64{-1e200, 0, 1e200, 0, 0, 1e-200}, 1e200},
		"the gap overflows":  {1, []float64{-math.MaxFloat64, math.MaxFloat64}, math.MaxFloat64},
		"a huge column":      {2, []float64{1e300, 0, 1e300, 2e-300}, 1e-300},
		"near duplicates": {2, []float64{
			31.2550351, 29.72479944065221, 31.254983200000005, 29.72472566566817, 31.2550357, 29.72468873543282,
			31.2549832, 29.72472566566817, 31.254983199999998, 29.72472566566817,
		}, 5.535342269871973e-05},
		"almost cocircular": {3, []float64{
			-2.450000047683716, 5.488929755159688e-09, -2.450000047683716, -2.450000047683716, -2.318980030224793e-08, 2.450010061264038,
			2.450000047683716, -2.6713399492450662e-08, 2.450000047683716, 2.450000047683716, 2.1923398207945866e-08, -2.4499900341033936,
		}, 3.4648232952562754},
	} {
		if got := provenBall(t, shape.Points{Dim: c.dim, Coords: c.coords}); math.Abs(got-c.want) > 1e-9*c.want {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
	}
}

func TestBallFindsAnOutlierThatTheSampleMisses(t *testing.T) {
	for _, outlier := range []float64{1e-300, 1, 1e300} {
		points := shape.Points{Dim: 2, Coords: make([]float64, 20000)}
		points.Coords[7] = outlier
		if got := provenBall(t, points); math.Abs(got/outlier-0.5) > 1e-14 {
			t.Errorf("got %v, want %v", got, outlier/2)
		}
	}
}

func TestBallErrors(t *testing.T) {
	huge := shape.Points{Dim: 2, Coords: []float64{-1.7e308, -1.7e308, 1.7e308, 1.7e308}}
	if _, err := solve.Ball(t.Context(), setOf(t, huge)); !errors.Is(err, solve.ErrRadiusOverflows) {
		t.Errorf("a radius beyond float64: %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := solve.Ball(ctx, setOf(t, huge)); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled search: %v", err)
	}
}

func TestBallOnMiniballFiles(t *testing.T) {
	for name, want := range map[string]float64{"cocircular.csv": 61063106.0164411, "almost_cospherical.csv": 1.0000000000753428, "cube10.csv": 1.5811388300841898} {
		file, err := os.Open(testfiles.Path(t, name))
		if err != nil {
			t.Fatal(err)
		}
		rows, err := csv.NewReader(file).ReadAll()
		if err := errors.Join(err, file.Close()); err != nil {
			t.Fatal(err)
		}
		points := shape.Points{Dim: len(rows[0])}
		for _, row := range rows {
			for _, text := range row {
				if x, err := strconv.ParseFloat(text, 64); err == nil {
					points.Coords = append(points.Coords, x)
				}
			}
		}
		if got := provenBall(t, points); math.Abs(got-want) > 1e-12*want {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func BenchmarkBall(b *testing.B) {
	for _, c := range []struct {
		kind   string
		n, dim int
	}{{"gaussian", 3, 2}, {"gaussian", 1e6, 2}, {"solid", 1e6, 2}, {"sphere", 1e6, 3}, {"gaussian", 1e5, 64}, {"sphere", 5000, 300}} {
		b.Run(fmt.Sprintf("%s/%dx%d", c.kind, c.n, c.dim), func(b *testing.B) {
			data := setOf(b, ballCloud(rand.New(rand.NewPCG(1, 2)), c.kind, c.n, c.dim))
			for b.Loop() {
				if _, err := solve.Ball(b.Context(), data); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
