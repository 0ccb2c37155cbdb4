package rolled

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/roll"
)

func TestScoresAreExactForEitherFormOfRow(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, dim := range []int{1, 5, 8, 27, 384} {
		var builder Builder
		for batch := range 3 {
			values := make([]float64, 7*dim)
			for i := range values {
				values[i] = []float64{random.NormFloat64(), float64(float32(random.NormFloat64())), 1 - 0x1p-40}[batch]
			}
			builder.Add(dim, values, nil, nil)
		}
		table, err := builder.Build()
		if err != nil || table.Len() != 15 || table.Points != 21 || table.owned != int64(7*dim*(8+4+8)) {
			t.Fatalf("%+v, %v", table, err)
		}
		var directions []roll.Direction
		for i := range 1 + dim%7 {
			directions = append(directions, roll.NewDirection(table.Point(i)))
		}
		scanner, rounder, seen := table.NewScanner(directions), roll.NewRounder(dim), 0
		scanner.run(t.Context(), table.stored, func(i int, rounded []float64, scores []int64) {
			key, want := rounder.Key(table.Point(i), ""), make([]int64, len(directions))
			for n, q := range directions {
				for j, x := range rounder.Rounded {
					want[n] += x * int64(q.Values[j])
				}
			}
			var products [tileDirections][tileRows]float64
			tile := slices.Concat(rounded, make([]float64, tileRows*scanner.stride-dim))
			multiplyPortable(&products, tile, scanner.directions)
			if seen++; key != table.Keys[i] || !slices.Equal(scores, want) || int64(products[0][0]) != want[0] {
				t.Errorf("%d columns, row %d: %v and %v, want %v", dim, i, scores, products[0][0], want)
			}
		})
		if seen != table.Len() {
			t.Errorf("%d rows were visited", seen)
		}
	}
}

func TestADeletionNeedsItsRowsLabel(t *testing.T) {
	var builder Builder
	builder.Add(1, []float64{1, 1, 1}, []int64{2, 1, -1}, []string{"", "a", "b"})
	if _, err := builder.Build(); err == nil || !strings.Contains(err.Error(), `labelled "b"`) {
		t.Error(err)
	}
}
