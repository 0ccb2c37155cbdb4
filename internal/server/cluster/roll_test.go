package cluster

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/sketchproof/sketchproof/internal/server/store"
	"github.com/sketchproof/sketchproof/verifier"
)

func TestLabelledRowsAreSharedAndSurviveALoss(t *testing.T) {
	d := newTable(t, randomRows(1, 200, 1), randomRows(1, 50, 2))
	sketch, err := verifier.NewSketch(verifier.SketchOptions{Tickets: 1})
	must(t, err)
	_, err = sketch.Read(t.Context(), verifier.Input{Name: "set", Folder: os.DirFS(filepath.Join(d.dir, "set")), Weight: "n", LabelRows: true})
	must(t, err)
	d.sketch, err = sketch.MarshalBinary()
	must(t, err)
	alone := d.serve(t, store.InMemory)
	c, carrier := d.cluster(t, 3, "")
	spread := d.serve(t, c.Index)
	for _, q := range []verifier.Question{{Kind: "ball", Via: "roll"}, {Kind: "kmeans", K: 2, Via: "roll"}, {Kind: "nearest", K: 9, At: []float64{30, 0}}} {
		want := d.ask(t, alone, q)
		for call := 1; ; call += 1 + call/8 {
			carrier.loseAt(call)
			if wantSame(t, []any{q, call}, d.ask(t, spread, q), want); !carrier.loseAt(0) {
				break
			}
		}
	}
	for worker, s := range c.Stats() {
		if s.Rows < 50 || s.Rows > 120 {
			t.Errorf("worker %d holds %d of the 250 rows", worker, s.Rows)
		}
	}
}
