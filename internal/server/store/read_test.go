package store

import (
	"slices"
	"testing"
	"testing/fstest"

	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

func TestANumberedFileCanBeReadAlone(t *testing.T) {
	folder := ReadOnly(fstest.MapFS{
		"set/a.csv": {Data: []byte("x\n1\nNA\n3\n")}, "set/b.csv": {}, "set/c.csv": {Data: []byte("x\n4\n5\n")},
	})
	inputs, err := folder.Locate(t.Context(), []protocol.Part{{Name: "set", Reading: protocol.Reading{LabelRows: true}}})
	if err == nil {
		err = Number(t.Context(), inputs)
	}
	if err != nil {
		t.Fatal(err)
	}
	var labels []string
	err = Read(t.Context(), inputs[2:], true, func(_ int, batch table.Batch) error {
		labels = append(labels, batch.Labels...)
		return nil
	})
	if err != nil || !slices.Equal(labels, []string{"3", "4"}) {
		t.Errorf("got %q, %v", labels, err)
	}
}
