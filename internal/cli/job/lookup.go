package job

import (
	"context"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/cli/sketchfile"
	"github.com/sketchproof/sketchproof/internal/cli/terminal"
	"github.com/sketchproof/sketchproof/internal/session"
	"github.com/sketchproof/sketchproof/verifier"
)

// LookUpChoices are the values of [Verify.LookUp].
var LookUpChoices = []string{"auto", "yes", "no"}

// mostLookedUp is how much data a question about a saved sketch or seal reads unasked. Those are there to spare that.
const mostLookedUp = 32 << 20

// annotate adds what the user's own files say of a result. Whatever goes wrong here leaves the verdict as it is.
func (j Verify) annotate(ctx context.Context, console *terminal.Console, source verifier.Source, result *verifier.Result) {
	if at := slices.IndexFunc(result.Notes, func(note string) bool { return strings.Contains(note, session.Dominates) }); at >= 0 {
		console.Warn("%s", result.Notes[at])
	}
	if j.LookUp == "no" || len(result.Witnesses)+len(result.Counterexample) == 0 {
		return
	}
	paths, saved := withoutMarkers(j.Sources), sketchfile.IsSketch(j.Sources[0]) || sketchfile.IsSeal(j.Sources[0])
	if saved {
		if paths = j.Prover.Datasets; j.Prover.URL != "" || len(paths) == 0 {
			paths, _ = findData(j.Sources[0], result.Asked.Files...)
		}
	}
	data, _ := contentsOf(source)
	size, err := totalSize(paths)
	switch {
	case err != nil || size <= 0 || slices.Contains(paths, standardInput):
		if j.LookUp == "yes" {
			console.Warn("no rows were looked up: that needs the data as files, beside the sketch or in the working folder")
		}
	case saved && j.LookUp != "yes" && size > mostLookedUp:
		console.Note("no rows were looked up in so large a file; `look-up=yes` reads it for them")
	default:
		err := Reading{}.read(ctx, console, paths, func(inputs []verifier.Input) error { return data.LookUp(ctx, result, inputs...) })
		if err != nil {
			console.Note("no rows were looked up: %v", err)
		}
	}
}
