package format

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"github.com/sketchproof/sketchproof/internal/format/table"
)

const cleanCSV = "x,y\n1.5,-2\n1234.25,4\n5,6.5\n"

var cleanRows = [][]float64{{1.5, -2}, {1234.25, 4}, {5, 6.5}}

func utf16(order unicode.Endianness, bom unicode.BOMPolicy) string {
	text, _ := unicode.UTF16(order, bom).NewEncoder().String(cleanCSV)
	return text
}

var namedForms = map[string]string{
	"clean":               cleanCSV,
	"byte-order mark":     "\ufeff" + cleanCSV,
	"UTF-16":              utf16(unicode.LittleEndian, unicode.UseBOM),
	"UTF-16 big-endian":   utf16(unicode.BigEndian, unicode.UseBOM),
	"UTF-16 unmarked":     utf16(unicode.LittleEndian, unicode.IgnoreBOM),
	"legacy code page":    "lieu-\xe9;x;y\nS\xe8te;1,5;-2\nN\xeemes;1\xa0234,25;4\n\xc9vry;5;6,5\n",
	"CRLF":                strings.ReplaceAll(cleanCSV, "\n", "\r\n"),
	"CR":                  strings.ReplaceAll(cleanCSV, "\n", "\r"),
	"mixed line endings":  "x,y\r\r\n1.5,-2\n1234.25,4\r5,6.5\r\n\x1a",
	"no final newline":    strings.TrimSpace(cleanCSV),
	"tabs":                strings.ReplaceAll(cleanCSV, ",", "\t"),
	"pipes":               strings.ReplaceAll(cleanCSV, ",", "|"),
	"semicolons":          strings.ReplaceAll(cleanCSV, ",", ";"),
	"aligned":             "      x     y\n    1.5    -2 \n1234.25 \t 4\n      5   6.5\n",
	"aligned with tabs":   "x y\n1.5\t\t-2\n1234.25 4\n5  6.5\n",
	"decimal commas":      "x;y\n1,5;-2\n1.234,25;4\n5;6,5\n",
	"quoted commas":       "x,y\n\"1,5\",-2\n\"1234,25\",4\n5,\"6,5\"\n",
	"spaces and commas":   "x y\n1,5 -2\n1234,25 4\n5 6,5\n",
	"sep line":            "sep=;\nx;y\n1.5;-2\n1234.25;4\n5;6.5\n",
	"quoted":              "\"x\",\"y\"\n\"1.5\",\"-2\"\n\"1,234.25\",\"4\"\n\"5\",\"6.5\"\n",
	"padded":              " x , y \n 1.5 , −2\n1234.25, +4 \n\"5\" , 65e-1\n",
	"empty rows":          "\n\nx,y\n\n1.5,-2\n,\n1234.25,4\n   \n5,6.5\n\n\n",
	"comments":            "# it's \"raw\nx,y\n1.5,-2\n#7,8\n1234.25,4\n  # \"more\n5,6.5\n",
	"header in a comment": "# x,y\n1.5,-2\n1234.25,4\n5,6.5\n",
	"Markdown fence":      "```csv\n" + cleanCSV + "```\n",
	"title":               "Survey of 2024\n" + cleanCSV,
	"title with commas":   "Points, north, 2024\n" + cleanCSV,
	"padded title":        "Survey,\n,\n" + cleanCSV,
	"export details":      "Exported by,Ann\nRows,3\n\n" + cleanCSV,
	"other letter case":   "X,Y" + cleanCSV[3:],
	"trailing delimiter":  "x,y,\n1.5,-2,\n1234.25,4,\n5,6.5,\n",
	"trailing, in rows":   "x,y\n1.5,-2,\n1234.25,4,\n5,6.5,\n",
	"text columns":        "name,x,note,y\n\"a,\"\"b\"\"\",1.5,\"two\n9,9,9,9\",-2\n5\" nail,1234.25,,4\n\"Big\" Joe,5,c d,6.5\n",
	"pandas index":        ",x,y\n0,1.5,-2\n1,1234.25,4\n2,5,6.5\n",
	"pandas index, again": "Unnamed: 0,x,y\n7,1.5,-2\n1,1234.25,4\n2,5,6.5\n",
	"R write.csv":         "\"\",\"x\",\"y\"\n\"1\",1.5,-2\n\"2\",1234.25,4\n\"3\",5,6.5\n",
	"R write.table":       "\"x\" \"y\"\n\"1\" 1.5 -2\n\"2\" 1234.25 4\n\"3\" 5 6.5\n",
	"R without quotes":    "x\ty\n1\t1.5\t-2\n2\t1234.25\t4\n3\t5\t6.5\n",
	"empty column":        "x,z,y\n1.5,,-2\n1234.25,NA,4\n5,,6.5\n",
}

