package format

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
)

var fivePoints = [][]float64{{1.5, 2}, {3, 4.25}, {5, 7}, {8, 1}, {2, 9}}

const (
	strayQuotes = "name\tx\ty\na\t1.5\t2\n\"Big hill\t3\t4.25\nc\t5\t7\npipe 12\"\t8\t1\ne\t2\t9\n"
	shortHeader = "id,price,volume,side\n1,1.5,2.5,buy,0\n2,2.5,5.0,buy,0\n3,3.5,7.5,buy,0\n"
	yearHeader  = "district,2021\nA-1,-14.5\nA-2,3.25\nB-1,8.5\nB-2,-2.75\n"
	wholeRows   = "7,3,9\n4,8,1\n6,6,2\n9,1,5\n3,7,4\n"
)

func expectCause(t *testing.T, data string, o table.Options, cause usage.Cause, option string) {
	t.Helper()
	got, err := readAll(strings.NewReader(data), o, 1)
	if gotCause, gotOption := usage.Describe(err); gotCause != cause || gotOption != option {
		t.Errorf("%.80q: read %.80v, %v, with cause %q and option %q; want %q and %q", data, fmt.Sprint(got.rows), err, gotCause, gotOption, cause, option)
	}
}

func TestAFirstRowOfNumbersThatMayBeNamesIsRefused(t *testing.T) {
	for _, data := range []string{
		yearHeader, "city,2020\nRome,5000\nOslo,30\n", "2021\n3.5\n4.25\n", "Paese,202401,202402\nChad,3,4\n",
		"name,1,2,3\nAnn,4,8,1\nBo,6,6,2\n", "name,1,2,3\na,4,5,6\nb,7,8,9\n", "thing,1,2\npear,5,9\nfig,7,3\n",
		"dose,0.5,1.0,1.5\nAnn,3.1,2.2,9.5\nBo,1.5,7.5,2.5\n", "Probe,10,20,50\nA1,3,2,9\nB7,1,7,2\nC2,4,4,4\n",
		"Ort,7\nRome,1.5\nOslo,2.5\nBern,0.25\n", ",10,20,30\nAnn,4,8,1\nBo,6,6,2\n", "0,1,2\n" + wholeRows,
		"0,1,2\n0,1,2\n3,4,5\n", "0,1\n170,65\n180,72\n175,80\n", "0,1\n0.5,0.25\n", "400,410,420\n0.5,0.25,0.75\n0.1,0.9,0.3\n",
		`[["district",2021],["A-1",-14.5],["A-2",3.25]]`, "[\"name\",1,2,3]\n[\"Ann\",4,8,1]\n",
	} {
		expectCause(t, data, table.Options{}, usage.Ambiguous, "header")
		with, errWith := readAll(strings.NewReader(data), flags("header", "yes"), 1)
		without, errWithout := readAll(strings.NewReader(data), flags("header", "no"), 1)
		if errWith != nil || errWithout != nil || !sameRows(without.rows[1:], with.rows) {
			t.Errorf("%q: %v, %v with a header; %v, %v without", data, with.rows, errWith, without.rows, errWithout)
		}
	}
	years := [][]float64{{-14.5}, {3.25}, {8.5}, {-2.75}}
	expectRows(t, yearHeader, flags("header", "yes"), years)
	expectRows(t, yearHeader, columns("2021"), years)
}

func TestEvidenceSettlesAFirstRow(t *testing.T) {
	for data, rows := range map[string]int{
		"0,1,2\n" + strings.Repeat("0.5,1.5,2.0\n", 5): 5, "\"7\",\"3\"\n1,2\n": 1, `[["2020","2021"],[1,2]]`: 1, ",0,1\nAnn,4,8\nBo,6,6\n": 2,
		"country,2019,2020,2021\nChad,3,4,5\n": 1,
		"b,\"2\"\na,20,1.5\nc,3,1.5\n":         2,
		// These have no header.
		wholeRows: 5, "1,2,3\n" + wholeRows: 6, "0,1\n0,2\n1,2\n2,5\n": 4, "0,0\n0.5,1.5\n2.5,3.5\n": 3, "1,2,3\n2,5,7\n3,7,9\n": 3,
		"a,1,2\nb,5,9\n": 2, "p1,1,2,3\np2,7,3,9\n": 2, "Rome,2001,3.5\nOslo,2002,4\n": 2, "2001,3\n2002,4\n": 2, "2000,1950\n2500,1300\n900,2400\n": 3,
		"origin,0,0\nAnn,1.5,2.5\nBo,3.5,0.5\nCy,0.5,0.5\n": 4, "1,2,3,red\n7,3,9,blue\n4,8,1,red\n": 3, `[["a",1,2],["b",5,9]]`: 2,
	} {
		got, err := readAll(strings.NewReader(data), table.Options{}, 1)
		if err != nil || len(got.rows) != rows {
			t.Errorf("%q: read %v, %v; want %d rows", data, got.rows, err, rows)
			continue
		}
		expectRows(t, data, table.Options{Columns: got.schema.Selection}, got.rows)
	}
	for _, square := range []string{"0,1,2\n1,0,5\n2,5,0\n", "0,1\n0.5,0.5\n"} {
		if _, rows, columns, err := readEntries(square); err != nil || rows != columns {
			t.Errorf("%q: %d×%d, %v", square, rows, columns, err)
		}
	}
}

