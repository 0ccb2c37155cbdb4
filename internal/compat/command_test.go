package compat

import (
	"bytes"
	"io"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// storing is what a release runs to make its sketch files and its ledger.
var storing = []string{
	"sketch towns.csv -o towns.sketch --tickets 3",
	"sketch semicolons.csv --weight n -o semicolons.sketch --tickets 2",
	"sketch towns.csv -o parts.sketch --tickets 2",
	"sketch changes.csv --weight change --append -o parts.sketch",
	"sketch wide.csv -o wide.sketch --tickets 1",
	"sketch a.csv --matrix -o a.sketch",
	"sketch b.csv --matrix -o b.sketch",
	"sketch a.csv --matrix --space 2 -o a-small.sketch",
	"sketch b.csv --matrix --like a-small.sketch -o b-small.sketch",
	"sketch year_header.csv -o year_header.sketch --tickets 2",
	"sketch tetrahedron.obj -o tetrahedron.sketch --tickets 2",
	"sketch towns.csv -o restored.sketch --tickets 2",
}

// scripts are run in a copy of what was stored. PROVER stands for a prover with the data files.
// A line that starts with "?" is about a file that a later release may read differently: it may be refused.
var scripts = map[string][]string{
	"open": {
		"info towns.sketch", "info semicolons.sketch", "info parts.sketch", "info a.sketch", "info b-small.sketch",
	},
	"verify": {
		"verify ball towns.sketch PROVER", "verify pca towns.sketch -k 2 PROVER",
		"verify width semicolons.sketch PROVER", "verify point parts.sketch --at 9,-3 PROVER",
		"verify count towns.sketch --box 0,5,0,5 --dataset towns.csv", "info towns.sketch",
	},
	"ledger": {
		"verify ball restored.sketch PROVER", "verify ball restored.sketch PROVER",
	},
	"append": {
		"sketch changes.csv --weight change --append -o towns.sketch", "info towns.sketch",
		"verify ball towns.sketch PROVER", "verify pca towns.sketch -k 1 PROVER",
		"refill towns.sketch towns.csv changes.csv", "verify point towns.sketch --at -2,6 PROVER",
	},
	"refill": {
		"refill towns.sketch semicolons.csv", "refill towns.sketch towns.csv --tickets 5", "verify ball towns.sketch PROVER",
		"refill semicolons.sketch semicolons.csv", "verify ball semicolons.sketch PROVER",
		"refill parts.sketch PROVER", "verify ball parts.sketch PROVER",
	},
	"matrices": {
		"verify product a.sketch b.sketch PROVER -o c.csv", "verify product a-small.sketch b-small.sketch PROVER --claim ab.csv",
		"verify eigen a.sketch -k 2 PROVER",
	},
	"year_header": rereading("year_header.sketch", "year_header.csv"),
	"tetrahedron": rereading("tetrahedron.sketch", "tetrahedron.obj"),
	"files": {
		"sketch towns.csv -o new.sketch", "sketch a.csv --matrix -o new-matrix.sketch",
		"verify kcenter towns.csv -k 2 --metric manhattan", "verify kcenter towns.csv -k 2 --exact --budget 20s",
		"verify kslab towns.csv -k 2", "verify product a.csv b.csv", "verify eigen a.csv -k 1 --which smallest --epsilon 1e-10",
		"verify ball towns.csv --claim holds.json", "verify ball towns.csv --claim fails.json",
		"verify ball towns.csv --cheat invent-witness", "verify ball towns.sketch PROVER --dataset absent.csv", "verify ball absent.csv",
	},
	"routes": {
		"GET /v1/info", "GET /v1/datasets", "PUT /v1/datasets/new.csv", "PUT /v1/datasets/new.csv", "PUT /v1/datasets/towns.csv",
	},
}

func rereading(sketch, file string) []string {
	return []string{
		"info " + sketch, "? verify ball " + sketch + " PROVER", "? verify pca -k 1 " + sketch + " PROVER",
		"? refill " + sketch + " " + file, "? refill " + sketch + " PROVER",
		"? verify ball " + sketch + " --dataset " + file, "? info " + sketch,
	}
}

// A step is one line of a script, and what came of it.
type step struct {
	Script, Line string
	Status       int
	Output       map[string]any
}

// A desk is a user's folder, with a command and a prover.
type desk struct{ program, folder, prover string }

func (r release) desk(t *testing.T, program, prover string) desk {
	d := desk{program, dataFolder(t), prover}
	must(0, os.CopyFS(d.folder, os.DirFS(r.path("stored"))))
	return d
}

func (d desk) run(line string) (status int, output map[string]any) {
	args := strings.Fields(strings.NewReplacer("? ", "", "PROVER", "--prover "+d.prover).Replace(line))
	if args[0] == http.MethodGet || args[0] == http.MethodPut {
		response := must(http.DefaultClient.Do(must(http.NewRequest(args[0], d.prover+args[1], strings.NewReader("1,2\n"))))) //nolint:bodyclose // the linter cannot see through must
		defer response.Body.Close()
		return response.StatusCode, map[string]any{"body": object(must(io.ReadAll(response.Body)))}
	}
	process := exec.Command(d.program, append(args, "--json")...)
	process.Dir, process.Env = d.folder, append(os.Environ(), "SKETCHPROOF_CONFIG="+filepath.Join(d.folder, "config"))
	text, _ := process.Output()
	return process.ProcessState.ExitCode(), object(text)
}

func recordCommands(t *testing.T, r release) {
	d := desk{command(), dataFolder(t), serve(t, command())}
	succeed := func(line string) {
		if status, output := d.run(line); status != 0 {
			t.Fatalf("%s: %v", line, output)
		}
	}
	for _, line := range storing {
		succeed(line)
	}
	must(0, os.MkdirAll(r.path("stored"), 0o755))
	for _, file := range must(filepath.Glob(filepath.Join(d.folder, "*.sketch"))) {
		must(0, os.WriteFile(r.path("stored/"+filepath.Base(file)), must(os.ReadFile(file)), 0o644))
	}
	// The copy still has this ticket, so only the ledger knows that it is spent.
	succeed("verify ball restored.sketch PROVER")
	must(0, os.CopyFS(r.path("stored/config"), os.DirFS(filepath.Join(d.folder, "config"))))

	var steps []step
	for _, name := range slices.Sorted(maps.Keys(scripts)) {
		d := r.desk(t, d.program, d.prover)
		for _, line := range scripts[name] {
			status, output := d.run(line)
			steps = append(steps, step{name, line, status, output})
		}
	}
	save(r, "commands.json", steps)
}

func (r release) replayCommands(t *testing.T, program, prover string) {
	var steps []step
	r.load("commands.json", &steps)
	var d desk
	for i, old := range steps {
		if i == 0 || old.Script != steps[i-1].Script {
			d = r.desk(t, program, prover)
		}
		status, output := d.run(old.Line)
		if strings.HasPrefix(old.Line, "?") {
			explained := status == 2 && output["error"] != nil || status == 3 && output["reason"] != nil
			if explained && output["answer"] == nil && old.Output["kind"] == nil {
				continue
			}
			delete(old.Output, "tickets_left") // a refusal spends none
		}
		if !strings.Contains(old.Line, ".sketch") {
			delete(old.Output, "tickets_left") // a data file has none
		}
		if status != old.Status {
			t.Errorf("%s: %s: the status was %d, and is %d", old.Script, old.Line, old.Status, status)
		}
		wantSame(t, old.Script+": "+old.Line, old.Output, output)
	}
}

func TestStoredFilesAndScriptsStillWork(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) { r.replayCommands(t, command(), serve(t, command())) })
}

