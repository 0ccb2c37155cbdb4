package format

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// picked lists each row as "row:line label values", in the file's order.
func picked(t *testing.T, data string, o table.Options, workers int) ([]string, table.Stats) {
	t.Helper()
	o.Places = true
	r, err := table.Open("f", strings.NewReader(data), o)
	if err != nil {
		t.Fatal(err)
	}
	var mu sync.Mutex
	byRow, d := map[int64]string{}, len(r.Schema().Columns)
	stats, err := r.Each(t.Context(), workers, func(_ int, b table.Batch) error {
		mu.Lock()
		defer mu.Unlock()
		for i, place := range b.Places {
			label := ""
			if b.Labels != nil {
				label = b.Labels[i]
			}
			byRow[place.Row] = fmt.Sprintf("%d:%d %s %v", place.Row, place.Line, label, b.Values[i*d:][:d])
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	var rows []string
	for row := range stats.Seen() {
		if text, ok := byRow[row]; ok {
			rows = append(rows, text)
		}
	}
	return rows, stats
}

func where(conditions ...string) table.Options {
	return table.Options{Reading: protocol.Reading{Where: conditions}}
}

func TestLabelsAreTheTextOfTheirCells(t *testing.T) {
	for data, want := range map[string][]string{
		"id,x\n007,1\n\n# a remark\n\"a \"\"b\"\"\nc\",2\n9,\n,4\n caf\xe9 ,5\n":                                      {"0:2 007 [1]", "1:5 a \"b\"\nc [2]", "3:8  [4]", "4:9 café [5]"},
		"[\n{\"id\":\"caf\\u00e9\",\n\"x\":1},\n{\"x\":2,\"id\":9007199254740993},{\"id\":null,\"x\":3},\n{\"x\":4}]": {"0:2 café [1]", "1:4 9007199254740993 [2]", "2:4  [3]", "3:5  [4]"},
	} {
		if got, _ := picked(t, data, table.Options{Reading: protocol.Reading{Label: "id"}}, 1); !slices.Equal(got, want) {
			t.Errorf("%q: got %q", data, got)
		}
	}
	expectCause(t, "id,x\n"+strings.Repeat("a", 5000)+",1\n", table.Options{Reading: protocol.Reading{Label: "id"}}, usage.OverLimit, "label")
	expectCause(t, "id\n1\n", table.Options{Reading: protocol.Reading{Label: "id"}}, usage.BadOption, "label")
	expectCause(t, "id,x\n1,2\n", table.Options{Reading: protocol.Reading{Label: "name"}}, usage.BadOption, "label")
	expectCause(t, "x,w\n1,2\n1,-1\n", table.Options{Weight: "w", Reading: protocol.Reading{LabelRows: true}}, usage.BadOption, "label-rows")
}

func TestRowsAreNumberedAlikeByAnyNumberOfWorkers(t *testing.T) {
	var text, records strings.Builder
	var all, odd []string
	text.WriteString("x,odd\n")
	records.WriteString("\n")
	for i := range 60_000 {
		x := fmt.Sprint(i)
		if i%7 == 3 {
			x = "NaN"
		} else if all = append(all, fmt.Sprintf("%d:%d %d [%d]", i, i+2, i+100, i)); i%2 == 1 {
			odd = append(odd, all[len(all)-1])
		}
		fmt.Fprintf(&text, "%s,%d\n", x, i%2)
		fmt.Fprintf(&records, "{\"x\":%s,\"odd\":%d}\n", x, i%2)
	}
	for _, data := range []string{text.String(), records.String()} {
		o := table.Options{Columns: []string{"x"}, FirstRow: 100, Reading: protocol.Reading{LabelRows: true}}
		if got, _ := picked(t, data, o, 4); !slices.Equal(got, all) {
			t.Errorf("%.9q: %d rows differ from the %d wanted", data, len(got), len(all))
		}
		o.Where = []string{"odd=1"}
		if got, stats := picked(t, data, o, 3); !slices.Equal(got, odd) || stats.Dropped != 30_000 {
			t.Errorf("%.9q: filtered rows differ: %+v", data, stats)
		}
	}
}

func TestConditions(t *testing.T) {
	const data = "n,state,v,a<b,id\n0,CA,1,x=1,9007199254740992\n1,ca,2.0,y,9007199254740993\n2,NA,,y,1\n3,,02,y,2\n4,\"CA\",1e1,y,3\n"
	for condition, want := range map[string]string{
		"state=CA": "04", "State == 'CA'": "04", "state!=CA": "123", "state<>CA": "123", "state=NA": "2", "state=": "3", "2=ca": "1",
		"v=2": "13", "v='02'": "3", "v!=2": "024", "v<2": "0", "v<=2": "013", "v>2": "4", "v>=2": "134", "n>-1e9": "01234",
		`"a<b"="x=1"`: "0", "id=9007199254740993": "1", "id<9007199254740993": "0234",
	} {
		o := where(condition)
		o.Columns = []string{"n"}
		rows, _ := picked(t, data, o, 1)
		got := ""
		for _, row := range rows {
			got += row[:1]
		}
		if got != want {
			t.Errorf("%s keeps %s, want %s", condition, got, want)
		}
	}
	for _, bad := range []string{"", "state", "=CA", "state!CA", "state<CA", "v<1,5", "v=>1", "state!=CA and v>1", "state='CA' or 'ca'", "county=CA", "1-2=3"} {
		expectCause(t, data, where(bad), usage.BadOption, "where")
	}
	expectRefusal(t, "s,x\nCA,1\nTX,2\n", where("s=ca", "x>0"), `no row has "s=ca" and "x>0"`, `"s" starts with "CA", "TX"`)
	expectRefusal(t, "s,x\nCA,1\n", where("s>1"), "line 2", `"CA" is none`)
	expectRows(t, "x;y\n1,5;1\n2,5;2\n", where("x>2"), [][]float64{{2.5, 2}})
	expectRows(t, "v 0 0 1\nv 1 2 3\nf 1 2 3\n", where("z>2"), [][]float64{{1, 2, 3}})
	expectRows(t, `{"type":"MultiPoint","coordinates":[[1,2],[3,4]]}`, where("latitude>2"), [][]float64{{3, 4}})
}

func TestADroppedRowMayHoldAnything(t *testing.T) {
	for _, data := range []string{"x,kind\n1,a\noops,b\ninf,b\n4,a\n", `[{"x":1,"kind":"a"},{"x":"oops","kind":"b"},{"x":4,"kind":"a"}]`} {
		expectRows(t, data, where("x>0", "kind=a"), [][]float64{{1}, {4}})
		expectRefusal(t, data, where("kind=b"), `"oops" is not a number`)
	}
}

func TestScalingComesAfterTheFilter(t *testing.T) {
	scaled := func(mean, scale []float64) table.Options {
		return table.Options{Reading: protocol.Reading{Where: []string{"x>1"}, Scale: protocol.Scaling{Mean: mean, Scale: scale}}}
	}
	const data = "x,y\n1,2\n3,8\n"
	expectRows(t, data, scaled([]float64{5, 0}, []float64{2, 3}), [][]float64{{-1, 8.0 / 3}})
	for _, scale := range [][]float64{{1}, {1, 0}, {1, -1}, {1, math.NaN()}} {
		expectCause(t, data, scaled(make([]float64, len(scale)), scale), usage.BadOption, "scale")
	}
	expectCause(t, data, scaled([]float64{0, 0}, []float64{1, 1e-308}), usage.BadData, "scale")
}

// A condition and its opposite share out the rows, and a label changes none of them.
func FuzzPicking(f *testing.F) {
	f.Add("s,x\n\"a\"\"\",1\n,2\n7,\n", "s", "7")
	f.Add(`[{"s":"\u0041","x":1},{"x":2,"s":null}]`, "'s'", "A")
	f.Add("v 0 0 1\nv 1 2 3\n", "3", "1e0")
	f.Fuzz(func(t *testing.T, data, column, value string) {
		plain, err := readAll(strings.NewReader(data), table.Options{}, 1)
		if err != nil {
			return
		}
		equal, errEqual := table.ParseCondition(column + "=" + value)
		other, errOther := table.ParseCondition(column + "!=" + value)
		if errEqual != nil || errOther != nil || strings.Replace(other.String(), `"!=`, `"=`, 1) != equal.String() || equal.String() == other.String() {
			return
		}
		var rows [][]float64
		for _, operator := range []string{"=", "!="} {
			o := where(column + operator + value)
			o.Columns, o.Label, o.Places, o.OneOfMany = plain.schema.Selection, equal.Column, true, true
			got, err := readAll(strings.NewReader(data), o, 2)
			if err != nil {
				return
			}
			rows = append(rows, got.rows...)
		}
		if again, err := readAll(strings.NewReader(data), columns(plain.schema.Selection...), 1); err == nil && !sameRows(sorted(rows), sorted(again.rows)) {
			t.Errorf("got %v, want %v", rows, again.rows)
		}
	})
}

func TestSymmetrizeIsPreviewedAndIsNotForPoints(t *testing.T) {
	const data = "1,2\n3,4\n"
	if schema, err := table.Preview("f", strings.NewReader(data), flags("symmetrize", "yes")); err != nil || len(schema.All) != 2 {
		t.Errorf("got %v, %v", schema, err)
	}
	expectCause(t, data, flags("symmetrize", "yes"), usage.BadOption, "symmetrize")
	expectRows(t, data, flags("symmetrize", "auto"), [][]float64{{1, 2}, {3, 4}})
}
