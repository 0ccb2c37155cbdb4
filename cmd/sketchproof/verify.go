package main

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sketchproof/sketchproof/internal/cli/job"
	"github.com/sketchproof/sketchproof/internal/cli/report"
	"github.com/sketchproof/sketchproof/internal/cli/terminal"
	"github.com/sketchproof/sketchproof/verifier"
)

type question struct {
	name, help string
	// flags are those that only some questions take.
	flags []string
	// matrices is the number of sources, if it is fixed.
	matrices int
}

var questions = []question{
	{"ball", "the smallest ball around the points", []string{"claim", "budget", "within"}, 0},
	{"width", "the thinnest slab that holds them", []string{"claim", "budget", "within"}, 0},
	{"kcenter", "k balls that cover them, within twice the best radius, or the best with --exact", []string{"k", "exact", "metric", "optimality", "budget", "within", "claim"}, 0},
	{"kslab", "the thinnest k slabs that cover them", []string{"k", "optimality", "budget", "within", "claim"}, 0},
	{"count", "how many lie in a closed --box, --ball, --slab or --polygon", []string{"box", "ball", "slab", "polygon"}, 0},
	{"point", "how often the point --at occurs", []string{"at"}, 0},
	{"pca", "their k largest principal components", []string{"k", "epsilon", "claim", "output"}, 0},
	{"product", "the product of two matrices", []string{"space", "epsilon", "claim", "output"}, 2},
	{"eigen", "k eigenpairs of a symmetric matrix", []string{"k", "epsilon", "which", "budget", "claim", "output"}, 1},
}

func (a *app) verifyCommand() *cobra.Command {
	var j job.Verify
	var budget time.Duration
	var questionList strings.Builder
	for _, q := range questions {
		fmt.Fprintf(&questionList, "  %-8s %s\n", q.name, q.help)
	}
	cmd := &cobra.Command{
		Use:   "verify QUESTION SOURCE...",
		Short: "Ask a prover a question, and check its proof",
		Long: `Asks a prover a question, and prints only what is proven. SOURCE is a sketch, or data
files. Without --prover, a built-in prover reads the same files.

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
			j.Question.Kind, j.Sources, j.Question.BudgetSeconds = args[0], args[1:], budget.Seconds()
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
	addReadingFlags(cmd, &j.Reading)
	inGroup(cmd, questionGroup, func(flags *pflag.FlagSet) {
		q := &j.Question
		flags.VarP(newCount(&q.K), "k", "k", "number of balls, slabs, eigenpairs or components")
		flags.BoolVar(&q.Exact, "exact", false, "kcenter: prove the optimum")
		choiceFlag(cmd, &q.Metric, "metric", "kcenter: the distance", "euclidean", "manhattan", "chebyshev", "haversine")
		choiceFlag(cmd, &q.Optimality, "optimality", "kcenter --exact, kslab: the argument", "tree", "gkr")
		flags.Var(newDuration(&budget, 0), "budget", "how long the prover may search (default 30s)")
		flags.Var(newPositive(&q.Within), "within", "shapes: verified only if proven within this share of the best, as in 0.01")
		flags.Var(newNumbers(&q.Box), "box", "count: lo1,hi1,lo2,hi2,…")
		flags.Var(newNumbers(&q.Ball), "ball", "count: c1,…,cd,r: the centre, then the radius")
		flags.Var(newNumbers(&q.Slab), "slab", "count: w1,…,wd,lo,hi: the points with lo ≤ ⟨w, x⟩ ≤ hi")
		flags.Var(newNumbers(&q.Polygon), "polygon", "count: x1,y1,x2,y2,…: the corners, in order")
		flags.Var(newNumbers(&q.At), "at", "point: x1,…,xd")
		flags.Var(newCount(&j.Space), "space", "product: sums to keep; fewer make a longer proof")
		flags.Var(newPositive(&q.Epsilon), "epsilon", "eigen, pca, a claimed product: the absolute tolerance")
		choiceFlag(cmd, &q.Which, "which", "eigen: the values wanted", "largest", "smallest", "magnitude")
		flags.Func("claim", "`file` with a result from elsewhere, to check: JSON like the answer, or a matrix", nonEmpty(&j.Claim))
		flags.StringVarP(&j.Output, "output", "o", "", "product, eigen, pca: .npy, .csv or .mtx `file` to write once verified")
	})
	addProverFlags(cmd, &j.Prover)
	inGroup(cmd, proverGroup, func(flags *pflag.FlagSet) {
		flags.StringVar(&j.Prover.Cheat, "cheat", "", "`name` of a way for the built-in or demo prover to lie, to see it caught")
	})
	_ = cmd.RegisterFlagCompletionFunc("cheat", completeCheat)
	return cmd
}

// checkQuestion finds the mistakes that need no look at the data, before any is read.
func checkQuestion(flags *pflag.FlagSet, j job.Verify) (err error) {
	var names []string
	for _, q := range questions {
		names = append(names, q.name)
	}
	found := slices.Index(names, j.Question.Kind)
	if found < 0 {
		return fmt.Errorf("there is no question %q: ask one of %s", j.Question.Kind, strings.Join(names, ", "))
	}
	q := questions[found]
	flags.Visit(func(flag *pflag.Flag) {
		if slices.Contains(flag.Annotations[groupAnnotation], questionGroup) && !slices.Contains(q.flags, flag.Name) {
			err = fmt.Errorf("%s does not take --%s: it takes --%s", q.name, flag.Name, strings.Join(q.flags, ", --"))
		}
	})
	switch {
	case err != nil:
		return errors.New(strings.ReplaceAll(err.Error(), "--k", "-k"))
	case (q.name == "kcenter" || q.name == "kslab") && j.Question.K == 0 && j.Claim == "":
		return fmt.Errorf("%s needs -k N, the number of shapes", q.name)
	case q.matrices == 1 && len(j.Sources) != 1:
		return fmt.Errorf("%s takes one matrix", q.name)
	case q.matrices == 2 && len(j.Sources) != 2:
		return fmt.Errorf("%s takes two matrices", q.name)
	}
	return nil
}

func completeQuestion(_ *cobra.Command, args []string, _ string) (choices []cobra.Completion, _ cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveDefault
	}
	for _, q := range questions {
		choices = append(choices, cobra.CompletionWithDesc(q.name, q.help))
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
