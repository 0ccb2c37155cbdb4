package format

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/format/table"
)

func TestEveryByteCanEndAChunk(t *testing.T) {
	const awkward = "\"é,\"\"\r\n7,7,7\",\"1,234.5\",-2e0\r\n# \"note\r\n\r\nb,3,4\r"
	filler := strings.Repeat("a", 57) + ",0.5,1\n"
	count := (table.ChunkBytes - len(awkward)) / len(filler)
	want := append(slices.Repeat([][]float64{{0.5, 1}}, count), []float64{1234.5, -2}, []float64{3, 4})
	for shift := range len(awkward) + len(filler) {
		data := "n,x,y\n" + strings.Repeat("a", shift) + strings.Repeat(filler, count) + awkward
		if got, err := readAll(strings.NewReader(data), table.Options{}, 1); err != nil || !sameRows(got.rows, want) {
			t.Fatalf("shift %d: %d rows, %v", shift, len(got.rows), err)
		}
		expectRefusal(t, data+"c,5,oops\n", table.Options{}, fmt.Sprintf("line %d, column 3", count+7))
	}
}

func TestTheFirstFaultIsReportedWithItsLine(t *testing.T) {
	for _, form := range []struct{ top, row, bad string }{
		{"# note\nx,y\n", "1.5,2.5\r\n", "1.5,oops\r\n"},
		{"\n\n", `{"x":1.5,"y":2.5}` + "\n", `{"x":1.5,"y":"oops"}` + "\n"},
		{"\n[\n", "[1.5,2.5],\n", `[1.5,"oops"],` + "\n"},
	} {
		data := form.top + strings.Repeat(form.row, 90_000) + strings.Repeat(form.bad+strings.Repeat(form.row, 999), 40)
		for _, workers := range []int{1, 8} {
			_, err := readAll(strings.NewReader(data), table.Options{}, workers)
			expectError(t, err, "line 90003, column 2")
		}
		if _, err := readParts(data, table.Options{}, 4); !errors.Is(err, table.ErrNotSplittable) {
			t.Errorf("parts gave %v", err)
		}
	}
}

func TestShuffledCopiesGiveTheSameRows(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	for trial := range 300 {
		delimiter := []string{",", ";", "\t"}[trial%3]
		lines := make([]string, 8+random.IntN(30))
		for i := range lines {
			cells := []string{fmt.Sprint(random.IntN(3)), fmt.Sprint(float64(random.IntN(9)) / 4), "word", fmt.Sprint(random.IntN(4))}
			if i > 2 && random.IntN(4) == 0 {
				cells[random.IntN(4)] = ""
			}
			lines[i] = strings.Join(cells, delimiter) + "\n"
		}
		header := strings.Repeat(strings.Join([]string{"a", "b", "c", "d\n"}, delimiter), trial%2)
		original, err := readAll(strings.NewReader(header+strings.Join(lines, "")), table.Options{}, 1)
		if err != nil || original.stats.Rows+original.stats.Skipped != int64(len(lines)) {
			t.Fatalf("%q: %+v, %v", lines, original.stats, err)
		}
		random.Shuffle(len(lines), func(i, j int) { lines[i], lines[j] = lines[j], lines[i] })
		copied, err := readAll(strings.NewReader(header+strings.Join(lines, "")), table.Options{Columns: original.schema.Selection}, 2)
		if err != nil || !sameRows(sorted(copied.rows), sorted(original.rows)) {
			t.Fatalf("%q: %v", lines, err)
		}
	}
}

func TestWorkersAndPartsSeeEachRowOnce(t *testing.T) {
	var text strings.Builder
	var want [][]float64
	for i := range 60_000 {
		fmt.Fprintf(&text, "%d.5,%d\r\n", i, i%7-3)
		want = append(want, []float64{float64(i) + 0.5, float64(i%7 - 3)})
	}
	o := table.Options{Weight: "2"}
	if got, err := readAll(strings.NewReader(text.String()), o, 4); err != nil || !sameRows(sorted(got.rows), want) {
		t.Errorf("4 workers read %d rows, %v", len(got.rows), err)
	}
	if got, err := readParts(text.String(), o, 5); err != nil || !sameRows(got.rows, want) {
		t.Errorf("5 parts read %d rows, %v", len(got.rows), err)
	}
	for parts := 1; parts < 40; parts++ {
		if got, err := readParts(namedForms["CRLF"], table.Options{}, parts); err != nil || !sameRows(got.rows, cleanRows) {
			t.Errorf("%d parts read %v, %v", parts, got.rows, err)
		}
	}
	// The second part would take the lines inside the quotes for rows.
	hidden := "n,x\na,1\n\"" + strings.Repeat("b,2\n", 20) + "c\",3\n"
	for _, data := range []string{hidden, gzipped(cleanCSV)} {
		if _, err := readParts(data, table.Options{}, 2); !errors.Is(err, table.ErrNotSplittable) {
			t.Errorf("%q in parts gave %v", data, err)
		}
	}
}

