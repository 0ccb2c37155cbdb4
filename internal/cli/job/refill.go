package job

import (
	"context"
	"errors"

	"github.com/sketchproof/sketchproof/internal/cli/sketchfile"
	"github.com/sketchproof/sketchproof/internal/cli/terminal"
	"github.com/sketchproof/sketchproof/verifier"
)

// Refill gives a sketch file new tickets, from data files or from a prover.
type Refill struct {
	Reading
	Prover  Prover
	Sketch  string
	Files   []string
	Tickets int
}

// Run changes the sketch only if the verdict is verified.
func (j Refill) Run(ctx context.Context, console *terminal.Console) (result *verifier.Result, err error) {
	if (len(j.Files) == 0) == (j.Prover.URL == "") {
		return nil, errors.New("a refill reads the data again: give either the data files or --prover URL")
	}
	file := sketchfile.File{Path: j.Sketch, Console: console}
	err = file.Update(ctx, func(sketch *verifier.Sketch) (save bool, err error) {
		if j.Prover.URL != "" {
			result, err = j.fromProver(ctx, console, sketch)
		} else {
			result, err = j.fromFiles(ctx, console, sketch)
		}
		return err == nil && result.Verdict == verifier.Verified, err
	})
	return result, err
}

func (j Refill) fromProver(ctx context.Context, console *terminal.Console, sketch *verifier.Sketch) (*verifier.Result, error) {
	if err := j.checkUnused(j.Sketch, sketch); err != nil {
		return nil, err
	}
	options, err := j.Prover.remoteOptions()
	if err != nil {
		return nil, err
	}
	return withProgress(console, options, func(o verifier.Options) (*verifier.Result, error) {
		return sketch.RefillFrom(ctx, j.Tickets, o)
	})
}

func (j Refill) fromFiles(ctx context.Context, console *terminal.Console, sketch *verifier.Sketch) (*verifier.Result, error) {
	err := j.read(ctx, console, withoutMarkers(j.Files), func(inputs []verifier.Input) error { return sketch.Refill(ctx, j.Tickets, inputs...) })
	info := sketch.Info()
	return &verifier.Result{
		Verdict: verifier.Verified, Question: "refill",
		Columns: info.Columns, Points: info.Points, SkippedRows: info.SkippedRows, TicketsLeft: len(info.Tickets),
	}, err
}
