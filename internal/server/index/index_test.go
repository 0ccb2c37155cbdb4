package index

import (
	"errors"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/shared/protocol"
)

func TestPointsAreSortedAndMerged(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	const n = 70_000
	want, builder := map[[2]float64]int64{}, NewBuilder()
	for batch := range 10 {
		var values []float64
		var weights []int64
		for range n / 10 {
			// Many points share their leading bits, which leaves long runs to the second sort.
			p := [2]float64{float64(rng.IntN(7) - 3), 1e6 + float64(rng.IntN(9000))*1e-9}
			values, want[p] = append(values, p[:]...), want[p]+int64(1+batch%2)
			if batch%2 == 1 {
				weights = append(weights, 2)
			}
		}
		builder.Add(2, values, weights)
	}
	ix, err := builder.Build(t.Context())
	if err != nil || ix.Len() != len(want) {
		t.Fatal(err, len(want))
	}
	for i := range ix.Len() {
		p := ix.Points.At(i)
		if i > 0 && !ix.Bit(i, ix.Shared(i-1, i)) || ix.Count(i, i+1) != want[[2]float64(p)] {
			t.Fatalf("point %d, %v, is out of order or miscounted", i, p)
		}
		if i%1000 == 0 {
			if place, found := ix.Find(slices.Clone(p)); !found || place != i {
				t.Fatalf("point %d is found at %d", i, place)
			}
		}
	}
}

func TestCountsOfRangesWithFewRepeats(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for n := 1; n < 200; n++ {
		builder, before := NewBuilder(), []int64{0}
		for x := range n {
			var count int64
			rows := [][]int64{{1}, {1}, {1}, {1}, {1}, {1, 1}, {1, 1, 1}, {7}, {2, -1}, {1, -1}}
			for _, weight := range rows[rng.IntN(min(x+1, 7+n%2*3))] {
				weights := []int64{weight}
				if count += weight; weight == 1 {
					weights = nil
				}
				builder.Add(2, []float64{0.1, float64(x)}, weights)
			}
			if count > 0 {
				before = append(before, before[len(before)-1]+count)
			}
		}
		ix, err := builder.Build(t.Context())
		if err != nil || ix.Len() != len(before)-1 {
			t.Fatal(n, err)
		}
		for end := range before {
			if start := rng.IntN(end + 1); ix.Count(start, end) != before[end]-before[start] {
				t.Fatalf("of %d points, those from %d to %d are miscounted", n, start, end)
			}
			if end > 1 && (!ix.Bit(end-1, ix.Shared(end-2, end-1)) || ix.Points.At(end - 2)[1] >= ix.Points.At(end - 1)[1]) {
				t.Fatalf("of %d points, point %d is out of order", n, end-1)
			}
		}
	}
}

func TestBadDataIsRefusedByName(t *testing.T) {
	for want, weights := range map[string][]int64{
		"[1.5] is deleted more often": {1, 9, -2},
		"every point":                 {1, 0, -1},
		"2^53":                        {1 << 53, 1, 1},
	} {
		builder := NewBuilder()
		builder.Add(1, []float64{1.5, 2, 1.5}, weights)
		_, err := builder.Build(t.Context())
		if refusal := (*protocol.Refusal)(nil); !errors.As(err, &refusal) || refusal.Cause != protocol.BadData || !strings.Contains(refusal.Text, want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
