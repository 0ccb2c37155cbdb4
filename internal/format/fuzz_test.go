package format

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/format/table"
)

// fuzzTable checks that a file is refused, or gives the same finite rows whole,
// in parts, and through its Selection.
func fuzzTable(f *testing.F, seeds ...string) {
	f.Helper()
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data string) {
		whole, err := readAll(strings.NewReader(data), table.Options{}, 1)
		if err != nil {
			return
		}
		if slices.ContainsFunc(slices.Concat(whole.rows...), func(v float64) bool { return math.IsNaN(v - v) }) {
			t.Fatalf("not finite: %v", whole.rows)
		}
		if got, err := readParts(data, table.Options{}, 3); !errors.Is(err, table.ErrNotSplittable) && (err != nil || !sameRows(got.rows, whole.rows)) {
			t.Fatalf("parts read %v, %v; want %v", got.rows, err, whole.rows)
		}
		if got, err := readAll(strings.NewReader(data), table.Options{Columns: whole.schema.Selection}, 1); err != nil || !sameRows(got.rows, whole.rows) {
			t.Fatalf("selection %q read %v, %v; want %v", whole.schema.Selection, got.rows, err, whole.rows)
		}
	})
}

func FuzzDelimited(f *testing.F) { fuzzTable(f, slices.Sorted(maps.Values(namedForms))...) }

func FuzzJSON(f *testing.F) { fuzzTable(f, slices.Sorted(maps.Values(jsonForms))...) }

func FuzzNPY(f *testing.F) { fuzzTable(f, cleanNPY, npy(">i2", "True", "2, 2", []int16{1, 2, 3, 4})) }

func FuzzPLY(f *testing.F) { fuzzTable(f, textPLY, binaryPLY) }

func FuzzMatrix(f *testing.F) {
	for _, seed := range slices.Sorted(maps.Keys(matrixForms)) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data string) {
		if _, _, _, err := readEntries(data); errors.Is(err, errBadEntry) {
			t.Fatal(err)
		}
	})
}
