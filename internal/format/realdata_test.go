package format

import (
	"encoding/csv"
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/testfiles"
)

func realFile(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(testfiles.Path(t, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestRealCSVAgreesWithTheStandardLibrary(t *testing.T) {
	for name, want := range map[string]struct {
		first, count int // the numeric columns
		stats        table.Stats
	}{
		"airports.csv": {5, 2, table.Stats{Rows: 3376}}, "almost_cospherical.csv": {0, 3, table.Stats{Rows: 10000}},
		"bunny.csv": {0, 3, table.Stats{Rows: 35947}}, "california_housing.csv": {0, 9, table.Stats{Rows: 20433, Skipped: 207}},
		"cocircular.csv": {0, 2, table.Stats{Rows: 6144}}, "cube10.csv": {0, 10, table.Stats{Rows: 1024}},
		"digits.csv": {0, 65, table.Stats{Rows: 1797}}, "iris.csv": {0, 4, table.Stats{Rows: 150}}, "pr439.csv": {0, 2, table.Stats{Rows: 439}},
		"usa13509.csv": {0, 2, table.Stats{Rows: 13509}}, "zipcodes.csv": {0, 3, table.Stats{Rows: 42049}},
	} {
		t.Run(name, func(t *testing.T) {
			data := realFile(t, name)
			records, err := csv.NewReader(strings.NewReader(data)).ReadAll()
			if err != nil {
				t.Fatal(err)
			}
			var rows [][]float64
			for _, cells := range records {
				var row []float64
				for _, cell := range cells[want.first:][:want.count] {
					if v, err := strconv.ParseFloat(cell, 64); err == nil {
						row = append(row, v)
					}
				}
				if len(row) == want.count {
					rows = append(rows, row)
				}
			}
			if got := expectRows(t, data, table.Options{}, rows); got.stats != want.stats {
				t.Errorf("got %+v", got.stats)
			}
		})
	}
}

// The expected values here and below are NumPy's and SciPy's.
func TestRealNPY(t *testing.T) {
	got, err := readAll(strings.NewReader(realFile(t, "stable-Z1-cdf-sample-data.npy")), table.Options{}, 1)
	want := [][]float64{{-5.54809271736926e+19, 0.01, 0.1, -1, 0.01}, {2.32617430735335, 0.95, 2, 1, 0.95}}
	if err != nil || len(got.rows) != 4590 || !sameRows([][]float64{got.rows[0], got.rows[4589]}, want) {
		t.Errorf("got %d rows, %v", len(got.rows), err)
	}
}

func TestRealMatrices(t *testing.T) {
	for name, want := range map[string]struct {
		rows, columns int
		moment        float64 // Σ aᵢⱼ·i·j², counting from 1
	}{
		"1138_bus.mtx": {1138, 1138, 69977233871875.89}, "bcsstk13.mtx": {2003, 2003, 6.765456679898637e+22},
		"full_symmetric.mtx": {4, 4, 4567.17667722702}, "karate.mtx": {34, 34, 1592422},
		"lp_afiro.mtx": {27, 51, 854055.691}, "west0067.mtx": {67, 67, 3825246.56213505},
	} {
		sums, rows, columns, err := readEntries(realFile(t, name))
		moment := 0.0
		for at, v := range sums {
			moment += v * float64(at[0]+1) * float64(at[1]+1) * float64(at[1]+1)
		}
		if err != nil || rows != want.rows || columns != want.columns || math.Abs(moment/want.moment-1) > 1e-11 {
			t.Errorf("%s: %d×%d with moment %v, %v", name, rows, columns, moment, err)
		}
	}
}
