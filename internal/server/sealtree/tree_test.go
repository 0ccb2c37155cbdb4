package sealtree_test

import (
	"bytes"
	"context"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/hashtree"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/server/sealtree"
)

func rowsOf(t *testing.T, n, dim int, value func(*rand.Rand) float64) sealtree.Rows {
	t.Helper()
	random, values, builder := rand.New(rand.NewPCG(1, 2)), make([]float64, n*dim), index.NewBuilder()
	for i := range values {
		values[i] = value(random)
	}
	builder.Add(dim, values, nil)
	ix, err := builder.Build(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return sealtree.Rows{Points: ix.Points, Mask: ix.Summary.Mask, Count: ix.Count}
}

func TestTheTreeIsSmallAndHasTheVerifiersRoot(t *testing.T) {
	for name, rows := range map[string]sealtree.Rows{
		"uniform": rowsOf(t, 40_000, 2, (*rand.Rand).Float64),
		"wide":    rowsOf(t, 5000, 40, (*rand.Rand).NormFloat64),
		"a chain": rowsOf(t, 20_000, 1, func(r *rand.Rand) float64 { return math.Ldexp(1, r.IntN(2000)-1000) }),
		"ragged":  rowsOf(t, 10_000, 2, func(r *rand.Rand) float64 { return math.Ldexp(r.NormFloat64(), r.IntN(2000)-1000) }),
	} {
		tree, err := sealtree.Build(t.Context(), rows)
		if err != nil || tree.Bytes() > 8*rows.Len() {
			t.Fatalf("%s: %d bytes for %d points: %v", name, tree.Bytes(), rows.Len(), err)
		}
		streamed := hashtree.NewBuilder(rows.Mask)
		for i := range rows.Len() {
			if err := streamed.Add(rows.At(i), rows.Count(i, i+1)); err != nil {
				t.Fatal(err)
			}
		}
		pieces, _ := tree.Pieces(t.Context(), rows, nil, nil, func(*hashtree.Node) bool { return true })
		if len(pieces) != 1 || !bytes.Equal(pieces[0].Entry, streamed.Root()) {
			t.Errorf("%s: the roots differ", name)
		}
	}
}

func TestACutReadsOnlyThePointsNearIt(t *testing.T) {
	rows, cache := rowsOf(t, 100_000, 2, (*rand.Rand).Float64), sealtree.NewCache()
	stopped, stop := context.WithCancel(t.Context())
	stop()
	if _, err := cache.Get(stopped, rows); err == nil {
		t.Fatal("a build that was stopped gave a tree")
	}
	if _, err := cache.Get(t.Context(), rows); err != nil {
		t.Fatal(err)
	}
	read, count := 0, rows.Count
	rows.Count = func(start, end int) int64 {
		read++
		return count(start, end)
	}
	tree, _ := cache.Get(t.Context(), rows)
	box := shape.Box{Lo: []float64{0.3, 0.3}, Hi: []float64{0.33, 0.33}}
	pieces, err := tree.Pieces(t.Context(), rows, nil, nil, func(n *hashtree.Node) bool { return box.Judge(n.Lo, n.Hi) != shape.Straddles })
	if err != nil || pieces[0].Cut.Cells < 20 || read > 1000 {
		t.Errorf("a cut of %d cells read %d points: %v", pieces[0].Cut.Cells, read, err)
	}
}