func TestQuotesThatHideRowsAreRefused(t *testing.T) {
	late := "name,x,y\n" + strings.Repeat("a,1.5,2.5\n", 20_000) + "\",3,4\n\",5,6\n"
	for _, data := range []string{strayQuotes, late, "x,y,note\n1,2,\"a\n3,4,5\"\n6,7,b\n", "x,y,\"note\n1,2,5\"\n6,7,b\n"} {
		expectCause(t, data, table.Options{}, usage.Ambiguous, "quotes")
	}
	expectCause(t, "n,x\na,1\n\"b,2\nc,3\n", table.Options{}, usage.BadFile, "quotes")
	expectRows(t, strayQuotes, flags("quotes", "no"), fivePoints)
	expectRows(t, strayQuotes, flags("quotes", "yes"), [][]float64{{1.5, 2}, {8, 1}, {2, 9}})
	expectRows(t, "x,y,note\n1,2,\"first,\nsecond, third, 4\"\n", table.Options{}, [][]float64{{1, 2}})
}

func TestBackslashesBeforeQuotes(t *testing.T) {
	for _, cell := range []string{
		`"the \"Oak\", north"`, `"\"Elm\""`, `"12\""`, `"12\", long"`, "\"a \\\"b\\\"\nc, d\"", `"a \"b\", \\"`,
		`"C:\dir\"`, `"C:\a, b\\"`, `"say \""hi\"", twice"`, `"{""a"":""x\"",y""}"`,
	} {
		data := fmt.Sprintf("name,x,y,note\na,1.5,2,\"\"\n%s,3,4.25,\"x\"\nc,5,7,%[1]s\n%[1]s,8,1,%[1]s\ne,2,9,f\n", cell)
		t.Run(cell, func(t *testing.T) { expectRows(t, data, table.Options{}, fivePoints) })
	}
	twoLines := "name,x\n\"a\n\\\"b\\\", c\",1\n"
	expectRefusal(t, twoLines, table.Options{}, "`quotes")
	expectRows(t, twoLines, flags("quotes", "backslash"), [][]float64{{1}})
}

func TestAShortHeader(t *testing.T) {
	tabs := "x\ty\ng1\t1.5\t2\ng2\t3\t4.25\ng3\t5\t7\ng4\t8\t1\ng5\t2\t9\n"
	commas := strings.ReplaceAll(tabs, "\t", ",")
	for _, data := range []string{tabs, strings.ReplaceAll(tabs, "\t", " "), commas} {
		got := expectRows(t, data, table.Options{}, fivePoints)
		if expectRows(t, data, table.Options{Columns: got.schema.Selection}, fivePoints); !slices.Equal(got.schema.Columns, []string{"x", "y"}) {
			t.Errorf("%q has the columns %q", data, got.schema.Columns)
		}
	}
	expectRows(t, tabs, columns("y"), [][]float64{{2}, {4.25}, {7}, {1}, {9}})
	expectRows(t, "\"id\",\"x\"\n\"1\",7,1.5\n\"2\",8,3\n", columns("x"), [][]float64{{1.5}, {3}})
	expectRows(t, "id\tx\n1\t7\t5\n2\t7\t3\n3\t8\t1\n4\t8\t6\n5\t9\t2\n", columns("x"), [][]float64{{5}, {3}, {1}, {6}, {2}})

	for _, data := range []string{shortHeader, strings.ReplaceAll(shortHeader, ",", "\t"), "name\tx\nAnn\t1.5\t0\nBo\t2\t0\n", "fruit,x\nfig,1,5\npear,2,25\n"} {
		expectCause(t, data, table.Options{}, usage.Ambiguous, "row-names")
	}
	expectCause(t, commas, columns("y"), usage.Ambiguous, "row-names")
	o := flags("row-names", "no")
	o.Columns = []string{"price"}
	expectRows(t, shortHeader, o, [][]float64{{1.5}, {2.5}, {3.5}})
	expectRows(t, "id,x\n7,1\n", flags("row-names", "yes"), [][]float64{{1}})
}