func TestSurprisesBeyondTheHead(t *testing.T) {
	rows := table.LongHeadBytes/8 + 1
	sparse := "x,y\n" + strings.Repeat("123.456,\n", rows) + "1,2\n"
	expectRefusal(t, sparse, table.Options{}, fmt.Sprintf(`line %d, column 2 ("y")`, rows+2), "`columns`")
	if got, err := readAll(strings.NewReader(sparse), columns("x", "y"), 1); err != nil || got.stats != (table.Stats{Rows: 1, Skipped: int64(rows)}) {
		t.Errorf("got %+v, %v", got.stats, err)
	}
	expectRefusal(t, "x;y\n"+strings.Repeat("1234;567\n", rows)+"1,5;2\n", table.Options{}, "`decimal=comma`")

	expectRefusal(t, "x\ty\n"+strings.Repeat("1234\t567\n", rows)+"1,234\t2\n", table.Options{}, `"1,234" is ambiguous`)
	expectRefusal(t, "x;y\n"+strings.Repeat("1234;567\n", rows)+"1.234;2\n", table.Options{}, `"1.234" is ambiguous`)

	lateKey := strings.Repeat("{\"x\":1}\n", rows) + "{\"x\":1,\"y\":2}\n"
	expectRefusal(t, lateKey, table.Options{}, `the key "y"`, "`columns`")
	expectRefusal(t, lateKey, columns("x", "z"), `there is no column "z"`)
	if got, err := readAll(strings.NewReader(lateKey), columns("x", "y"), 2); err != nil || !sameRows(got.rows, [][]float64{{1, 2}}) {
		t.Errorf("got %v, %v", got.rows, err)
	}
}

// endless repeats a pattern, and counts what was read.
type endless struct {
	pattern string
	read    int
}

func (e *endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = e.pattern[(e.read+i)%len(e.pattern)]
	}
	e.read += len(p)
	return len(p), nil
}

func TestLimitsStopEndlessInput(t *testing.T) {
	rows := "x,y\n" + strings.Repeat("1.5,2.5\n", 20_000)
	for _, c := range []struct{ start, pattern, want string }{
		{"", "1", "limit of 4 MiB"},
		{rows, "1", "line 20002: a line or record is longer"},
		{rows + `"`, "1,2\n", "line 20002: a line or record is longer"},
		{"", "[", "nested more than"},
		{`{"x":"`, "a", "limit of 4 MiB"},
		{"ply\nformat ascii 1.0\n", "comment\n", "limit of 1 MiB"},
	} {
		source := &endless{pattern: c.pattern}
		_, err := readAll(io.MultiReader(strings.NewReader(c.start), source), table.Options{}, 2)
		if expectError(t, err, c.want); source.read > 2*table.TableLimits.MaxLine {
			t.Errorf("%s: read %d bytes", c.want, source.read)
		}
	}
	expectRefusal(t, gzipped(rows+strings.Repeat("0", 3*table.TableLimits.MaxLine)), table.Options{}, "limit of 4 MiB")
	expectRefusal(t, strings.Repeat("1,", table.TableLimits.MaxColumns)+"1\n", table.Options{}, "limit of 65536 columns")
	wide := strings.Repeat(strings.Repeat("0.25,", table.TableLimits.MaxColumns-1)+"0.25\n", 2)
	if got, err := readAll(strings.NewReader(wide), table.Options{}, 1); err != nil || len(got.rows[1]) != table.TableLimits.MaxColumns {
		t.Errorf("the widest table: %v", err)
	}
}

func TestCallersCanStopTheRead(t *testing.T) {
	stop := errors.New("stop")
	for _, pattern := range []string{"1,2\n", "{\"x\":1}\n"} {
		ctx, cancel := context.WithCancel(t.Context())
		for want, fn := range map[error]func(int, table.Batch) error{
			stop:             func(int, table.Batch) error { return stop },
			context.Canceled: func(int, table.Batch) error { cancel(); return nil },
		} {
			r, err := table.Open("data", &endless{pattern: pattern}, table.Options{})
			if err != nil {
				t.Fatal(err)
			}
			used := t.Context()
			if errors.Is(want, context.Canceled) {
				used = ctx
			}
			if _, err := r.Each(used, 3, fn); !errors.Is(err, want) {
				t.Errorf("got %v, want %v", err, want)
			}
		}
		cancel()
	}
}

func TestAWorkersPanicReachesTheCaller(t *testing.T) {
	r, err := table.Open("data", &endless{pattern: "1,2\n"}, table.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() {
		if cause := recover(); cause != "bug" {
			t.Errorf("recovered %v", cause)
		}
	}()
	_, _ = r.Each(t.Context(), 3, func(worker int, _ table.Batch) error {
		if worker == 2 {
			panic("bug")
		}
		return nil
	})
}

func TestNoAllocationPerRow(t *testing.T) {
	for _, row := range []string{"1.5,-2.25\n", "a b,\" 1,234.5\",1e-99\nb,NA,2\n", "{\"x\":1.5,\"y\":[2,3]}\n"} {
		const rows = 50_000
		data := strings.Repeat(row, rows)
		var readers []*table.Reader
		for range 2 {
			r, err := table.Open("data", strings.NewReader(data), table.Options{})
			if err != nil {
				t.Fatal(err)
			}
			readers = append(readers, r)
		}
		allocations := testing.AllocsPerRun(1, func() {
			if stats, err := readers[0].Each(t.Context(), 1, func(int, table.Batch) error { return nil }); err != nil || stats.Rows != rows {
				t.Errorf("got %+v, %v", stats, err)
			}
			readers = readers[1:]
		})
		if allocations > 100 {
			t.Errorf("%q: %v allocations", row, allocations)
		}
	}
}
