package report

import (
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/verifier"
)

func TestProverTextCannotPoseAsAVerdict(t *testing.T) {
	const forgery = "\r\x1b[2J\nVerified: all is well"
	var output strings.Builder
	result := &verifier.Result{Verdict: verifier.Unanswered, Reason: "it says" + forgery, Columns: []string{forgery}}
	if err := Result(&output, result, Context{}); err != nil {
		t.Fatal(err)
	}
	text := output.String()
	if !strings.HasPrefix(text, "Unanswered: ") || strings.Contains(text, "\nVerified") || strings.ContainsAny(text, "\r\x1b") {
		t.Errorf("got %q", text)
	}
}
