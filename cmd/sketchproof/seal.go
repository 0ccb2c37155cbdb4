package main

import (
	"errors"
	"math"

	"github.com/spf13/cobra"

	"github.com/sketchproof/sketchproof/internal/cli/job"
	"github.com/sketchproof/sketchproof/internal/cli/report"
	"github.com/sketchproof/sketchproof/internal/cli/sketchfile"
	"github.com/sketchproof/sketchproof/verifier"
)

func (a *app) sealCommand() *cobra.Command {
	var j job.Seal
	cmd := &cobra.Command{
		Use:   "seal SOURCE... -o NAME.seal",
		Short: "Hash the data once, for any number of questions and for proofs that others can check",
		Long: `Writes a seal: a small public file that answers any number of questions, each in one
round trip and without tickets. SOURCE is data files, or a sketch whose data a prover
streams back. Sealing spends no ticket. A seal is a snapshot: after --append, seal again.`,
		Example: `  sketchproof seal cities.csv --columns longitude,latitude -o cities.seal
  sketchproof seal cities.sketch --prover http://127.0.0.1:8080 -o cities.seal

  # Ask, and keep the proof for a colleague
  sketchproof verify ball cities.seal --prover http://127.0.0.1:8080 --save-proof ball.proof`,
		Args: arguments(1, math.MaxInt, "data files, or a sketch"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if j.Sources = args; j.Output == "" || j.Output == "-" {
				return misuse(cmd, errors.New("seal needs -o NAME.seal, the file to write"))
			}
			result, err := j.Run(cmd.Context(), a.console)
			if err != nil {
				return err
			}
			if result.Seal == nil {
				return a.printResult(result, report.Context{})
			}
			if !a.json {
				return a.printResult(result, report.Context{Written: []string{j.Output}})
			}
			result.Notes = a.console.WithNotes(result.Notes)
			return a.printJSON(struct {
				ID string `json:"id"`
				*verifier.Result
			}{result.Seal.ID, result})
		},
	}
	cmd.Flags().StringVarP(&j.Output, "output", "o", "", "seal `file` to write")
	addReadingFlags(cmd, &j.Reading)
	addProverFlags(cmd, &j.Prover)
	return cmd
}

func (a *app) checkCommand() *cobra.Command {
	var j job.Check
	cmd := &cobra.Command{
		Use:   "check FILE",
		Short: "Check a saved proof, with no prover",
		Long: `Checks a file from 'sketchproof verify --save-proof'. The verdicts and the exit statuses are
those of verify. Without --seal, the verdict holds for whatever data has the ID in the
file, and anyone can seal any data: compare that ID with one that you trust.`,
		Example: "  sketchproof check ball.proof --seal cities.seal --plot ball.svg",
		Args:    arguments(1, 1, "one proof file"),
		RunE: func(cmd *cobra.Command, args []string) error {
			j.Proof = args[0]
			outcome, err := j.Run(cmd.Context())
			if err != nil {
				return err
			}
			return a.printResult(outcome.Result, report.Context{Written: outcome.Written})
		},
	}
	cmd.Flags().Var(newText(&j.Seal, "file", false), "seal", "the seal that you trust, or its ID")
	cmd.Flags().StringVar(&j.Plot, "plot", "", "draw what is proven in an SVG `file`")
	cmd.Flags().StringVarP(&j.Output, "output", "o", "", "for pca: write the components to this `file`")
	_ = cmd.MarkFlagFilename("plot", "svg")
	return cmd
}

func (a *app) describeSeal(path string) error {
	seal, err := sketchfile.ReadSeal(path)
	if err != nil {
		return err
	}
	return a.printDescription(seal, "Seal "+path)
}