func TestFormsReadLikeTheCleanFile(t *testing.T) {
	for name, data := range namedForms {
		t.Run(name, func(t *testing.T) {
			got := expectRows(t, data, table.Options{}, cleanRows)
			if got.stats != (table.Stats{Rows: 3}) || !strings.EqualFold(strings.Join(got.schema.Columns, ","), "x,y") {
				t.Errorf("got %+v in columns %q", got.stats, got.schema.Columns)
			}
			expectRows(t, data, columns("y", "x"), [][]float64{{-2, 1.5}, {4, 1234.25}, {6.5, 5}})
			expectRows(t, data, table.Options{Columns: got.schema.Selection}, cleanRows)
		})
	}
}

func TestFormsWithoutNames(t *testing.T) {
	for name, data := range map[string]string{
		"commas":         cleanCSV[4:],
		"decimal commas": "1,5;-2\n1234,25;4\n5;6,5\n",
		"xyz":            "# my points\n1.5 -2\n1234.25 4\n5 6.5\n",
		"title":          "Three of my points\n1.5 -2\n1234.25 4\n5 6.5\n",
		"labels":         "1.5,-2,a\n1234.25,4,b\n5,6.5,c\n",
	} {
		t.Run(name, func(t *testing.T) {
			if got := expectRows(t, data, table.Options{}, cleanRows).schema.Columns; !slices.Equal(got, []string{"column 1", "column 2"}) {
				t.Errorf("columns %q", got)
			}
		})
	}
}

func TestSmallFiles(t *testing.T) {
	for data, want := range map[string][][]float64{
		"7": {{7}}, "x\n7\n": {{7}}, "1,2": {{1, 2}}, "0,1\n1,0\n": {{0, 1}, {1, 0}}, "1,234\n5,678\n": {{1, 234}, {5, 678}},
		"0,1,2\n3,4,5\n": {{0, 1, 2}, {3, 4, 5}}, "1,\n2,3\n": {{2, 3}}, "PAR1,PAR2\n1,2\n": {{1, 2}}, "[x],[y]\n1,2\n": {{1, 2}},
		"full name,x\nApollo 11,1\nApollo 12,2\n": {{1}, {2}}, "n x y\na 1,5 2\nb 3,5 4\n": {{1.5, 2}, {3.5, 4}},
		"id,0,1\n5,0.5,2\n": {{5, 0.5, 2}}, ",0,1\n0,0.5,2\n1,3,4\n": {{0.5, 2}, {3, 4}}, "x,y\n#N/A,1\n2,3\n": {{2, 3}},
		"12,345 678,9\n22,345 178,5\n": {{12.345, 678.9}, {22.345, 178.5}}, "a,b\n12 Main St 5,1\n7 High St 6,2\n": {{1}, {2}},
	} {
		t.Run(data, func(t *testing.T) { expectRows(t, data, table.Options{}, want) })
	}
}