func TestCodesAreTextAndStrayCellsAreErrors(t *testing.T) {
	withX := func(cells ...string) (data string) {
		for _, cell := range cells {
			data += cell + ",1\n"
		}
		return "c,x\n" + data
	}
	many := slices.Repeat([]string{"536365"}, 400)
	for _, cells := range [][]string{
		{"K/2 881", "4410", "5521", "PC 17", "7003"}, {"12", "a41", "b7", "9"}, {"85123A", "71053", "84406B", "84029G", "84029E", "22752"},
		append(strings.Fields("C1 C2 C3 C4 C5 C6 C7 C8"), many...), strings.Fields("250.01 V45.8 E849 F1 G2 H3 J4 K5 L6 401.9 8.5 38"),
		slices.Concat([]string{"7", "C0"}, slices.Repeat(many, 20), strings.Fields("C1 C2 C3 C4 C5 C6 C7 C8")),
	} {
		data := withX(cells...)
		if got := expectRows(t, data, table.Options{}, slices.Repeat([][]float64{{1}}, len(cells))); !got.noted(`"c" (codes such as`) {
			t.Errorf("%.40q: notes %q", data, got.schema.Notes)
		}
		expectRefusal(t, data, columns("c", "x"), "is not a number")
	}
	for _, cells := range [][]string{
		{"1", "n.d.", "3", "err", "5"}, {"1", "<5", "<10", "<2", "<7", "8"}, {"1.5", "E1", "E2", "3"}, {"7", "12 kg", "13 kg", "9"},
		{"7", "about 5", "about 6", "9"}, append([]string{"7", "E1", "E2"}, many...), slices.Concat(slices.Repeat(many, 30), []string{"PC 17", "K 2"}),
	} {
		expectCause(t, withX(cells...), table.Options{}, usage.BadFile, "missing")
	}
	expectRows(t, "K/2 881,1,2\n4410,3,4\n5521,5,7\nPC 17,8,1\n", table.Options{}, [][]float64{{1, 2}, {3, 4}, {5, 7}, {8, 1}})
	expectRows(t, `[{"c":"PC 17","x":1},{"c":"4410","x":2},{"c":"K 2","x":3}]`, table.Options{}, [][]float64{{1}, {2}, {3}})
}

// The options are those that the first release stored, and the rows those that it read.
func TestSomeReleasedDialectReadsAsTheReleaseDid(t *testing.T) {
	for _, c := range []struct {
		data    string
		columns []string
		want    [][]float64
	}{
		{strayQuotes, []string{"x", "y"}, [][]float64{{1.5, 2}, {8, 1}, {2, 9}}},
		{shortHeader, []string{"price"}, [][]float64{{2.5}, {5}, {7.5}}},
		{yearHeader, nil, [][]float64{{2021}, {-14.5}, {3.25}, {8.5}, {-2.75}}},
		{"v 0 0 1\nf 1 2 3\n", []string{"column 2", "column 3", "column 4"}, [][]float64{{0, 0, 1}, {1, 2, 3}}},
		{"1 1:1.5 2:2\n0 1:3 2:4.25\n", []string{"column 1"}, [][]float64{{1}, {0}}},
		{strings.Repeat(`{"type":"Feature","id":7,"geometry":{"type":"Point","coordinates":[1,2]}}`+"\n", 2), nil, [][]float64{{7, 1, 2}, {7, 1, 2}}},
	} {
		if !slices.ContainsFunc(table.ReleasedDialects(map[string]string{"header": "auto"}), func(dialect map[string]string) bool {
			got, err := readAll(strings.NewReader(c.data), table.Options{Columns: c.columns, Dialect: dialect}, 1)
			return err == nil && sameRows(got.rows, c.want)
		}) {
			t.Errorf("no dialect reads %q as before", c.data)
		}
	}
}

func TestErrorsHaveACauseAndAnOption(t *testing.T) {
	expectCause(t, cleanCSV, flags("decimal", "both"), usage.BadOption, "decimal")
	expectCause(t, cleanCSV, columns("x", "x"), usage.BadOption, "columns")
	expectCause(t, "x;y\n1,234;5\n", table.Options{}, usage.Ambiguous, "decimal")
	expectCause(t, strings.Repeat("[", 99), table.Options{}, usage.OverLimit, "")
	expectCause(t, "", table.Options{}, usage.BadFile, "")
	expectCause(t, "x\n1\n`header`\n", table.Options{}, usage.BadFile, "missing")
}
