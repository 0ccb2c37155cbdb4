package all

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/ipc"
	"github.com/apache/arrow-go/v18/arrow/memory"
	"github.com/parquet-go/parquet-go"

	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

type town struct {
	X     float64   `parquet:"x"`
	State *string   `parquet:"state,optional,dict"`
	ID    int64     `parquet:"id"`
	Day   int32     `parquet:"day,date"`
	Big   bool      `parquet:"big"`
	Place []float64 `parquet:"place,list"`
}

// towns returns one table as Parquet, as Arrow and as JSON Lines.
func towns(t *testing.T) map[string][]byte {
	var stored, batches, lines bytes.Buffer
	w := parquet.NewGenericWriter[town](&stored, parquet.MaxRowsPerRowGroup(700), parquet.PageBufferSize(512))
	for i := range 3000 {
		row, state := town{X: float64(i), ID: 1<<53 + int64(i), Day: int32(i % 2), Big: i%5 == 0, Place: []float64{0, float64(i % 7)}}, "null"
		if i%3 != 0 {
			row.State = new([]string{1: "CA", 2: "Québec"}[i%3])
			state = `"` + *row.State + `"`
		}
		if _, err := w.Write([]town{row}); err != nil {
			t.Fatal(err)
		}
		fmt.Fprintf(&lines, `{"x":%d,"state":%s,"id":%d,"day":"1970-01-0%d","big":%v,"place":[0,%d]}`+"\n", i, state, row.ID, 1+row.Day, row.Big, i%7)
	}
	schema := arrow.NewSchema([]arrow.Field{
		{Name: "x", Type: arrow.PrimitiveTypes.Float64},
		{Name: "state", Type: &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: arrow.BinaryTypes.String}, Nullable: true},
		{Name: "id", Type: arrow.PrimitiveTypes.Int64},
		{Name: "day", Type: arrow.FixedWidthTypes.Date32},
		{Name: "big", Type: arrow.FixedWidthTypes.Boolean},
		{Name: "place", Type: arrow.ListOf(arrow.PrimitiveTypes.Float64)},
	}, nil)
	batch, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, bytes.NewReader(lines.Bytes()), array.WithMultipleDocs())
	if err != nil {
		t.Fatal(err)
	}
	if stream := ipc.NewWriter(&batches, ipc.WithSchema(schema)); stream.Write(batch) != nil || stream.Close() != nil || w.Close() != nil {
		t.Fatal("cannot write the files")
	}
	return map[string][]byte{"parquet": stored.Bytes(), "arrow": batches.Bytes(), "json": lines.Bytes()}
}

func labelled(t *testing.T, data []byte, reading protocol.Reading, parts int) (rows []string, err error) {
	for part := 0; part < parts && err == nil; part++ {
		var r *table.Reader
		if r, err = table.Open("f", bytes.NewReader(data), table.Options{Columns: []string{"x"}, Reading: reading}); err == nil {
			_, err = r.EachInPart(t.Context(), part, parts, func(b table.Batch) error {
				for i, x := range b.Values {
					rows = append(rows, fmt.Sprint(x, " ", b.Labels[i]))
				}
				return nil
			})
		}
	}
	return rows, err
}

func TestColumnarFilesAreFilteredAndLabelledAsTextIs(t *testing.T) {
	files := towns(t)
	for _, c := range []struct {
		reading protocol.Reading
		first   string
	}{
		{protocol.Reading{Label: "id", Where: []string{"state=CA"}}, "1 9007199254740993"},
		{protocol.Reading{Label: "state", Where: []string{"x>=2", "place.2<3"}}, "2 Québec"},
		{protocol.Reading{Label: "day", Where: []string{"state=", "big=true", "x!=0"}}, "15 1970-01-02"},
		{protocol.Reading{Label: "big", Where: []string{"id=9007199254741993"}}, "1001 false"},
		{protocol.Reading{LabelRows: true, Where: []string{"day=1970-01-02", "x>2000"}}, "2001 2001"},
	} {
		want, err := labelled(t, files["json"], c.reading, 1)
		if err != nil || want[0] != c.first {
			t.Fatalf("%+v: %.1q, %v", c.reading, want, err)
		}
		for name, data := range files {
			for _, parts := range []int{1, 3 - 2*table.OneIf(c.reading.LabelRows)} {
				if got, err := labelled(t, data, c.reading, parts); err != nil || !slices.Equal(got, want) {
					t.Errorf("%s in %d, %+v: %d rows of %d, %v", name, parts, c.reading, len(got), len(want), err)
				}
			}
		}
	}
}
