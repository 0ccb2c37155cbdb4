package matrices

import (
	"context"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/verifier"
)

// A recording takes a prover's whole reply before it passes on any, so that neither side's work
// overlaps with the other's.
type recording struct {
	verifier.Conn
	frames  [][]byte
	proving time.Duration
}

func (r *recording) Receive(ctx context.Context) ([]byte, error) {
	if r.proving == 0 {
		started := time.Now()
		for frame, err := r.Conn.Receive(ctx); err == nil; frame, err = r.Conn.Receive(ctx) {
			r.frames = append(r.frames, frame)
		}
		r.proving = time.Since(started)
	}
	if len(r.frames) == 0 {
		return nil, io.EOF
	}
	frame := r.frames[0]
	r.frames = r.frames[1:]
	return frame, nil
}

// timedProduct returns the cost of a product. Its WaitSeconds are the prover's whole time.
func timedProduct(b *testing.B, left, right file, space int) verifier.Cost {
	a, c, err := verifier.SketchFactors(b.Context(), left.input(), right.input(), space)
	if err != nil {
		b.Fatal(err)
	}
	honest := withProver(verifier.Options{}, nil, left, right).Dial
	o := verifier.Options{Dial: func(ctx context.Context) (verifier.Conn, error) {
		conn, err := honest(ctx)
		return &recording{Conn: conn}, err
	}}
	result := must(verifier.Verify(b.Context(), product, o, a, c))
	wantVerdict(b, result, verifier.Verified, "")
	return result.Cost
}

func parseSeconds(b *testing.B, files ...file) float64 {
	started := time.Now()
	for _, f := range files {
		m := must(table.OpenMatrix(f.name, f.input().Reader, table.Options{}))
		must(0, m.Each(b.Context(), func(table.Entries) error { return nil }))
	}
	return time.Since(started).Seconds()
}

type kind struct {
	name string
	draw func() float64
}

func kinds() []kind {
	rng := rand.New(rand.NewPCG(6, 6))
	return []kind{{"integers", func() float64 { return float64(rng.IntN(199) - 99) }}, {"reals", rng.NormFloat64}}
}

// BenchmarkSquare gives times as multiples of gonum's unverified product. The prover's includes
// reading its files; the verifier's leaves parsing out.
func BenchmarkSquare(b *testing.B) {
	const n = 1024
	for _, kind := range kinds() {
		b.Run(kind.name, func(b *testing.B) {
			x, y := generate(n, n, kind.draw), generate(n, n, kind.draw)
			left, right := dense("a.npy", x), dense("b.npy", y)
			denseX, denseY, denseProduct := mat.NewDense(n, n, slices.Concat(x...)), mat.NewDense(n, n, slices.Concat(y...)), mat.NewDense(n, n, nil)
			var gonum, prover, sketch, check float64
			var cost verifier.Cost
			for b.Loop() {
				started := time.Now()
				denseProduct.Mul(denseX, denseY)
				gonum += time.Since(started).Seconds()
				cost = timedProduct(b, left, right, 0)
				prover, sketch, check = prover+cost.WaitSeconds, sketch+cost.SketchSeconds-parseSeconds(b, left, right), check+cost.CheckSeconds
			}
			b.ReportMetric(gonum/float64(b.N), "gonum-s")
			b.ReportMetric(prover/gonum, "prover/gonum")
			b.ReportMetric((sketch+check)/gonum, "verifier/gonum")
			b.ReportMetric(float64(cost.BytesReceived)/(n*n), "proof-B/entry")
		})
	}
}

// BenchmarkSkinny shows the trade of space against proof length, for 8×1,000,000 by 1,000,000×8.
func BenchmarkSkinny(b *testing.B) {
	const k, n = 8, 1_000_000
	for _, kind := range kinds() {
		b.Run(kind.name, func(b *testing.B) {
			left, right := dense("a.npy", generate(k, n, kind.draw)), dense("b.npy", generate(n, k, kind.draw))
			input := float64(len(left.data) + len(right.data))
			for _, space := range []int{1000, 8000, 62500, n} {
				b.Run(fmt.Sprint("v=", space), func(b *testing.B) {
					var cost verifier.Cost
					for b.Loop() {
						cost = timedProduct(b, left, right, space)
					}
					b.ReportMetric(float64(cost.SketchBytes), "sketch-B")
					b.ReportMetric(float64(cost.BytesReceived), "proof-B")
					b.ReportMetric(input/float64(cost.SketchBytes), "input/sketch")
					b.ReportMetric(input/float64(cost.BytesReceived), "input/proof")
					b.ReportMetric(cost.WaitSeconds, "prover-s")
					b.ReportMetric(cost.SketchSeconds+cost.CheckSeconds, "verifier-s")
				})
			}
		})
	}
}

// randomGraph has 5n edges: between any vertices, or from each new one to others by their degrees.
func randomGraph(n int, preferential bool) file {
	rng := rand.New(rand.NewPCG(7, 7))
	edges := []entry{{1, 0, 1}}
	for len(edges) < 5*n {
		i, j := rng.IntN(n), rng.IntN(n)
		if other := edges[rng.IntN(len(edges))]; preferential {
			i, j = len(edges)/5, []int{other.row, other.column}[rng.IntN(2)]
		}
		edges = append(edges, entry{max(i, j), min(i, j), 1})
	}
	return coordinates("graph.mtx", "symmetric", n, n, edges)
}

// BenchmarkGraph reads, sketches, proves and checks 10 eigenpairs of graphs with 100,000 vertices.
func BenchmarkGraph(b *testing.B) {
	for name, graph := range map[string]func() file{
		"random":     func() file { return randomGraph(100_000, false) },
		"scale-free": func() file { return randomGraph(100_000, true) },
		"torus":      func() file { return torus(317) },
	} {
		b.Run(name, func(b *testing.B) {
			a := graph()
			var result *verifier.Result
			for b.Loop() {
				result = must(eigen(a, verifier.Question{K: 10}, verifier.Options{}, nil))
				wantVerdict(b, result, verifier.Verified, "")
			}
			b.ReportMetric(result.Cost.CheckSeconds, "check-s")
			b.ReportMetric(float64(result.Cost.BytesReceived), "proof-B")
		})
	}
}
