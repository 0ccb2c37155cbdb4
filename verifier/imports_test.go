//go:build !wasm

package verifier

import (
	"os/exec"
	"strings"
	"testing"
)

func TestTrustedCodeNeverImportsTheServer(t *testing.T) {
	out, err := exec.CommandContext(t.Context(), "go", "list", "-deps", "./...", "../shared/...", "../internal/core/... ./internal/format/...").Output()
	if err != nil || !strings.Contains(string(out), "shared/protocol") {
		t.Fatal(err, string(out))
	}
	for path := range strings.Lines(string(out)) {
		if strings.HasPrefix(path, "github.com/sketchproof/") && strings.Contains(path, "/server/") {
			t.Errorf("the verifier depends on %s", path)
		}
	}
}
