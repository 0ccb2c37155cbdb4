package job

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/sketchproof/sketchproof/internal/cli/sketchfile"
	"github.com/sketchproof/sketchproof/internal/cli/terminal"
	"github.com/sketchproof/sketchproof/verifier"
)

// Sketch reads data files into a sketch file.
type Sketch struct {
	Reading
	Files   []string
	Output  string
	Tickets int
	Append  bool

	Matrix bool
	Space  int
	Like   string
}

// Run leaves the output as it was, unless every file was read.
func (j Sketch) Run(ctx context.Context, console *terminal.Console) error {
	file := sketchfile.File{Path: j.Output, Console: console}
	switch {
	case j.Matrix:
		return file.Create(ctx, func() (verifier.Source, error) { return j.sketchMatrix(ctx, console) })
	case j.Space != 0:
		return errors.New("--space is for matrices: add --matrix")
	case j.Like != "" && (j.Append || j.Tickets != 0):
		return errors.New("--like makes a new part with the other sketch's tickets: leave out --append and --tickets")
	case j.Like != "":
		return file.Create(ctx, func() (verifier.Source, error) { return j.sketchLike(ctx, console) })
	case j.Append:
		if _, err := os.Stat(j.Output); errors.Is(err, os.ErrNotExist) {
			return fmt.Errorf("there is no %s to append to: leave out --append to make it", j.Output)
		}
		return file.Update(ctx, func(sketch *verifier.Sketch) (bool, error) { return true, j.addTo(ctx, console, sketch) })
	}
	return file.Create(ctx, func() (verifier.Source, error) {
		sketch, err := verifier.NewSketch(verifier.SketchOptions{Tickets: j.Tickets})
		if err != nil {
			return nil, err
		}
		return sketch, j.addTo(ctx, console, sketch)
	})
}

func (j Sketch) addTo(ctx context.Context, console *terminal.Console, sketch *verifier.Sketch) error {
	names := sketch.Info().Datasets
	if err := j.addPoints(ctx, console, sketch, j.Files, nil); err != nil {
		return err
	}
	if points := sketch.Info().Points; points < 0 {
		return fmt.Errorf("a point is deleted more often than it is inserted (the weights add up to %d), so nothing was saved: remove the extra deletions, or add their rows first", points)
	}
	for _, path := range j.Files {
		name := filepath.Base(path)
		if path != standardInput && slices.Contains(names, name) {
			console.Warn("the sketch already had rows from a file named %s; it now has both lots, and the prover needs both", name)
		}
	}
	return nil
}
