package job

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sketchproof/sketchproof/internal/cli/terminal"
	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/store"
	"github.com/sketchproof/sketchproof/internal/socket"
	"github.com/sketchproof/sketchproof/shared/protocol"
	"github.com/sketchproof/sketchproof/verifier"
	"github.com/sketchproof/sketchproof/verifier/remote"
)

// Prover says which prover to ask. Without a URL it is the built-in one.
type Prover struct {
	URL string
	remote.Options
	// Datasets are names on the prover, or paths for the built-in one.
	Datasets []string
	Timeout  time.Duration
}

// Cheats lists the dishonest provers that lie about a question.
func Cheats(question string) (names []string) {
	for _, c := range cheat.All() {
		if slices.Contains(c.Questions, question) {
			names = append(names, c.Name)
		}
	}
	return names
}

// checkCheat refuses a cheat that would not lie, for its verdict would look like a lie that passed.
func (p Prover) checkCheat(question string) error {
	if names := Cheats(question); p.Cheat != "" && !slices.Contains(names, p.Cheat) {
		return fmt.Errorf("no dishonest prover %q lies about %s: choose one of %s", p.Cheat, question, strings.Join(names, ", "))
	}
	return nil
}

// remoteOptions finds mistakes in the settings. It does not connect.
func (p Prover) remoteOptions() (verifier.Options, error) {
	dial, err := remote.Dialer(p.URL, p.Options)
	return verifier.Options{Dial: dial, Datasets: p.Datasets, Timeout: p.Timeout}, err
}

// builtInOptions runs a prover in this process, on data sets with these names.
func (p Prover) builtInOptions(data *store.Local, names []string) (verifier.Options, error) {
	config := prove.Config{Data: data}
	if p.Cheat != "" {
		dishonest, _ := cheat.Find(p.Cheat) // checkCheat has found it.
		config.Hook = dishonest.New()
	}
	return verifier.Options{Dial: store.Dial(config), Datasets: names, Timeout: p.Timeout}, nil
}

// builtInOn runs a prover in this process that reads these files.
func (p Prover) builtInOn(paths []string) (verifier.Options, error) {
	byName := map[string]string{}
	for _, path := range paths {
		if path == standardInput {
			return verifier.Options{}, errors.New("the built-in prover needs to read the data too: give a file, not standard input")
		}
		byName[path] = path
	}
	return p.builtInOptions(store.NewLocal(byName), paths)
}

// withProgress shows a spinner that follows the steps of a proof.
func withProgress(console *terminal.Console, o verifier.Options, ask func(verifier.Options) (*verifier.Result, error)) (*verifier.Result, error) {
	progress := console.Progress("Waiting for the prover", 0)
	defer progress.Stop()
	if dial := o.Dial; dial != nil {
		o.Dial = func(ctx context.Context) (protocol.Conn, error) {
			return dial(socket.WithStatus(ctx, func(status string) { progress.Describe("The prover says: " + status) }))
		}
	}
	o.Trace = func(e verifier.Event) {
		switch e.Step {
		case "ask":
		case "rows":
			progress.Describe(fmt.Sprintf("Sealing: %.0f%% of %d points", 100*float64(e.Round)/float64(e.Rounds), e.Rounds))
		case "round":
			progress.Describe(fmt.Sprintf("Checking round %d of %d", e.Round, e.Rounds))
		default:
			progress.Describe("Checking the proof")
		}
	}
	return ask(o)
}
