package job

import (
	"context"
	"errors"
	"fmt"

	"github.com/sketchproof/sketchproof/internal/cli/sketchfile"
	"github.com/sketchproof/sketchproof/internal/cli/terminal"
	"github.com/sketchproof/sketchproof/verifier"
)

func (j Sketch) sketchMatrix(ctx context.Context, console *terminal.Console) (sketch *verifier.MatrixSketch, err error) {
	if len(j.Files) != 1 {
		return nil, errors.New("--matrix takes one file: sketch each matrix on its own")
	}
	options := verifier.MatrixOptions{Space: j.Space}
	if j.Like != "" {
		if options.Like, err = loadMatrix(console, j.Like); err != nil {
			return nil, err
		}
	}
	return j.readMatrix(ctx, console, j.Files[0], options)
}

func loadMatrix(console *terminal.Console, path string) (*verifier.MatrixSketch, error) {
	source, err := sketchfile.File{Path: path, Console: console}.Load()
	if err != nil {
		return nil, err
	}
	sketch, ok := source.(*verifier.MatrixSketch)
	if !ok {
		return nil, fmt.Errorf("%s is a sketch of points, not of a matrix: sketch the file with --matrix", path)
	}
	return sketch, nil
}

func (r Reading) readMatrix(ctx context.Context, console *terminal.Console, path string, o verifier.MatrixOptions) (sketch *verifier.MatrixSketch, err error) {
	err = r.read(ctx, console, []string{path}, func(inputs []verifier.Input) (err error) {
		sketch, err = verifier.SketchMatrix(ctx, inputs[0], o)
		return err
	})
	showNotes(console, sketch)
	return sketch, err
}

func showNotes(console *terminal.Console, sketches ...*verifier.MatrixSketch) {
	for _, sketch := range sketches {
		if sketch != nil {
			info := sketch.Info()
			for _, note := range info.Notes {
				console.Note("%s: %s", info.Name, note)
			}
		}
	}
}

func (j Verify) prepareMatrices(ctx context.Context, console *terminal.Console, s *subject) error {
	sketches, err := j.matrixSketches(ctx, console)
	if err != nil {
		return err
	}
	for _, sketch := range sketches {
		s.sources = append(s.sources, sketch)
	}
	if j.Prover.URL != "" {
		return nil
	}
	paths := j.Prover.Datasets
	for i := 0; len(j.Prover.Datasets) == 0 && i < len(sketches); i++ {
		found := j.Sources[i : i+1]
		if sketchfile.IsSketch(j.Sources[i]) {
			if found, err = findData(j.Sources[i], sketches[i].Info().Name); err != nil {
				return err
			}
		}
		paths = append(paths, found...)
	}
	s.options, err = j.Prover.builtInOn(paths)
	return err
}

// matrixSketches returns one for each source. A file is sketched to pair with a saved sketch.
func (j Verify) matrixSketches(ctx context.Context, console *terminal.Console) (sketches []*verifier.MatrixSketch, err error) {
	sketches = make([]*verifier.MatrixSketch, len(j.Sources))
	var saved *verifier.MatrixSketch
	files := 0
	for i, path := range j.Sources {
		if !sketchfile.IsSketch(path) {
			files++
			continue
		}
		if saved, err = loadMatrix(console, path); err != nil {
			return nil, err
		}
		sketches[i] = saved
	}
	switch {
	case saved != nil && j.Space != 0:
		return nil, errors.New("a sketch's space is set when it is made: leave out --space, or give it to 'sketchproof sketch --matrix'")
	case files == 0:
		return sketches, j.checkUnused(j.Sources[0], saved)
	case files == 2:
		err = j.read(ctx, console, j.Sources, func(inputs []verifier.Input) (err error) {
			sketches[0], sketches[1], err = verifier.SketchFactors(ctx, inputs[0], inputs[1], j.Space)
			return err
		})
		showNotes(console, sketches...)
		return sketches, err
	}
	for i, path := range j.Sources {
		if sketches[i] == nil {
			sketches[i], err = j.readMatrix(ctx, console, path, verifier.MatrixOptions{Like: saved})
		}
	}
	return sketches, err
}
