package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/sketchproof/sketchproof/internal/cli/ledger"
	"github.com/sketchproof/sketchproof/server/prover"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"sketchproof": main})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Setenv(ledger.ConfigVariable, filepath.Join(env.WorkDir, ".config"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"exits": exits, "json": jsonHas, "prover": startProver, "mode": hasMode, "files": onlyFiles,
		},
	})
}

// exits STATUS ARGS... runs the command, and expects that exit status.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	err := ts.Exec("sketchproof", args[1:]...)
	status := 0
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		status, err = exit.ExitCode(), nil
	}
	ts.Check(err)
	if strconv.Itoa(status) != args[0] || strings.Contains(ts.ReadFile("stderr"), "goroutine ") {
		ts.Fatalf("exit status %d, want %s", status, args[0])
	}
}

// json CHECK... looks at the one object on standard output. A check is
// path=text, path~number (to 1e-9), or !path (absent).
func jsonHas(ts *testscript.TestScript, _ bool, checks []string) {
	var object any
	ts.Check(json.Unmarshal([]byte(ts.ReadFile("stdout")), &object))
	for _, check := range checks {
		var ok bool
		if path, absent := strings.CutPrefix(check, "!"); absent {
			ok = lookUp(object, path) == nil
		} else if path, text, approximate := strings.Cut(check, "~"); approximate {
			want, err := strconv.ParseFloat(text, 64)
			ts.Check(err)
			got, isNumber := lookUp(object, path).(float64)
			ok = isNumber && math.Abs(got-want) <= 1e-9*max(1, math.Abs(want))
		} else {
			path, want, _ := strings.Cut(check, "=")
			ok = fmt.Sprint(lookUp(object, path)) == want
		}
		if !ok {
			ts.Fatalf("%s does not hold", check)
		}
	}
}

func lookUp(value any, path string) any {
	for key := range strings.SplitSeq(path, ".") {
		if i, err := strconv.Atoi(key); err == nil {
			list, _ := value.([]any)
			if i >= len(list) {
				return nil
			}
			value = list[i]
		} else {
			object, _ := value.(map[string]any)
			value = object[key]
		}
	}
	return value
}

// prover DIR [TOKEN] serves a folder at $PROVER. "! prover DIR" stops it again at once.
func startProver(ts *testscript.TestScript, stopped bool, args []string) {
	server, err := prover.New(prover.Config{Data: ts.MkAbs(args[0]), Token: strings.Join(args[1:], "")})
	ts.Check(err)
	listening := httptest.NewServer(server)
	ts.Setenv("PROVER", listening.URL)
	stop := func() {
		_ = server.Close()
		listening.Close()
	}
	if stopped {
		stop()
	} else {
		ts.Defer(stop)
	}
}

// mode FILE OCTAL
func hasMode(ts *testscript.TestScript, _ bool, args []string) {
	info, err := os.Stat(ts.MkAbs(args[0]))
	ts.Check(err)
	if got := fmt.Sprintf("%o", info.Mode().Perm()); got != args[1] {
		ts.Fatalf("%s has mode %s", args[0], got)
	}
}

// files DIR NAME... expects exactly these, hidden ones included.
func onlyFiles(ts *testscript.TestScript, _ bool, args []string) {
	entries, err := os.ReadDir(ts.MkAbs(args[0]))
	ts.Check(err)
	var names []string
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	if strings.Join(names, " ") != strings.Join(args[1:], " ") {
		ts.Fatalf("%s holds %q", args[0], names)
	}
}
