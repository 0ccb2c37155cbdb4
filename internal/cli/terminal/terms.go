package terminal

import (
	"os"
	"strings"

	"github.com/sketchproof/sketchproof/internal/usage"
)

// Word names the options in a message as flags. The Python package runs the command, and asks for keywords.
func Word(message string) string {
	if os.Getenv("SKETCHPROOF_TERMS") == "python" {
		return usage.Terms(usage.Keyword).Word(message)
	}
	return usage.Terms(flag).Word(message)
}

func flag(option, value string) string {
	dashes := "--"
	if len(option) == 1 {
		dashes = "-"
	}
	return strings.TrimSpace(dashes + option + " " + value)
}
