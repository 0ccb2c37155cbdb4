package samples

import (
	"bytes"
	"maps"
	"slices"
	"testing"
	"testing/fstest"
)

func TestBuiltPageGivesItsDataFiles(t *testing.T) {
	files, err := Load(fstest.MapFS{
		"samples/index.json": {}, "samples/a.csv": {}, "samples/a.csv.gz": {}, "samples/a.csv.br": {}, "samples/b.csv.gz": {},
	})
	if got := slices.Sorted(maps.Keys(files)); err != nil || !slices.Equal(got, []string{"a.csv", "b.csv.gz"}) {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestUnbuiltPageGivesTheSameTablesEachTime(t *testing.T) {
	files, err := Load(fstest.MapFS{})
	if err != nil || len(files) == 0 || !maps.EqualFunc(files, generate(), bytes.Equal) {
		t.Errorf("%d files, which differ from a second set; error %v", len(files), err)
	}
}