// Each file is refused with a flag's name, and that flag makes it read.
func TestAmbiguityNamesItsFlag(t *testing.T) {
	fractions := strings.Repeat("0.5,1.5\n", 5)
	for _, c := range []struct {
		data, flag, value string
		first             []float64
	}{
		{"x;y\n1,234;5\n", "decimal", "comma", []float64{1.234, 5}},
		{"x,y\n\"1,234\",5\n", "decimal", "point", []float64{1234, 5}},
		{"x;y\n1.234;5\n", "decimal", "comma", []float64{1234, 5}},
		{"x\n1,5\n2,25\n", "delimiter", "tab", []float64{1.5}},
		{"x\n1 500\n2 250\n", "delimiter", "space", []float64{1, 500}},
		{"Apollo 11,1\nApollo 12,2\n", "delimiter", "comma", []float64{1}},
		{"a 1,5 2,5\nb 3,5 4,5\n", "delimiter", "space", []float64{1.5, 2.5}},
		{"x,y\n1,2\n\nx,y,z\n3,4,5\n6,7,8\n", "skip-lines", "3", []float64{3, 4, 5}},
		{"0,1\n" + fractions, "header", "yes", []float64{0.5, 1.5}},
		{"0,1\n" + fractions, "header", "no", []float64{0, 1}},
		{"country,2019,2020\nChad,3,4\n", "header", "yes", []float64{3, 4}},
		{"x,7\n1,2\n3,4\n", "header", "yes", []float64{1, 2}},
		{"x,y\ncm,kg\n1,2\n3,4\n", "skip-lines", "2", []float64{1, 2}},
		{"colour,x\n#ff0000,1\nred,2\n", "comments", "no", []float64{1}},
		{"colour,x\n#ff0000,1\nred,2\n", "comments", "yes", []float64{2}},
		{"colour,x\n#ff0000,1\n", "comments", "no", []float64{1}},
		{"x,y\n1,2\n3\n4,5\n", "short-rows", "missing", []float64{1, 2}},
		{"x\n9007199254740993\n", "big-integers", "round", []float64{1 << 53}},
		{"x,y\n1,-\n2,3\n", "missing", "-", []float64{2, 3}},
		{"x,y\n1,inf\n2,3\n", "missing", "+Inf", []float64{2, 3}},
	} {
		t.Run(c.data, func(t *testing.T) {
			expectRefusal(t, c.data, table.Options{}, "`"+c.flag)
			if got, err := readAll(strings.NewReader(c.data), flags(c.flag, c.value), 1); err != nil || !slices.Equal(got.rows[0], c.first) {
				t.Errorf("with the flag, got %v, %v", got.rows, err)
			}
		})
	}
}

func TestAssumptionsAreReported(t *testing.T) {
	for data, note := range map[string]string{
		"x,price\n1,$5\n":                 `not numeric: "price" ("$5")`,
		"x,z\n1,\n":                       `empty: "z"`,
		",x\n0,1\n":                       "row index",
		"Survey\nx,y\n1,2\n":              `ignored 1 line above the table, starting with "Survey"`,
		"x,y\n1,2\n3,4":                   "cut short",
		"name,x\na,1\nb,2\nTotal,3\n":     "summary",
		"Rome,10,20\nOslo,7,3\n":          "`header=yes`",
		"x;y\n1.234;0,5\n":                `read "1.234" in column 1 ("x") as 1234`,
		"h\xf6he\n1\n":                    "`encoding`",
		"[1,2,3]":                         "one column",
		"1,2\n,\n" + cleanCSV[4:] + "1,2": "cut short",
	} {
		if got, err := readAll(strings.NewReader(data), table.Options{}, 1); err != nil || !got.noted(note) {
			t.Errorf("%q: notes %q, %v; want %q", data, got.schema.Notes, err, note)
		}
	}
	if got := expectRows(t, cleanCSV, table.Options{}, cleanRows); len(got.schema.Notes) > 0 {
		t.Errorf("a clean file has notes %q", got.schema.Notes)
	}
}

