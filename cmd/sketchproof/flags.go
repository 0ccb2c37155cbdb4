package main

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/sketchproof/sketchproof/internal/cli/job"
	"github.com/sketchproof/sketchproof/internal/format/matrixfile"
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// The help shows flags under these headings, in this order.
const (
	groupAnnotation = "group"
	questionGroup   = "Question flags"
	proverGroup     = "Prover flags"
	fileGroup       = "File flags (detected unless given)"
)

var groups = []string{"", questionGroup, proverGroup, fileGroup}

// inGroup puts the flags that add registers under a heading.
func inGroup(cmd *cobra.Command, group string, add func(*pflag.FlagSet)) {
	known := map[string]bool{}
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { known[flag.Name] = true })
	add(cmd.Flags())
	cmd.Flags().VisitAll(func(flag *pflag.Flag) {
		if !known[flag.Name] {
			_ = cmd.Flags().SetAnnotation(flag.Name, groupAnnotation, []string{group})
		}
	})
}

// groupedUsages is the flags' part of the help.
func groupedUsages(all *pflag.FlagSet) string {
	const width = 100
	var sections []string
	for _, group := range groups {
		members := pflag.NewFlagSet(group, pflag.ContinueOnError)
		members.SortFlags = false
		all.VisitAll(func(flag *pflag.Flag) {
			if strings.Join(flag.Annotations[groupAnnotation], "") == group {
				members.AddFlag(flag)
			}
		})
		if members.HasAvailableFlags() {
			sections = append(sections, cmp.Or(group, "Flags")+":\n"+members.FlagUsagesWrapped(width))
		}
	}
	return strings.Join(sections, "\n")
}

func groupFlagsInHelp(root *cobra.Command) {
	for _, cmd := range root.Commands() {
		cmd.Flags().SortFlags = false
	}
	cobra.AddTemplateFunc("groupedUsages", groupedUsages)
	root.SetUsageTemplate(strings.Replace(root.UsageTemplate(), "Flags:\n{{.LocalFlags.FlagUsages", "{{groupedUsages .LocalFlags", 1))
}

func addReadingFlags(cmd *cobra.Command, r *job.Reading) {
	cmd.Flags().Func("columns", "`names` or numbers from 1, as in x,y or 2-17 (default: every numeric column)", func(text string) error {
		columns, err := csv.NewReader(strings.NewReader(text)).Read()
		if err != nil {
			return errors.New(`write names or numbers with commas between them, and "quotes" around a name that has a comma`)
		}
		r.Columns = append(r.Columns, columns...)
		return nil
	})
	cmd.Flags().StringVar(&r.Weight, "weight", "", "`column` of whole multiplicities; negative ones delete")
	cmd.Flags().StringArrayVar(&r.Where, "where", nil, "keep the rows that meet a `condition`, as in 'state=CA' or 'age>=18'; repeat it for more")
	cmd.Flags().Var(newText(&r.Scale, "standard|FILE", false), "scale", `read (x − mean)/scale, as StandardScaler does; FILE holds {"mean": […], "scale": […]}`)
	cmd.Flags().StringVar(&r.Label, "label", "", "`column` that names each row")
	cmd.Flags().BoolVar(&r.LabelRows, "label-rows", false, "name each row by its number, from 0")

	r.Dialect = map[string]string{}
	cmd.PreRunE = func(_ *cobra.Command, args []string) error {
		ofMatrix := cmd.Flags().Changed("matrix") || len(args) == 0 || job.AboutMatrices(args[0])
		if r.Dialect[matrixfile.Symmetrize] != "" && !ofMatrix {
			return usage.Errorf(usage.BadOption, "`symmetrize` is for a matrix (eigen, product or sketch `matrix`), not for points: leave it out")
		}
		return nil
	}
	inGroup(cmd, fileGroup, func(flags *pflag.FlagSet) {
		flags.BoolFunc(matrixfile.Symmetrize, table.SymmetrizeFlag.Help, func(text string) error {
			on, err := strconv.ParseBool(cmp.Or(map[string]string{"yes": "true", "no": "false"}[text], text))
			if delete(r.Dialect, matrixfile.Symmetrize); on {
				r.Dialect[matrixfile.Symmetrize] = "yes"
			}
			return err
		})
		for _, setting := range table.DialectFlags {
			help := setting.Help
			if setting.Values != nil {
				help = fmt.Sprintf("%s (%s)", help, strings.Join(setting.Values, ", "))
			}
			flags.Func(setting.Name, help, func(text string) error {
				r.Dialect[setting.Name] = text
				return nil
			})
			_ = cmd.RegisterFlagCompletionFunc(setting.Name, cobra.FixedCompletions(setting.Values, cobra.ShellCompDirectiveNoFileComp))
		}
	})
}

func addProverFlags(cmd *cobra.Command, p *job.Prover) {
	p.Token = os.Getenv(tokenVariable)
	inGroup(cmd, proverGroup, func(flags *pflag.FlagSet) {
		flags.Var(newText(&p.URL, "URL", false), "prover", "base URL of the prover, such as http://127.0.0.1:8080")
		flags.StringArrayVar(&p.Datasets, "dataset", nil, "`name` of the prover's copy, once for each file (default: the names of the sketched files)")
		flags.Var(newText(&p.Token, "secret", false), "token", "the prover's secret (default $"+tokenVariable+")")
		flags.StringVar(&p.CAFile, "ca-file", "", "PEM `file` of certificates to trust, besides the system's")
		flags.Var(newDuration(&p.Timeout, 0), "timeout", "limit on the whole proof (default: 10m more than the budget)")
	})
}
