package job

import (
	"context"

	"github.com/sketchproof/sketchproof/internal/cli/sketchfile"
	"github.com/sketchproof/sketchproof/internal/cli/terminal"
	"github.com/sketchproof/sketchproof/internal/sketch"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/verifier"
)

// Merge adds sketches of parts of a data set.
type Merge struct {
	Parts  []string
	Output string
}

// Run leaves the output as it was, unless every part fits.
func (j Merge) Run(ctx context.Context, console *terminal.Console) error {
	return sketchfile.File{Path: j.Output, Console: console}.Create(ctx, func() (verifier.Source, error) {
		parts := make([]sketch.Named, len(j.Parts))
		for i, path := range j.Parts {
			var err error
			if parts[i], err = loadPart(path, console); err != nil {
				return nil, err
			}
		}
		whole, err := sketch.Join(parts...)
		if err != nil {
			return nil, err
		}
		if len(whole.Info().Tickets) == 0 {
			console.Warn("no ticket is left in every part, so the whole has none: refill it")
		}
		return (*verifier.Sketch)(whole), nil
	})
}

func loadPart(path string, console *terminal.Console) (sketch.Named, error) {
	source, err := sketchfile.File{Path: path, Console: console}.Load()
	points, ok := source.(*verifier.Sketch)
	if err == nil && !ok {
		err = usage.Errorf(usage.BadSketch, "%s is a sketch of a matrix, and only sketches of points have parts", path)
	}
	return sketch.Named{Name: path, Points: (*sketch.Points)(points)}, err
}

// sketchLike reads a part under another sketch's secrets. It may hold deletions alone.
func (j Sketch) sketchLike(ctx context.Context, console *terminal.Console) (verifier.Source, error) {
	example, err := loadPart(j.Like, console)
	if err != nil {
		return nil, err
	}
	if sameFile(j.Like, j.Output) {
		return nil, usage.Errorf(usage.BadOption, "the part would replace %s: choose another `output`, or use `append` to add to it", j.Like)
	}
	part, err := example.Like()
	if err == nil {
		err = j.addPoints(ctx, console, (*verifier.Sketch)(part), j.Files, nil)
	}
	if err == nil {
		err = example.Fits(sketch.Named{Name: j.Files[0], Points: part})
	}
	return (*verifier.Sketch)(part), err
}
