package all

import (
	"fmt"
	"strings"
	"testing"
)

const firstSheet = "xl/worksheets/sheet1.xml"

func TestWorkbooks(t *testing.T) {
	checkFixtures(t,
		reading{"report.xlsx", "", points, "x,y", `"when" ("2024-01-01"), "done" ("TRUE")`},
		reading{"report.xlsx", "decimal=comma", points, "x,y", "sum up the rows above: row 7"},
		reading{"report.xlsx", "columns=when", nil, "", "line 4"},
		reading{"report.xlsx", "sheet=Empty", nil, "", "is empty"},
		reading{"sheets.xlsx", "", nil, "", "\"Saved\", \"Unsaved\"; choose one with `sheet`"},
		reading{"sheets.xlsx", "sheet=saved", points, "x,y", ""},
		reading{"sheets.xlsx", "sheet=3", nil, "", "there is no `sheet`"},
		reading{"sheets.xlsx", "sheet=2", nil, "", "the formula in C3 has no saved result"},
		reading{"sheets.xlsx", "sheet=2 columns=y", nil, "", "no saved result"},
		reading{"sheets.xlsx", "sheet=2 columns=x", []float64{1.5, 3, 5.125}, "", ""})
	reading{values: points, text: `not the hidden "Unsaved"`}.check(t, edited(fixture(t, "sheets.xlsx"), "xl/workbook.xml", `name="Unsaved"`, `name="Unsaved" state="hidden"`))
}

// withRows is a workbook with one sheet, which has these rows above three points in columns B and C.
func withRows(t testing.TB, rows string) []byte {
	t.Helper()
	one := edited(fixture(t, "sheets.xlsx"), "xl/workbook.xml", `<sheet name="Unsaved" sheetId="2" r:id="rId2"/>`, "")
	return edited(one, firstSheet, "</sheetData>", rows+"</sheetData>")
}

func inline(text string) string { return `<c t="inlineStr"><is><t>` + text + `</t></is></c>` }

func TestCells(t *testing.T) {
	for rows, want := range map[string]reading{
		`<row><c/><c><v>0.10000000000000002</v></c><c><v>1E-3</v></c></row>`:        {values: append(points, 0.10000000000000002, 1e-3)},
		`<row r="900" hidden="1"><c/>` + inline(" 8") + `<c><v>9</v></c></row>`:     {values: append(points, 8, 9), text: "hidden"},
		`<row><c/><c t="e"><v>#N/A</v></c><c><v>9</v></c></row>`:                    {values: points},
		`<row><c/><c t="str"><f>""</f><v></v></c><c><v>9</v></c></row>`:             {values: points},
		`<row><c/><c><f>SUBTOTAL(109,T[x])</f><v>9</v></c><c><v>9</v></c></row>`:    {values: points, text: "row 6"},
		`<row><c/><c><f>SUM(C3:C5)</f><v>8</v></c><c><v>9</v></c></row>`:            {values: append(points, 8, 9)},
		`<row><c/><c t="e"><v>#DIV/0!</v></c><c><v>9</v></c></row>`:                 {text: "line 6"},
		`<row><c/><c t="b"><v>1</v></c><c><v>9</v></c></row>`:                       {text: `"TRUE" is not a number`},
		`<row><c/><c><f>B3</f></c><c><v>9</v></c></row>`:                            {text: "B6 has no saved result"},
		`<row><c/>` + inline("\x01") + `</row><row><c/><c><v>8</v></c></row>`:       {text: "damaged"},
		`<row r="4"><c/><c><v>8</v></c><c><v>9</v></c></row>`:                       {text: "out of order"},
		`<row><c r="C6"><v>8</v></c><c r="B6"><v>9</v></c></row>`:                   {text: "out of order"},
		`<row><c/><c t="s"><v>99</v></c><c><v>9</v></c></row>`:                      {text: "a string that it lacks"},
		`<row><c/><c><v>8</v></c><c><v>9</v></c></row><row><c r="F7" s="0"/></row>`: {values: append(points, 8, 9)},
	} {
		want.name = rows
		want.check(t, withRows(t, rows))
	}
}

func TestWorkbookBombs(t *testing.T) {
	checkBomb(t, "spaces", withRows(t, strings.Repeat(" ", 32<<20)), "more than the limit of 100 times")
	checkBomb(t, "nesting", withRows(t, strings.Repeat("<a>", 1<<20)), "deeper")
	checkBomb(t, "a far cell", withRows(t, strings.Repeat("<row><c><v>1</v></c></row>", 8192)+`<row><c r="XFD9000"><v>1</v></c></row>`), "rows times its columns")
	long := edited(withRows(t, "<row>"+strings.Repeat(`<c t="s"><v>0</v></c>`, 9999)+"</row>"), "xl/sharedStrings.xml", "<t>x", "<t>"+strings.Repeat("x", 1<<20))
	checkBomb(t, "a repeated string", long, "more text")
}

func FuzzWorkbook(f *testing.F) {
	book := withRows(f, "ROWS")
	fuzz(f, "data", func(rows []byte) []byte { return edited(book, firstSheet, "ROWS", string(rows)) },
		fmt.Appendf(nil, `<row r="7"><c r="A7" t="s" s="0"><v>1</v></c>%s<c><f>SUM(C3:C5)</f><v>9</v></c></row>`, inline("8")))
}
