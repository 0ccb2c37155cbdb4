package table

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"
)

// fuzzTable checks that a file is refused, or gives the same finite rows whole,
// in parts, and through its Selection.
func fuzzTable(f *testing.F, seeds ...string) {
	f.Helper()
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data string) {
		whole, err := readAll(strings.NewReader(data), Options{}, 1)
		if err != nil {
			return
		}
		if slices.ContainsFunc(slices.Concat(whole.rows...), func(v float64) bool { return math.IsNaN(v - v) }) {
			t.Fatalf("not finite: %v", whole.rows)
		}
		if got, err := readParts(data, Options{}, 3); !errors.Is(err, ErrNotSplittable) && (err != nil || !sameRows(got.rows, whole.rows)) {
			t.Fatalf("parts read %v, %v; want %v", got.rows, err, whole.rows)
		}
		if got, err := readAll(strings.NewReader(data), Options{Columns: whole.schema.Selection}, 1); err != nil || !sameRows(got.rows, whole.rows) {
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

// FuzzChunkEnds checks that a chunk ends after the last whole record.
func FuzzChunkEnds(f *testing.F) {
	f.Add("a,\"b\"\"\",5\" c\n# \"d\n \"e\n1,2\",3\n\"f\n", uint8(0))
	f.Add("\"a\"b\" \"c\r\nd\" 1\r", uint8(1))
	f.Fuzz(func(t *testing.T, data string, delimiter uint8) {
		s := splitter{&settings{limits: tableLimits}, ", \t"[delimiter%3]}
		text := []byte(data)[:wholeLines([]byte(data))]
		var r record
		want := 0
		for ; want < len(text); want = r.next {
			if fault := s.split(&r, text, want); fault == unclosedQuote {
				break
			} else if fault != splitOK {
				return
			}
		}
		if got := s.wholeRecords(&r, []byte(data)); got != want {
			t.Fatalf("cut at %d, want %d", got, want)
		}
	})
}

// FuzzFastPath checks that a row taken by plainRows is what anyRow makes of it.
func FuzzFastPath(f *testing.F) {
	for i, seed := range []string{"1.5,a,2,\n", " \"1\" \"b c\"  2 x\n", "1,5;\"a\"\"\";-2e3;\r\n", "1\t#\t2\t\r"} {
		f.Add(seed, uint8(i), i == 2, i == 3)
	}
	f.Fuzz(func(t *testing.T, text string, delimiter uint8, decimalComma, textFirst bool) {
		s, _ := newSettings(flags("missing", "7"), false)
		fields := []Field{{}, {}, {}, {Kind: EmptyField}}
		d := &delimited{splitter: splitter{s, ", ;\t"[delimiter%4]}, decimal: ".,"[oneIf(decimalComma)]}
		p := newRowParser(d, &sink{plan: newPlan(s, fields, []int{oneIf(textFirst)}, 2)})
		data, fast, slow := []byte(text+"\n"), make([]float64, 2), make([]float64, 2)
		next, rows := p.plainRows(data, 0, fast)
		if rows == 0 {
			return
		}
		split := p.split(&p.scratch, data, 0)
		isRow, fault := p.anyRow(data, slow)
		if split != splitOK || !isRow || fault != nil || !slices.Equal(fast, slow) || next != p.scratch.next || p.scratch.lines != 1 {
			t.Fatalf("fast %v to %d; slow %v to %d, %v", fast, next, slow, p.scratch.next, fault)
		}
	})
}
