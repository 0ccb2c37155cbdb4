package dataset

import (
	"fmt"
	"slices"
	"testing"
	"testing/fstest"

	_ "github.com/sketchproof/sketchproof/internal/format"
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

var store = fstest.MapFS{
	"k=0/set/_SUCCESS":                         {},
	"k=0/set/_n=1/a.csv":                       {Data: []byte("x\n10\n11\n")},
	"k=0/set/_n=1/a.csv.sha256":                {Data: []byte("1 2\n")},
	"k=0/set/_n=2/empty.csv":                   {},
	"k=0/set/_n=3/stored.csv":                  {Data: []byte("x,_n\n12,30\n")},
	"k=0/set/_n=4_$folder$":                    {Data: []byte("1\n")},
	"k=0/set/_n=5/secret.sketch":               {Data: []byte("1\n")},
	"k=0/set/_n=6/z.csv":                       {Data: []byte("x\n13\n")},
	"k=0/set/_n=__HIVE_DEFAULT_PARTITION__/a":  {Data: []byte("x\n14\n")},
	"k=0/set/outside/the/folders/of/keys.json": {Data: []byte(`{"x":15}`)},
}

func copiesOf(t *testing.T, part protocol.Part) []Copy {
	files, err := List(store, "k=0/set")
	if err != nil || len(files) != 6 {
		t.Fatalf("%d files, %v", len(files), err)
	}
	return Copies(files, part, false)
}

func collect(rows *[]string) func(int, int, table.Batch) error {
	return func(_, columns int, b table.Batch) error {
		for i, label := range b.Labels {
			*rows = append(*rows, fmt.Sprint(label, b.Values[i*columns:][:columns]))
		}
		return nil
	}
}

func TestKeysAreColumnsAndRowsAreNumberedOn(t *testing.T) {
	part := protocol.Part{Columns: []string{"_n", "x"}, FirstRow: 5, Reading: protocol.Reading{Where: []string{"_n!=1"}, LabelRows: true}}
	var rows []string
	if err := Each(t.Context(), copiesOf(t, part), 1, collect(&rows)); err != nil || !slices.Equal(rows, []string{"7[30 12]", "8[6 13]"}) {
		t.Errorf("got %q, %v", rows, err)
	}
}

func TestAPreviewShowsTheKeysOfTheFirstPartWithRows(t *testing.T) {
	folder := fstest.MapFS{"k=1/a.csv": {}, "k=2/a.csv": {Data: []byte("x\n7\n")}}
	if schema, err := Preview("set", folder, table.Options{}); err != nil || fmt.Sprint(schema.Columns, schema.Preview) != "[x k] [[7 2]]" {
		t.Errorf("got %+v, %v", schema, err)
	}
}

func TestEachFileReadsAloneAsItDoesWithTheOthers(t *testing.T) {
	copies := copiesOf(t, protocol.Part{Reading: protocol.Reading{Where: []string{"x!=12"}, Label: "_n"}})
	var rows []string
	for _, c := range slices.Backward(copies) {
		if _, err := c.Each(t.Context(), 1, collect(&rows)); err != nil {
			t.Fatal(err)
		}
	}
	// A request that names no columns gets no key among them.
	if want := []string{"[15]", "[14]", "6[13]", "1[10]", "1[11]"}; !slices.Equal(rows, want) {
		t.Errorf("got %q", rows)
	}
}
