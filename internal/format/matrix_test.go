package format

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/format/table"
)

// readEntries sums a matrix's entries by place.
func readEntries(data string) (sums map[[2]int]float64, rows, columns int, err error) {
	m, err := table.OpenMatrix("data", strings.NewReader(data), table.Options{})
	if err != nil {
		return nil, 0, 0, err
	}
	sums = map[[2]int]float64{}
	err = m.Each(context.Background(), func(e table.Entries) error {
		rows, columns := m.Shape()
		for i, v := range e.Values {
			row, column := e.At(i)
			if row < 0 || column < 0 || rows >= 0 && row >= rows || column >= columns || math.IsNaN(v-v) {
				return errBadEntry
			}
			sums[[2]int{row, column}] += v
		}
		return nil
	})
	rows, columns = m.Shape()
	return sums, rows, columns, err
}

var errBadEntry = errors.New("an entry is outside the shape, or not finite")

const banner = "%%MatrixMarket matrix "

var matrixForms = map[string][][]float64{
	banner + "coordinate real general\n% note\n\n2 3 3\n1 3 1.5D0\r\n2 1 -2\n1 3 1\n": {{0, 0, 2.5}, {-2, 0, 0}},
	banner + "coordinate integer symmetric\n2 2 2\n1 1 5\n2 1 3\n":                    {{5, 3}, {3, 0}},
	banner + "coordinate pattern symmetric\n2 2 1\n1 2\n":                             {{0, 1}, {1, 0}},
	banner + "coordinate real skew-symmetric\n2 2 1\n2 1 3\n":                         {{0, -3}, {3, 0}},
	banner + "coordinate real general\n1 2 0\n":                                       {{0, 0}},
	banner + "array real general\n2 3\n1\n2\n3\n4\n5\n6\n":                            {{1, 3, 5}, {2, 4, 6}},
	banner + "ARRAY Real Symmetric\n3 3\n1\n2\n3\n4\n5\n6\n":                          {{1, 2, 3}, {2, 4, 5}, {3, 5, 6}},
	banner + "array integer skew-symmetric\n3 3\n1\n2\n3\n":                           {{0, -1, -2}, {1, 0, -3}, {2, 3, 0}},
	npy("<i4", "True", "2, 3", []int32{1, 2, 3, 4, 5, 6}):                             {{1, 3, 5}, {2, 4, 6}},
	cleanNPY: cleanRows, cleanCSV: cleanRows, jsonForms["rows"]: cleanRows, "1 2\n3 4\n": {{1, 2}, {3, 4}},
}

func TestMatrixForms(t *testing.T) {
	for data, want := range matrixForms {
		for _, stored := range []string{data, gzipped(data)} {
			sums, rows, columns, err := readEntries(stored)
			if err != nil || rows != len(want) || columns != len(want[0]) {
				t.Fatalf("%q: %d×%d, %v", data, rows, columns, err)
			}
			for i, row := range want {
				for j, v := range row {
					if got := sums[[2]int{i, j}]; got != v {
						t.Errorf("%q: entry (%d, %d) is %v, want %v", data, i, j, got, v)
					}
				}
			}
		}
	}
}

func TestMatricesMayBeWiderThanTables(t *testing.T) {
	width := table.TableLimits.MaxColumns + 1
	values := make([]uint8, 2*width)
	values[2*width-1] = 7
	zeros := strings.Repeat("0,", width-1)
	for _, data := range []string{zeros + "0\n" + zeros + "7\n", npy("|u1", "False", "2, 65537", values)} {
		if sums, rows, columns, err := readEntries(data); err != nil || rows != 2 || columns != width || sums[[2]int{1, width - 1}] != 7 {
			t.Errorf("got %d×%d, %v", rows, columns, err)
		}
	}
}

func TestMatrixFaults(t *testing.T) {
	for _, c := range [][2]string{
		{banner + "coordinate complex general\n1 1 1\n1 1 1 1\n", "complex"},
		{"(1+2j),(3-4j)\n(1+0j),(3-4j)\n", "complex"},
		{npy("<c8", "False", "1,", []float32{1, 2}), "complex"},
		{banner + "coordinate real general\n2 2 3\n1 1 1\n", "truncated: it has 1 of its 3 entries"},
		{banner + "coordinate real general\n2 2 2\n1 1 1\n2 2", "line 4: an entry of this matrix is 3 numbers"},
		{banner + "array real general\n", "truncated"},
		{gzipped(cleanNPY[:len(cleanNPY)-8]), "truncated"},
		{banner + "array real general\n1 1\n1\n2\n", "more than the 1 entries"},
		{banner + "array real general\n1 1\nnan\n", "line 3: a value is missing or NaN"},
		{banner + "array real general\n1 1\ninf\n", "infinite"},
		{banner + "array integer general\n1 1\n1.5\n", "not an integer"},
		{banner + "array integer general\n1 1\n9007199254740993\n", "`big-integers="},
		{banner + "array real symmetric\n1 2\n", "1×2"},
		{banner + "array real general\n9999999999 9999999999\n", "limit"},
		{banner + "coordinate real general\n2 2 1\n0 1 1\n", "count from 1"},
		{banner + "coordinate real general\n2 2 1\n1 3 1\n", "no entry"},
		{banner + "coordinate real symmetric\n2 2 2\n1 2 1\n2 1 1\n", "both sides"},
		{banner + "coordinate real skew-symmetric\n2 2 1\n1 1 1\n", "diagonal"},
		{"1,2\n3,\n", "line 2, column 2: a value is missing"},
		{"1,NaN\n3,NaN\n", "line 1, column 2: a value is missing"},
		{"1,2\n,\n3,4\n", "line 2, column 1: a value is missing"},
		{"1,,2\n3,,4\n", "line 1, column 2: a value is missing"},
		{"[[1,null],[2,3]]", "missing"},
		{npy("<f8", "True", "2, 2", []float64{1, 2, math.NaN(), 4}), "row 1, column 2: a value is missing or NaN"},
	} {
		_, _, _, err := readEntries(c[0])
		expectError(t, err, c[1])
	}
}
