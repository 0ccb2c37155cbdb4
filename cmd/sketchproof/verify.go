package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sketchproof/sketchproof/internal/cli/job"
	"github.com/sketchproof/sketchproof/internal/cli/report"
	"github.com/sketchproof/sketchproof/internal/cli/terminal"
	"github.com/sketchproof/sketchproof/internal/question"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/verifier"
)

func (a *app) verifyCommand() *cobra.Command {
	var j job.Verify
	var questionList strings.Builder
	for _, q := range question.All {
		fmt.Fprintf(&questionList, "  %-8s %s\n", q.Name, terminal.Word(q.About))
	}
	cmd := &cobra.Command{
		Use:   "verify QUESTION SOURCE...",
		Short: "Ask a prover a question, and check its proof",
		Long: `Asks a prover a question, and prints only what is proven. SOURCE is a sketch, a seal, or
data files. Without --prover, a built-in prover reads the same files.

Questions:
` + questionList.String() + `
Exit status:
  0 verified   1 rejected   2 bad usage or input   3 unanswered   4 refuted   5 bounded`,
		Example: `  sketchproof verify ball cities.csv --columns longitude,latitude --plot ball.svg
  sketchproof verify kcenter -k 5 --exact cities.sketch --prover http://127.0.0.1:8080
  sketchproof verify kcenter -k 3 --metric haversine cities.csv --columns latitude,longitude
  sketchproof verify count --box -10,30,35,60 cities.sketch --prover http://127.0.0.1:8080
  sketchproof verify product a.npy b.npy -o c.npy

  # Check centres from elsewhere: {"centers": [[0, 0], [5, 5]], "radius": 2.5}
  sketchproof verify kcenter points.csv --claim centers.json`,
		Args:              arguments(2, math.MaxInt, "a question and a file, as in 'sketchproof verify ball points.csv'"),
		ValidArgsFunction: completeQuestion,
		RunE: func(cmd *cobra.Command, args []string) error {
			j.Question.Kind, j.Sources = args[0], args[1:]
			if err := checkQuestion(cmd.Flags(), j); err != nil {
				return misuse(cmd, err)
			}
			outcome, err := j.Run(cmd.Context(), a.console)
			if err != nil {
				return err
			}
			return a.printResult(outcome.Result, report.Context{Saved: outcome.Saved, Written: outcome.Written})
		},
	}
	cmd.Flags().StringVar(&j.Plot, "plot", "", "draw what is proven in an SVG `file`")
	_ = cmd.MarkFlagFilename("plot", "svg")
	cmd.Flags().Var(newText(&j.SaveProof, "file", false), "save-proof", "with a seal: keep the proof, for 'sketchproof check'")
	cmd.Flags().Var(newChoice(&j.LookUp, job.LookUpChoices), "look-up", "find the rows of witnesses in your own files: yes, no, or auto, which spares a saved sketch's large ones")
	addReadingFlags(cmd, &j.Reading)
	inGroup(cmd, questionGroup, func(flags *pflag.FlagSet) {
		for _, option := range question.Options {
			addOption(cmd, flags, option, &j)
		}
	})
	addProverFlags(cmd, &j.Prover)
	inGroup(cmd, proverGroup, func(flags *pflag.FlagSet) {
		flags.StringVar(&j.Prover.Cheat, "cheat", "", "`name` of a way for the built-in or demo prover to lie, to see it caught")
	})
	_ = cmd.RegisterFlagCompletionFunc("cheat", completeCheat)
	return cmd
}

// addOption makes a flag whose help names the questions that take it.
func addOption(cmd *cobra.Command, flags *pflag.FlagSet, o *question.Option, j *job.Verify) {
	var target any
	if target = map[*question.Option]any{question.Space: &j.Space, question.Claim: &j.Claim, question.Queries: &j.Queries, question.Output: &j.Output}[o]; target == nil {
		target = o.Field(&j.Question)
	}
	help, short := o.Questions()+": "+o.Help, map[*question.Option]string{question.K: "k", question.Output: "o"}[o]
	var v pflag.Value
	switch o.Type {
	case question.Switch:
		flags.BoolVar(target.(*bool), o.Name, false, help)
		return
	case question.Choice:
		v, help = newChoice(target.(*string), o.Words()), help+" ("+strings.Join(o.Words(), ", ")+")"
		defer func() {
			_ = cmd.RegisterFlagCompletionFunc(o.Name, cobra.FixedCompletions(o.Words(), cobra.ShellCompDirectiveNoFileComp))
		}()
	case question.Whole:
		v = newCount(target.(*int))
	case question.Positive:
		v = newPositive(target.(*float64))
	case question.Seconds:
		v = newSeconds(target.(*float64))
	case question.Numbers:
		v = newNumbers(target.(*[]float64), o == question.Box)
	case question.Vectors:
		v = newText(target.(*string), "file", false)
	case question.Text, question.File:
		v = newText(target.(*string), string(o.Type), o == question.Output)
	}
	flags.VarP(v, o.Name, short, help)
}

// checkQuestion finds the mistakes that need no look at the data, before any is read.
func checkQuestion(flags *pflag.FlagSet, j job.Verify) error {
	spec, err := question.Find(j.Question.Kind)
	if err != nil {
		return err
	}
	if spec.Matrices != 0 && len(j.Sources) != spec.Matrices {
		return usage.Errorf(usage.BadOption, "%s takes %s", spec.Name, [...]string{1: "one matrix", 2: "two matrices"}[spec.Matrices])
	}
	given := slices.DeleteFunc(slices.Clone(question.Options), func(o *question.Option) bool { return !flags.Changed(o.Name) })
	return spec.Validate(j.Question, given...)
}

func completeQuestion(_ *cobra.Command, args []string, _ string) (choices []cobra.Completion, _ cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveDefault
	}
	for _, q := range question.All {
		choices = append(choices, cobra.CompletionWithDesc(q.Name, terminal.Word(q.About)))
	}
	return choices, cobra.ShellCompDirectiveNoFileComp
}

func completeCheat(_ *cobra.Command, args []string, _ string) ([]cobra.Completion, cobra.ShellCompDirective) {
	if len(args) == 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return job.Cheats(args[0]), cobra.ShellCompDirectiveNoFileComp
}

func (a *app) printResult(result *verifier.Result, context report.Context) error {
	a.exit = exitCodes[result.Verdict]
	result.Reason, result.Notes = terminal.Word(result.Reason), a.console.WithNotes(result.Notes)
	if a.json {
		return a.printJSON(result)
	}
	return report.Result(a.stdout, result, context)
}
