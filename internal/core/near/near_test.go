package near

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

func TestAProverRefusesASearchWithoutMeaning(t *testing.T) {
	for _, s := range []Search{{K: 1}, {Queries: [][]float64{{1, 2}}}, {Metric: Cosine, K: 1, Queries: [][]float64{{0, 0}}}} {
		asking, answering := protocol.Pipe()
		out := protocol.NewChannel(t.Context(), asking, 1<<10)
		s.Put(out)
		go func() { _ = out.Flush() }()
		var rejection *protocol.Violation
		if _, err := ReadSearch(protocol.NewChannel(t.Context(), answering, 1<<10), 2); !errors.As(err, &rejection) || rejection.Check != "search" {
			t.Errorf("%+v: %v", s, err)
		}
	}
}

func TestABoxBeyondTheReachHoldsNoNearerPoint(t *testing.T) {
	random, beyond := rand.New(rand.NewPCG(1, 1)), 0
	for i := range 6000 {
		scale, size, metric := []float64{1, 1e-310, 1e150}[i/3%3], math.Ldexp(1, 2-random.IntN(12)), Metric(i%3)
		var lo, hi, corner, query []float64
		for range 1 + random.IntN(3) {
			low := scale * random.NormFloat64()
			high := low + scale*size*random.Float64()
			lo, hi, query = append(lo, low), append(hi, high), append(query, random.NormFloat64())
			corner = append(corner, []float64{low, high, max(low, min(0, high))}[random.IntN(3)])
		}
		exact := metric.Between(corner, query)
		reach := exact.Float() * (1 + size*random.NormFloat64())
		if (&Beyond{metric, [][]float64{query}, []float64{reach}}).Judge(lo, hi) == shape.Inside && hi[0] > lo[0] {
			if beyond++; exact.Cmp(metric.Exactly(reach)) <= 0 {
				t.Fatalf("metric %d: %v lies in %v to %v, and within %v of %v", metric, corner, lo, hi, reach, query)
			}
		}
		if upper := metric.Upper(corner, query); exact.Cmp(metric.Exactly(upper)) > 0 {
			t.Fatalf("metric %d: %v is farther than %v from %v", metric, corner, upper, query)
		}
	}
	if beyond < 500 {
		t.Errorf("only %d boxes were beyond", beyond)
	}
}