func TestEachFaultHasItsOwnMessage(t *testing.T) {
	for _, c := range []struct {
		data string
		o    table.Options
		want string
	}{
		{"", table.Options{}, "data: the file is empty"},
		{"\ufeff \n\n", table.Options{}, "the file is empty"},
		{"x,y\n", table.Options{}, "a heading and no rows"},
		{"name,city\nAnn,Rome\nBo,Oslo\n", table.Options{}, "the file has no numbers"},
		{cleanCSV, columns("z"), `there is no column "z"; the columns are "x", "y"`},
		{cleanCSV, columns("2-3"), "numbered from 1 to 2"},
		{cleanCSV, columns("x", "1"), "twice"},
		{"a,a\n1,2\n", columns("a"), "both named"},
		{"x,y\n1,2\n3,-inf\n", table.Options{}, `data, line 3, column 2 ("y"): the value is infinite`},
		{"x,y\n1,1e999\n", table.Options{}, "infinite"},
		{"x,y\n1,abc\n3,4\n", table.Options{}, `line 2, column 2 ("y"): "abc" is not a number`},
		{"1,2.O\n3,4\n5,6\n", table.Options{}, "line 1: this row has both text and numbers"},
		{"x,y\n1,(2.5)\n3,(4)\n", table.Options{}, `line 2, column 2 ("y"): "(2.5)" may be a negative number`},
		{"1.5,a\nb,2\nc,3\nd,4\n", table.Options{}, "line 1: this row has both text and numbers"},
		{"x;y\n1,5;2,5\n3.5;4,5\n", table.Options{}, `line 3, column 1 ("x"): "3.5" has a decimal point`},
		{"x,y\n1,2\n3,4,5\n6,7\n", table.Options{}, "line 3: the row has 3 cells"},
		{"x,y\n1,2,3\n4,5,6\n", table.Options{}, "line 2: the row has 3 cells"},
		{"x,y,z\n1,2\n3,4\n", table.Options{}, "line 2: the row has 2 cells"},
		{"3\n1 2\n3 4\n5 6\n", table.Options{}, "`skip-lines=1`"},
		{"x,y\n1,2\n3,\"4", table.Options{}, "line 3: a quote opens here and is never closed"},
		{"n,x\na,0\n\"b,1\n\"c,2\n", table.Options{}, "line 3: a quote opens here and closes in the middle"},
		{"x,y\n1,\n,2\n", table.Options{}, "every row has a missing value"},
		{"x,w\n1,0.5\n", table.Options{Weight: "w"}, `line 2, column 2 ("w"): the weight 0.5`},
		{"w\n1\n", table.Options{Weight: "w"}, "no coordinates"},
		{cleanCSV, table.Options{Weight: "w"}, `no column "w"`},
		{gzipped(cleanCSV)[:30], table.Options{}, "truncated"},
		{"PK\x03\x04\x14\x00[Content_Types].xml", table.Options{}, "zip"},
		{"\x00\x01\x02\x03\x04\x05\x89", table.Options{}, "not a data file"},
		{"%%MatrixMarket matrix array real general\n1 1\n1\n", table.Options{}, "Matrix Market"},
		{cleanCSV, flags("decimal", "both"), "`decimal` takes one of point, comma"},
		{"x\n1\n\x1b[31m\n", table.Options{}, `"\x1b[31m"`},
	} {
		t.Run(c.want, func(t *testing.T) { expectRefusal(t, c.data, c.o, c.want) })
	}
}

func TestFilesWithoutRowsCanBeToldFromFaults(t *testing.T) {
	for data, want := range map[string]bool{"": true, "x,y\n": true, "[]": true, "x,y\n1,\n,2\n": false, "a,b\nc,d\n": false} {
		if _, err := readAll(strings.NewReader(data), table.Options{}, 1); err == nil || errors.Is(err, table.ErrNoRows) != want {
			t.Errorf("%q: got %v", data, err)
		}
	}
}

func TestMissingValuesAndWeights(t *testing.T) {
	data := "x,w,y\n1,2,3\nNA,1,1\n4,-1,5\n6,,7\n8,3.0,-999\n"
	o := flags("missing", "-999")
	o.Weight = "W"
	got := expectRows(t, data, o, [][]float64{{1, 3, 2}, {4, 5, -1}})
	if got.stats != (table.Stats{Rows: 2, Skipped: 3}) || got.schema.Weight != "w" {
		t.Errorf("got %+v with weight %q", got.stats, got.schema.Weight)
	}
	expectRows(t, cleanCSV, table.Options{Weight: "w", OptionalWeight: true}, cleanRows)
}

func TestChoosingColumns(t *testing.T) {
	expectRows(t, "a,b,c,d\n1,2,3,4\n", columns("4", "2-3", "column 1"), [][]float64{{4, 2, 3, 1}})
	expectRows(t, "a;b\n1,234;2\n", columns("b"), [][]float64{{2}})
	expectRows(t, "a,A\n1,2\n", columns("A"), [][]float64{{2}})
	expectRows(t, "h\xf6he,b\n1,2\n", columns("HÖHE"), [][]float64{{1}})
	expectRows(t, "# x y\n1 2\n", columns("y"), [][]float64{{2}})
	if got := expectRows(t, "id,0,1\n7,8,9\n", columns("1"), [][]float64{{9}}); !got.noted(`"column 1"`) {
		t.Errorf("notes %q", got.schema.Notes)
	}
	awkward := "a,a,column 2,\n1,2,3,4\n"
	got := expectRows(t, awkward, table.Options{}, [][]float64{{1, 2, 3, 4}})
	expectRows(t, awkward, table.Options{Columns: got.schema.Selection}, got.rows)
}

func TestPreviewNeedsNoNumbers(t *testing.T) {
	s, err := table.Preview("data", strings.NewReader("name,city\nAnn,\"Rome \"\"RM\"\"\"\n"), table.Options{})
	if err != nil || !slices.Equal(s.All, []table.Column{{Name: "name"}, {Name: "city"}}) || !slices.Equal(s.Preview[0], []string{"Ann", `Rome "RM"`}) {
		t.Errorf("got %+v, %v", s, err)
	}
}
