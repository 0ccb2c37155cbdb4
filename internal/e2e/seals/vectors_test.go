package seals

import (
	"encoding/hex"
	"encoding/json"
	"flag"
	"os"
	"testing"

	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/internal/sketch"
	"github.com/sketchproof/sketchproof/verifier"
)

var update = flag.Bool("update", false, "write docs/seal-vectors.json")

const vectorsPath = "../../../docs/seal-vectors.json"

type vector struct {
	Name string `json:"name"`
	CSV  string `json:"csv"`
	// Root and Proof are in hexadecimal.
	Root  string `json:"root"`
	ID    string `json:"id"`
	Seal  string `json:"seal_file"`
	Count int64  `json:"count"`
	Proof string `json:"proof_file"`
}

func TestVectors(t *testing.T) {
	var vectors []vector
	must(0, json.Unmarshal(must(os.ReadFile(vectorsPath)), &vectors))
	for i, want := range vectors {
		pair := provertest.FromText(t, "points.csv", want.CSV)
		seal := pair.Seal(t)
		result, proof := save(t, pair, seal, verifier.Question{Kind: "count", Box: []float64{0, 2, -9, 9}})
		vectors[i] = vector{
			want.Name, want.CSV, hex.EncodeToString((*sketch.Seal)(seal).Sealed().Root), seal.Info().ID,
			string(must(seal.MarshalBinary())), *result.Answer.Count, hex.EncodeToString(proof),
		}
		if *update {
			continue
		}
		// Today's files may differ in what proves nothing, but the stored ones must hold for ever.
		stored := must(verifier.Open([]byte(want.Seal))).(*verifier.Seal)
		checked := must(verifier.Check(t.Context(), must(hex.DecodeString(want.Proof)), stored, verifier.CheckOptions{}))
		if got := vectors[i]; got.Root != want.Root || got.ID != want.ID || checked.Verdict != verifier.Verified || *checked.Answer.Count != want.Count {
			t.Errorf("%s: the ID is %s, and the stored proof is %s (%s)", want.Name, got.ID, checked.Verdict, checked.Reason)
		}
	}
	if *update {
		must(0, os.WriteFile(vectorsPath, append(must(json.MarshalIndent(vectors, "", "  ")), '\n'), 0o600))
	}
}
