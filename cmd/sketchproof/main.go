// Sketchproof proves an untrusted server's answers about a data set, from a tiny
// sketch of it. docs/command.md describes the command.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"slices"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/sketchproof/sketchproof/internal/cli/terminal"
	_ "github.com/sketchproof/sketchproof/internal/format/all" // registers the formats
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/verifier"
)

const (
	exitUsage       = 2
	exitInterrupted = 130
)

var exitCodes = map[verifier.Verdict]int{
	verifier.Verified:   0,
	verifier.Rejected:   1,
	verifier.Unanswered: 3,
	verifier.Refuted:    4,
	verifier.Bounded:    5,
}

// app is what the subcommands share.
type app struct {
	stdout  io.Writer
	console *terminal.Console
	json    bool
	exit    int
}

func main() {
	os.Exit(run(os.Args[1:]))
}

func run(args []string) int {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // A second signal ends the process at once.

	a := &app{stdout: os.Stdout, console: terminal.NewConsole(os.Stderr)}
	root := a.rootCommand()
	root.SetArgs(args)
	cmd, err := root.ExecuteContextC(ctx)
	if err == nil {
		return a.exit
	}
	if cmd == root && len(args) > 0 && !strings.HasPrefix(args[0], "-") {
		err = fmt.Errorf("%w\nSee 'sketchproof --help'", err) // The subcommand is unknown.
	}

	exit := exitUsage
	if ctx.Err() != nil {
		err, exit = errors.New("interrupted"), exitInterrupted
	}
	a.console.Error(err)
	// A bad flag stops the parser before it reaches a later --json.
	if a.json || slices.Contains(args, "--json") {
		cause, option := usage.Describe(err)
		_ = a.printJSON(struct {
			Error  string      `json:"error"`
			Cause  usage.Cause `json:"cause,omitempty"`
			Option string      `json:"option,omitempty"`
		}{terminal.Word(err.Error()), cause, option})
	}
	return exit
}

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "sketchproof",
		Short: "Prove an untrusted server's answers about your data",
		Long: `Sketchproof reads a data file once and keeps a sketch of a few kilobytes. From the
sketch alone, it proves an untrusted prover's answer, or catches the lie.`,
		Example: `  # Try the page, with samples and provers that cheat
  sketchproof demo

  # Prove the smallest ball around two columns of a file
  sketchproof verify ball cities.csv --columns longitude,latitude

  # Keep only a sketch, and question a server that has the data
  sketchproof sketch cities.csv -o cities.sketch
  sketchproof verify kcenter -k 5 cities.sketch --prover http://127.0.0.1:8080`,
		Version:       version,
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.SetVersionTemplate("sketchproof {{.Version}}\n")
	root.PersistentFlags().BoolVar(&a.json, "json", false, "print one JSON object")
	root.SetFlagErrorFunc(misuse)
	cobra.EnableCommandSorting = false
	root.AddCommand(a.demoCommand(), a.verifyCommand(), a.sketchCommand(), a.mergeCommand(), a.infoCommand(), a.refillCommand(), a.sealCommand(), a.checkCommand(), a.serveCommand(), a.shardCommand())
	groupFlagsInHelp(root)
	return root
}

func (a *app) printJSON(value any) error {
	return json.NewEncoder(a.stdout).Encode(value)
}

// misuse points from a mistake on the command line to the help.
func misuse(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w (see '%s --help')", err, cmd.CommandPath())
}

// arguments accepts between least and most arguments, and otherwise says what is needed.
func arguments(least, most int, needed string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			return misuse(cmd, fmt.Errorf("%s takes %s", cmd.Name(), needed))
		}
		return nil
	}
}
