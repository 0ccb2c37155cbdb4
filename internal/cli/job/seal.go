package job

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/cli/atomicfile"
	"github.com/sketchproof/sketchproof/internal/cli/sketchfile"
	"github.com/sketchproof/sketchproof/internal/cli/terminal"
	"github.com/sketchproof/sketchproof/internal/question"
	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/sketch"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/verifier"
)

// Seal seals data files, or a sketch's data.
type Seal struct {
	Reading
	Prover  Prover
	Sources []string
	Output  string
}

// Run writes the seal only if the verdict is verified. Files take the way of a sketch too, so
// that the sort is the prover's, and needs no trust.
func (j Seal) Run(ctx context.Context, console *terminal.Console) (_ *verifier.Result, err error) {
	if err := sketchfile.CheckReplaceable(j.Output, sketch.SealFile, "output"); err != nil {
		return nil, err
	}
	var s subject
	if j.Prover.URL != "" {
		if s.options, err = j.Prover.remoteOptions(); err != nil {
			return nil, err
		}
	}
	asking := Verify{Reading: j.Reading, Question: verifier.Question{Kind: "seal"}, Prover: j.Prover, Sources: j.Sources, spec: &question.Spec{}}
	saved := slices.ContainsFunc(j.Sources, sketchfile.IsSketch)
	if saved {
		err = asking.prepareSketch(console, &s)
	} else {
		err = asking.prepareFiles(ctx, console, &s)
	}
	if err != nil {
		return nil, err
	}
	var seal *verifier.Seal
	result, err := withProgress(console, s.options, func(o verifier.Options) (result *verifier.Result, err error) {
		seal, result, err = s.sources[0].(*verifier.Sketch).Seal(ctx, o)
		return result, err
	})
	if err != nil {
		return nil, err
	}
	if !saved {
		result.TicketsLeft = 0
	}
	if seal == nil {
		return result, nil
	}
	file, err := seal.MarshalBinary()
	if err := errors.Join(err, ctx.Err()); err != nil {
		return nil, err
	}
	result.Cost.SketchBytes = len(file)
	return result, atomicfile.Write(j.Output, file, atomicfile.Ordinary)
}

func (j Verify) prepareSeal(s *subject) error {
	path := j.Sources[0]
	if len(j.Sources) > 1 {
		return usage.Errorf(usage.BadOption, "%s takes one seal, and nothing beside it: 'sketchproof seal' takes several files", j.Question.Kind)
	}
	if name := j.Prover.Cheat; name != "" && !cheat.LiesToSeals(name) {
		liars := slices.DeleteFunc(Cheats(j.Question.Kind), func(name string) bool { return !cheat.LiesToSeals(name) })
		return usage.Errorf(usage.BadOption, "%q lies in a step that a seal's proof does not have: ask a sketch, or choose a `cheat` among [%s]", name, strings.Join(liars, ", "))
	}
	seal, err := sketchfile.ReadSeal(path)
	if err != nil {
		return err
	}
	if err := j.checkUnused(path, seal); err != nil {
		return err
	}
	s.sources = []verifier.Source{seal}
	return j.findProver(path, seal.Info().Datasets, s)
}

// Check checks a saved proof.
type Check struct {
	// Proof and Plot are paths. Seal is a path, an ID, or empty.
	Proof, Seal, Plot, Output string
}

// Run needs no prover.
func (j Check) Run(ctx context.Context) (_ Outcome, err error) {
	var own *verifier.Seal
	var options verifier.CheckOptions
	if sketch.IsID(j.Seal) && !sketchfile.IsSeal(j.Seal) {
		options.ID = j.Seal
	} else if j.Seal != "" {
		if own, err = sketchfile.ReadSeal(j.Seal); err != nil {
			return Outcome{}, fmt.Errorf("%w\n`seal` takes a seal file, or all %d characters of its ID", err, sketch.IDLength)
		}
	}
	file, err := sketchfile.ReadPublic(j.Proof, sketch.ProofFile)
	if err != nil {
		return Outcome{}, err
	}
	outputs, err := Verify{Sources: []string{j.Proof, j.Seal}, Plot: j.Plot, Output: j.Output}.createOutputs()
	if err != nil {
		return Outcome{}, err
	}
	defer outputs.discard()
	var wanted verifier.Options
	outputs.attach(verifier.Question{}, &wanted)
	options.Picture, options.Output = wanted.Picture, wanted.Output
	result, err := verifier.Check(ctx, file, own, options)
	if err != nil {
		return Outcome{}, fmt.Errorf("%s: %w", j.Proof, err)
	}
	if result.Asked == nil {
		return Outcome{Result: result}, nil
	}
	written, err := outputs.publish(result.Asked.Question, result)
	result.Cells = nil
	return Outcome{Result: result, Written: written}, err
}
