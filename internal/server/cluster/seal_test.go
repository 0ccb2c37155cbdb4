package cluster

import (
	"testing"

	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/store"
	"github.com/sketchproof/sketchproof/verifier"
)

func TestWorkersChangeNoSeal(t *testing.T) {
	table, ids := withDeletions(t), map[string]bool{}
	for _, workers := range []int{1, 3} {
		c, carrier := table.cluster(t, workers, t.TempDir())
		data := table.serve(t, c.Index)
		options := verifier.Options{Dial: store.Dial(prove.Config{Data: data}), Datasets: []string{"set"}}
		sketch, err := verifier.Open(table.sketch)
		must(t, err)
		seal, result, err := sketch.(*verifier.Sketch).Seal(t.Context(), options)
		if must(t, err); seal == nil {
			t.Fatal(result.Reason)
		}
		ids[seal.Info().ID] = true
		for _, q := range questions {
			want, placed := table.ask(t, data, q), carrier.ops["Place"]
			got, err := verifier.Verify(t.Context(), q, options, seal)
			must(t, err)
			if wantSame(t, q, got, want); q.Kind == "count" && carrier.ops["Place"] != placed {
				t.Error("a sealed count prepares the shards for a pass")
			}
		}
	}
	if len(ids) != 1 {
		t.Errorf("the IDs are %v", ids)
	}
}
