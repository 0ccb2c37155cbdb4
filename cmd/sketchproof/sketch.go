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

func (a *app) sketchCommand() *cobra.Command {
	var j job.Sketch
	cmd := &cobra.Command{
		Use:   "sketch FILE... -o NAME.sketch",
		Short: "Read data once, and keep a sketch of it",
		Long: `Reads the files as one data set, and writes a sketch that only you can read. It holds
no rows, but it is secret: a prover that sees it can forge proofs. FILE may be a folder
of parts, or - for standard input. Each question about a shape or a count spends one ticket.`,
		Example: `  sketchproof sketch cities.csv --columns longitude,latitude -o cities.sketch
  cat part-*.jsonl | sketchproof sketch - -o events.sketch --tickets 32

  # A Spark output folder, filtered and standardised, with named rows
  sketchproof sketch events/ --where 'state=CA' --scale standard --label id -o ca.sketch

  # Add rows later; those with a negative "change" are deleted
  sketchproof sketch changes.csv --weight change --append -o cities.sketch

  # For eigen and product
  sketchproof sketch graph.mtx --matrix -o graph.sketch`,
		Args: arguments(1, math.MaxInt, "at least one data file, or - for standard input"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if j.Files = args; j.Output == "" || j.Output == "-" {
				return misuse(cmd, errors.New("sketch needs -o NAME.sketch, the file to write"))
			}
			if j.Append && j.Tickets != 0 {
				return errors.New("--append cannot add tickets, for they must see every row: use 'sketchproof refill --tickets N'")
			}
			if j.Matrix && (j.Append || j.Tickets != 0) {
				return errors.New("a matrix sketch needs no tickets and takes no more rows: leave out --tickets and --append")
			}
			if err := j.Run(cmd.Context(), a.console); err != nil {
				return err
			}
			return a.describe(j.Output, "Wrote "+j.Output+". Keep it from the prover.")
		},
	}
	flags := cmd.Flags()
	flags.StringVarP(&j.Output, "output", "o", "", "sketch `file` to write")
	flags.Var(newCount(&j.Tickets), "tickets", "questions that it answers before a refill (default 8)")
	flags.BoolVar(&j.Append, "append", false, "add the rows to the sketch that is there")
	flags.BoolVar(&j.Matrix, "matrix", false, "sketch the file as a matrix")
	flags.Var(newCount(&j.Space), "space", "for a matrix: keep only this many sums, for a longer proof")
	flags.StringVar(&j.Like, "like", "", "take this `sketch`'s secrets, to merge with it; for a matrix, the other factor's, made with --space")
	addReadingFlags(cmd, &j.Reading)
	return cmd
}

func (a *app) mergeCommand() *cobra.Command {
	var j job.Merge
	cmd := &cobra.Command{
		Use:   "merge PART.sketch... -o ALL.sketch",
		Short: "Add up the sketches of a data set's parts",
		Long: `Writes the sketch of all the parts' rows. Make every part but the first with 'sketch --like',
on any of your machines. The whole has the tickets that no part has spent. They are the same
tickets, so ask no more questions of a part afterwards.`,
		Example: `  sketchproof sketch jan.csv -o jan.sketch
  sketchproof sketch feb.csv --like jan.sketch -o feb.sketch
  sketchproof merge jan.sketch feb.sketch -o all.sketch`,
		Args: arguments(1, math.MaxInt, "the sketches of the parts"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if j.Parts = args; j.Output == "" || j.Output == "-" {
				return misuse(cmd, errors.New("merge needs -o ALL.sketch, the file to write"))
			}
			if err := j.Run(cmd.Context(), a.console); err != nil {
				return err
			}
			return a.describe(j.Output, "Wrote "+j.Output+". Keep it from the prover.")
		},
	}
	cmd.Flags().StringVarP(&j.Output, "output", "o", "", "sketch `file` to write")
	return cmd
}

func (a *app) infoCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:               "info (NAME.sketch | NAME.seal)",
		Short:             "Show a sketch's columns, points and tickets, or a seal's ID",
		Example:           "  sketchproof info cities.sketch\n  sketchproof info cities.sketch --json | jq .tickets_left",
		Args:              arguments(1, 1, "one sketch file, or a seal"),
		ValidArgsFunction: cobra.FixedCompletions([]string{"sketch", "seal"}, cobra.ShellCompDirectiveFilterFileExt),
		RunE: func(_ *cobra.Command, args []string) error {
			if sketchfile.IsSeal(args[0]) {
				return a.describeSeal(args[0])
			}
			return a.describe(args[0], "Sketch "+args[0])
		},
	}
	return cmd
}

func (a *app) describe(path, headline string) error {
	source, err := sketchfile.File{Path: path, Console: a.console}.Load()
	if err != nil {
		return err
	}
	return a.printDescription(source, headline)
}

func (a *app) printDescription(source verifier.Source, headline string) error {
	description, err := report.Describe(source)
	if err != nil {
		return err
	}
	if a.json {
		return a.printJSON(description)
	}
	return description.Write(a.stdout, headline)
}

func (a *app) refillCommand() *cobra.Command {
	var j job.Refill
	cmd := &cobra.Command{
		Use:   "refill NAME.sketch (FILE... | --prover URL)",
		Short: "Give a sketch new tickets",
		Long: `Reads the data again, from files or streamed back by the prover, and makes new tickets.
The sketch keeps them only if the data has its secret fingerprint.`,
		Example: `  sketchproof refill cities.sketch cities.csv
  sketchproof refill cities.sketch --prover http://127.0.0.1:8080 --tickets 32`,
		Args: arguments(1, math.MaxInt, "a sketch file, and its data files or --prover URL"),
		RunE: func(cmd *cobra.Command, args []string) error {
			j.Sketch, j.Files = args[0], args[1:]
			result, err := j.Run(cmd.Context(), a.console)
			if err != nil {
				return err
			}
			return a.printResult(result, report.Context{Saved: true})
		},
	}
	cmd.Flags().Var(newCount(&j.Tickets), "tickets", "how many to make (default: as many as before)")
	addReadingFlags(cmd, &j.Reading)
	addProverFlags(cmd, &j.Prover)
	return cmd
}
