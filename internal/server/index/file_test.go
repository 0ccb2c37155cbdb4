package index

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/sketchproof/sketchproof/internal/server/bigslice"
)

// sortBothWays returns the index of some rows that is built in memory, and the draft of the same.
func sortBothWays(t *testing.T, seed uint64, pool *bigslice.Pool) (*Index, Draft) {
	t.Helper()
	random := rand.New(rand.NewPCG(seed, 0))
	columns, rows := 1+random.IntN(4), []int{1, 64, 300, 5000, 300_000}[seed%5]
	value := []func() float64{
		random.NormFloat64,
		func() float64 { return float64(random.IntN(7)-3) * -1 },
		func() float64 { return math.Ldexp(float64(random.IntN(9)-4), random.IntN(60)-1074) },
		func() float64 { return 7 },
	}[seed%4]
	space := pool.Space()
	t.Cleanup(space.Free)
	builder, sorter := NewBuilder(), NewSorter(space, int64(rows)*20)
	add := func(values []float64, weights []int64) {
		builder.Add(columns, values, weights)
		if err := sorter.Add(t.Context(), columns, values, weights); err != nil {
			t.Fatal(err)
		}
	}
	values := make([]float64, rows*columns)
	for i := range values {
		values[i] = value()
	}
	if deleted := rows / 3; seed%3 == 0 && deleted > 0 {
		add(values[len(values)-deleted*columns:], slices.Repeat([]int64{-1}, deleted))
	}
	for batch := range slices.Chunk(values, 50*columns) {
		add(batch, nil)
	}
	want, err := builder.Build(t.Context())
	runs, summary, sortErr := sorter.Finish(t.Context())
	if err := errors.Join(err, sortErr); err != nil {
		t.Fatal(err)
	}
	return want, Draft{Source: []byte("source"), Runs: runs, Mask: summary.Mask}
}

func TestExternalSortEqualsTheOneInMemory(t *testing.T) {
	dir := t.TempDir()
	pool := bigslice.NewPool(dir, 0)
	for _, seed := range []uint64{0, 1, 2, 3, 5, 6, 7, 8, 10, 11, 12, 13, 15, 16, 17, 18, 24} {
		want, draft := sortBothWays(t, seed, pool)
		file, err := os.Create(filepath.Join(dir, "index"))
		if err == nil {
			err = draft.Write(t.Context(), file, func(int64) {})
		}
		if err != nil {
			t.Fatal(err)
		}
		got, err := Open(file, draft.Source, pool)
		if err == nil {
			want, err = want.Widen(t.Context(), draft.Mask)
		}
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(got.Points.Coords, want.Points.Coords) || !reflect.DeepEqual(got.Summary, want.Summary) {
			t.Fatalf("seed %d: the points or their summary differ", seed)
		}
		for i := range want.Len() {
			if got.Count(0, i+1) != want.Count(0, i+1) || !slices.Equal(got.AppendPrefix(nil, i, len(got.Layout.Variables)), want.AppendPrefix(nil, i, len(want.Layout.Variables))) {
				t.Fatalf("seed %d: point %d has another count or key", seed, i)
			}
		}
		got.Close()
		_ = file.Close()
	}
}

func TestDeletionWithoutItsInsertionIsRefusedInTheMerge(t *testing.T) {
	sorter := NewSorter(nil, 1)
	err := errors.Join(sorter.Add(t.Context(), 1, []float64{1, 2}, nil), sorter.Add(t.Context(), 1, []float64{2}, []int64{-2}))
	runs, summary, _ := sorter.Finish(t.Context())
	if err == nil {
		err = Draft{Runs: runs, Mask: summary.Mask}.Write(t.Context(), failing{}, nil)
	}
	if err == nil || !strings.Contains(err.Error(), "[2] is deleted more often") {
		t.Errorf("got %v", err)
	}
}

type failing struct{ err error }

func (f failing) WriteAt(data []byte, _ int64) (int, error) { return len(data), f.err }

func TestFailuresOfTheDiskAreExplained(t *testing.T) {
	_, draft := sortBothWays(t, 1, nil)
	if err := draft.Write(t.Context(), failing{syscall.ENOSPC}, nil); err == nil || !strings.Contains(err.Error(), "is full") {
		t.Errorf("a full disk gave %v", err)
	}
	gone := filepath.Join(t.TempDir(), "gone")
	sorter := NewSorter(bigslice.NewPool(gone, 0).Space(), 1)
	values := make([]float64, 1<<18)
	for i := range values {
		values[i] = float64(i)
	}
	if err := sorter.Add(context.Background(), 1, values, nil); err == nil || !strings.Contains(err.Error(), "cannot write") || strings.Contains(err.Error(), gone) {
		t.Errorf("a missing folder gave %v", err)
	}
}