// This needs the release itself, which `make test-releases` builds from the history.
func TestReleasedCommandWorksWithToday(t *testing.T) {
	programs := os.Getenv("SKETCHPROOF_RELEASES")
	if programs == "" {
		t.Skip("SKETCHPROOF_RELEASES names no folder of released commands")
	}
	eachRelease(t, func(t *testing.T, r release) {
		released := filepath.Join(programs, filepath.Base(string(r)))
		t.Run("as verifier", func(t *testing.T) { r.replayCommands(t, released, serve(t, command())) })
		t.Run("as prover", func(t *testing.T) { r.replayCommands(t, command(), serve(t, released)) })
	})
}

// A commandFlag is a flag of a subcommand.
type commandFlag struct {
	Command, Flag string
	Kind          string
}

// kind asks the command about a flag, after --help so that nothing runs.
func (f commandFlag) kind() string {
	output, err := exec.Command(command(), f.Command, "--help", f.Flag).CombinedOutput()
	switch {
	case err == nil:
		return "switch"
	case bytes.Contains(output, []byte("needs an argument")):
		return "value"
	}
	return string(output)
}

func recordFlags(r release) {
	help := func(args ...string) string { return string(must(exec.Command(command(), args...).Output())) }
	var flags []commandFlag
	for _, name := range regexp.MustCompile(`(?m)^  ([a-z]+)  `).FindAllStringSubmatch(help("--help"), -1) {
		for _, match := range regexp.MustCompile(`(?m)^ {2,6}(?:(-\w), )?(--[\w-]+)`).FindAllStringSubmatch(help(name[1], "--help"), -1) {
			for _, spelling := range match[1:] {
				if f := (commandFlag{Command: name[1], Flag: spelling}); spelling != "" && match[2] != "--help" {
					f.Kind = f.kind()
					flags = append(flags, f)
				}
			}
		}
	}
	save(r, "flags.json", flags)
}

func TestFlagsRemain(t *testing.T) {
	eachRelease(t, func(t *testing.T, r release) {
		var flags []commandFlag
		r.load("flags.json", &flags)
		for _, f := range flags {
			if kind := f.kind(); kind != f.Kind {
				t.Errorf("%s %s was a %s: %s", f.Command, f.Flag, f.Kind, kind)
			}
		}
	})
}
