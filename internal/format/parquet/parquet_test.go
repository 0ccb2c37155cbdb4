package parquet

import (
	"bytes"
	"context"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	_ "github.com/sketchproof/sketchproof/internal/format/csv" // what is no Parquet is tried as text
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/testfiles"
)

func stored[Row any](t testing.TB, rows ...Row) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := parquet.Write(&out, rows, parquet.MaxRowsPerRowGroup(2)); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func readPart(r io.Reader, part, parts int, columns ...string) (values []float64, names []string, stats table.Stats, err error) {
	t, err := table.Open("data", r, table.Options{Columns: columns})
	if err != nil {
		return nil, nil, stats, err
	}
	stats, err = t.EachInPart(context.Background(), part, parts, func(b table.Batch) error {
		values = append(values, b.Values...)
		return nil
	})
	return values, t.Schema().Columns, stats, err
}

type mixed struct {
	Index  int64     `parquet:"__index_level_0__"`
	Name   string    `parquet:"name"`
	When   time.Time `parquet:"when"`
	X      *float64  `parquet:"x,optional"`
	Never  *float64  `parquet:"never,optional"`
	Single float32   `parquet:"single"`
	Count  uint32    `parquet:"count"`
	Price  int64     `parquet:"price,decimal(2:18)"`
	Long   [9]byte   `parquet:"long,decimal(1:21)"`
	List   []int32   `parquet:"list,list"`
}

func mixedFile(t testing.TB) []byte {
	t.Helper()
	return stored(t,
		mixed{X: new(0.1), Single: 0.5, Count: 4e9, Price: -110, Long: [9]byte{0xff}, List: []int32{-1, 2}},
		mixed{List: []int32{1, 2}},
		mixed{X: new(1.0)},
		mixed{X: new(math.NaN()), List: []int32{1, 2}},
		mixed{X: new(2.0), Long: [9]byte{8: 25}, List: []int32{3, 4}})
}

func TestTypesListsAndMissingValues(t *testing.T) {
	data := mixedFile(t)
	want := []float64{0.1, 0.5, 4e9, -1.1, -1844674407370955161.6, -1, 2, 2, 0, 0, 0, 2.5, 3, 4}
	for _, r := range []io.Reader{bytes.NewReader(data), bytes.NewBuffer(data)} {
		got, names, stats, err := readPart(r, 0, 1)
		if err != nil || !slices.Equal(got, want) || stats != (table.Stats{Rows: 2, Skipped: 3}) ||
			strings.Join(names, " ") != "x single count price long list.1 list.2" {
			t.Errorf("got %v in %q, %+v, %v", got, names, stats, err)
		}
	}
	var joined []float64
	for part := range 4 {
		got, _, _, err := readPart(bytes.NewReader(data), part, 4, "list.2", "x")
		if err != nil {
			t.Fatal(err)
		}
		joined = append(joined, got...)
	}
	if !slices.Equal(joined, []float64{2, 0.1, 4, 2}) {
		t.Errorf("parts gave %v", joined)
	}
}

// withHugePage makes the first page claim 2³¹−1 bytes once decompressed.
func withHugePage(data []byte) []byte {
	const size = len("PAR1") + 3 // after the page's type and the field's tag
	return slices.Concat(data[:size], []byte("\xfe\xff\xff\xff\x0f"), data[size+1:])
}

func TestFaults(t *testing.T) {
	type list struct {
		V []float64 `parquet:"v,list"`
	}
	type id struct{ ID int64 }
	data := mixedFile(t)
	for _, c := range []struct {
		data    []byte
		columns []string
		want    string
	}{
		{data[:len(data)-9], nil, "truncated"},
		{withHugePage(stored(t, id{1}, id{2})), nil, "larger than the limit"},
		{data, []string{"when"}, "not numbers"},
		{stored(t, id{1}, id{2}, id{1<<53 + 1}), nil, `row 3, column 1 ("ID"): float64 cannot hold`},
		{stored(t, list{[]float64{1}}, list{[]float64{1, 2}}), nil, "the row has 2 items"},
		{stored(t, list{[]float64{1, math.Inf(1)}}), nil, `row 1, column 2 ("v.2"): the value is infinite`},
	} {
		if _, _, _, err := readPart(bytes.NewReader(c.data), 0, 1, c.columns...); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v; want %q", err, c.want)
		}
	}
}

// The expected sums are those of pandas.
func TestRealFiles(t *testing.T) {
	for name, want := range map[string][]float64{
		"alltypes_tiny_pages.parquet":    {26641350, 32850, 32850, 32850, 328500, 36134.999738931656, 331785, 14669350, 47640},
		"byte_stream_split.zstd.parquet": {8.258872919715941, -41.22919022747558},
	} {
		data, err := os.ReadFile(testfiles.Path(t, name))
		if err != nil {
			t.Fatal(err)
		}
		values, names, _, err := readPart(bytes.NewReader(data), 0, 1)
		if err != nil {
			t.Fatal(err)
		}
		sums := make([]float64, len(names))
		for i, v := range values {
			sums[i%len(sums)] += v
		}
		if !slices.EqualFunc(sums, want, func(a, b float64) bool { return math.Abs(a/b-1) < 1e-12 }) {
			t.Errorf("%s: the columns sum to %v", name, sums)
		}
	}
}

func FuzzParquet(f *testing.F) {
	f.Add(mixedFile(f))
	for _, page := range sevens(f) {
		f.Add(page.file(f))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		values, names, stats, err := readPart(bytes.NewReader(data), 0, 1)
		if err == nil && int64(len(values)) != stats.Rows*int64(len(names)) {
			t.Fatalf("%d values in %d rows of %d", len(values), stats.Rows, len(names))
		}
	})
}
