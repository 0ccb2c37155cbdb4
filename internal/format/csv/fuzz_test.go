package csv

import (
	"slices"
	"testing"

	"github.com/sketchproof/sketchproof/internal/format/table"
)

// FuzzChunkEnds checks that a chunk ends after the last whole record.
func FuzzChunkEnds(f *testing.F) {
	f.Add("a,\"b\"\"\",5\" c\n# \"d\n \"e\n1,2\",3\n\"f\n", uint8(0))
	f.Add("\"a\\\"b\\\"\nc\",\"d\\\",\"e\\\"\"\n", uint8(0))
	f.Add("\"a\"b\" \"c\r\nd\" 1\r", uint8(1))
	f.Fuzz(func(t *testing.T, data string, delimiter uint8) {
		s := newSplitter(&table.Settings{Limits: table.TableLimits}, ", \t"[delimiter%3])
		text := []byte(data)[:table.WholeLines([]byte(data))]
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
		s, _ := table.NewSettings(table.Options{Dialect: map[string]string{"missing": "7"}}, false)
		fields := []table.Field{{}, {}, {}, {Kind: table.EmptyField}}
		d := &delimited{splitter: newSplitter(s, ", ;\t"[delimiter%4]), decimal: ".,"[table.OneIf(decimalComma)]}
		p := newRowParser(d, &table.Sink{Plan: table.NewPlan(s, fields, []int{table.OneIf(textFirst)}, 2)})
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
