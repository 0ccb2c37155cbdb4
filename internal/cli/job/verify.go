package job

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/cli/sketchfile"
	"github.com/sketchproof/sketchproof/internal/cli/terminal"
	"github.com/sketchproof/sketchproof/internal/question"
	"github.com/sketchproof/sketchproof/internal/server/memshard"
	"github.com/sketchproof/sketchproof/internal/server/store"
	"github.com/sketchproof/sketchproof/internal/sketch"
	"github.com/sketchproof/sketchproof/shared/protocol"
	"github.com/sketchproof/sketchproof/verifier"
)

// Verify puts one question to a prover.
type Verify struct {
	Reading
	Question verifier.Question
	Prover   Prover
	// Sources are data files, sketch files or a seal file.
	Sources []string
	Space   int
	// Claim, Queries, Output, Plot and SaveProof are paths, or empty.
	Claim, Queries, Output, Plot, SaveProof string
	// LookUp is one of LookUpChoices, or empty.
	LookUp string

	spec *question.Spec
}

// An Outcome is a result, and what came of it on disk.
type Outcome struct {
	*verifier.Result
	// Saved means that the source was a sketch file.
	Saved   bool
	Written []string
}

// Run returns an error if the question could not be put. Whatever the user got
// wrong is found before a ticket is spent.
func (j Verify) Run(ctx context.Context, console *terminal.Console) (Outcome, error) {
	var options verifier.Options
	spec, err := question.Find(j.Question.Kind)
	if err == nil {
		j.spec, err = spec, j.Prover.checkCheat(spec.Name)
	}
	if err == nil {
		err = j.checkQueries()
	}
	if err == nil && j.Prover.URL != "" {
		options, err = j.Prover.remoteOptions()
	}
	if err != nil {
		return Outcome{}, err
	}
	claim, err := j.openClaim()
	if err != nil {
		return Outcome{}, err
	}
	defer claim.close()
	outputs, err := j.createOutputs()
	if err != nil {
		return Outcome{}, err
	}
	defer outputs.discard()

	s := subject{options: options}
	saved := slices.ContainsFunc(j.Sources, sketchfile.IsSketch)
	switch {
	case spec.Matrices > 0:
		err = j.prepareMatrices(ctx, console, &s)
	case slices.ContainsFunc(j.Sources, sketchfile.IsSeal):
		err = j.prepareSeal(&s)
	case saved:
		err = j.prepareSketch(console, &s)
	default:
		j.findTarget()
		err = j.prepareFiles(ctx, console, &s)
	}
	if err == nil {
		j.Question.Queries, err = j.readQueries(ctx, s.sources[0])
	}
	if err != nil {
		return Outcome{}, err
	}

	j.Question.Claim, s.options.ClaimedMatrix = claim.json, claim.matrix
	outputs.attach(j.Question, &s.options)
	result, err := withProgress(console, s.options, func(o verifier.Options) (*verifier.Result, error) {
		return verifier.Verify(ctx, j.Question, o, s.sources...)
	})
	if err != nil {
		return Outcome{}, err
	}
	if j.Prover.URL == "" && result.Cause == string(protocol.BadData) {
		return Outcome{}, errors.New(result.Reason) // The built-in prover read the user's own file.
	}
	if !saved {
		result.TicketsLeft = 0 // The sketch ends with this question.
	}
	j.annotate(ctx, console, s.sources[0], result)
	written, err := outputs.publish(j.Question, result)
	result.Cells, result.Histogram = nil, nil // They were only for the plot.
	return Outcome{result, saved, written}, err
}

// A subject is what a question is about, and how to reach a prover that has it.
type subject struct {
	sources []verifier.Source
	options verifier.Options
}

// AboutMatrices reports whether a question's sources are matrices.
func AboutMatrices(kind string) bool {
	spec, err := question.Find(kind)
	return err == nil && spec.Matrices > 0
}

// prepareFiles makes a sketch that is never saved, so one ticket does, and no ledger.
func (j Verify) prepareFiles(ctx context.Context, console *terminal.Console, s *subject) error {
	sketch, err := j.newSketch()
	if err != nil {
		return err
	}
	s.sources = []verifier.Source{sketch}
	if j.Prover.URL != "" {
		return j.addPoints(ctx, console, sketch, j.Sources, nil)
	}
	if len(j.Prover.Datasets) > 0 {
		return errors.New("--dataset names a prover's copy of the data: add --prover URL, or leave it out")
	}

	data := store.NewLocal(nil)
	if s.options, err = j.Prover.builtInOptions(data, []string{"data"}); err != nil {
		return err
	}
	if j.spec.Moments && j.Weight == "" {
		sums := &memshard.Summed{}
		data.PreloadSums(sums)
		return j.addPoints(ctx, console, sketch, j.Sources, sums.Add)
	}
	return j.preload(ctx, console, sketch, data)
}

func (j Verify) newSketch() (*verifier.Sketch, error) {
	if j.spec.Moments && j.Question.Via == "" {
		return (*verifier.Sketch)(sketch.NewForMoments()), nil
	}
	return verifier.NewSketch(verifier.SketchOptions{Tickets: 1, Roll: j.Question.Via == "roll", SkipPCA: !j.spec.Moments && !j.spec.AlsoMoments})
}

func (j Verify) prepareSketch(console *terminal.Console, s *subject) error {
	if len(j.Sources) > 1 {
		return fmt.Errorf("%s takes one sketch, or any number of data files: 'sketchproof sketch --append' adds files to a sketch", j.Question.Kind)
	}
	file := sketchfile.File{Path: j.Sources[0], Console: console}
	source, err := file.Load()
	if err != nil {
		return err
	}
	sketch, ok := source.(*verifier.Sketch)
	if !ok {
		return fmt.Errorf("%s is a sketch of a matrix, and %s needs one of points: sketch the file without --matrix", file.Path, j.Question.Kind)
	}
	if err := j.checkUnused(file.Path, sketch); err != nil {
		return err
	}
	err = j.findProver(file.Path, sketch.Info().Datasets, s)
	s.sources, s.options.Ledger = []verifier.Source{sketch}, file
	return err
}

// findProver starts the built-in prover on the data of a saved sketch or seal, unless there is a URL.
func (j Verify) findProver(saved string, names []string, s *subject) (err error) {
	if j.Prover.URL != "" {
		return nil
	}
	paths := j.Prover.Datasets
	if len(paths) == 0 {
		if paths, err = findData(saved, names...); err != nil {
			return err
		}
	}
	s.options, err = j.Prover.builtInOn(paths)
	return err
}

// findData looks for the files that were sketched, beside the sketch and in the working folder.
func findData(sketch string, names ...string) (paths []string, err error) {
	for _, name := range names {
		name = filepath.Base(name)
		places := []string{filepath.Join(filepath.Dir(sketch), name), name}
		found := slices.IndexFunc(places, func(path string) bool {
			info, err := os.Stat(path)
			return err == nil && (info.Mode().IsRegular() || info.IsDir())
		})
		if found < 0 {
			return nil, fmt.Errorf("%s holds no rows, and its data (%s) is not here: give --prover URL, or show the built-in prover the data with --dataset FILE",
				sketch, strings.Join(names, ", "))
		}
		paths = append(paths, places[found])
	}
	return paths, nil
}
