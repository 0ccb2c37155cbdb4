package plot

import (
	"slices"
	"testing"

	"github.com/sketchproof/sketchproof/internal/present"
)

func TestNamesStandForOrdinals(t *testing.T) {
	got := ticks(present.Axis{Ordinals: -3, Names: []string{"age", "height", "mass"}}, -3.8, -0.2, 30)
	if want := []tick{{-3, "mass"}, {-2, "height"}, {-1, "age"}}; !slices.Equal(got, want) {
		t.Fatalf("got %v", got)
	}
}
