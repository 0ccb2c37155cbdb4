//go:build !wasm

package verifier

import (
	"go/scanner"
	"go/token"
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

const module = "github.com/sketchproof/sketchproof/"

// list prints a line for each package, in the format of "go list -f".
func list(t *testing.T, format string, packages ...string) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), "go", append([]string{"list", "-f", format}, packages...)...).Output()
	if err != nil || len(out) == 0 {
		t.Fatal(err, string(out))
	}
	return strings.ReplaceAll(string(out), module, "")
}

// The core has no files, sockets, clocks or flags, and no library but these.
func TestTheTrustedCoreImportsOnlyMathematics(t *testing.T) {
	const pure = `bytes|cmp|encoding/(binary|json)|errors|fmt|iter|maps|math(/.*)?|reflect|slices|strconv|strings|sync(/atomic)?|unicode(/utf8)?|` +
		`crypto/(rand|sha256|aes|cipher)|github.com/consensys/gnark-crypto/field/goldilocks|golang.org/x/(crypto/chacha20|sys/cpu)|` +
		`shared/protocol|internal/(usage|core/.*)`
	for packages, more := range map[string]string{
		"../internal/core/...": "",
		"../internal/model":    "",
		"../internal/census":   "|internal/model",
		"../internal/question": "|internal/(model|census)",
		"../shared/protocol":   "|context|io",
	} {
		allowed := regexp.MustCompile("^(" + pure + more + ")$")
		for line := range strings.Lines(list(t, `{{.ImportPath}} {{join .Imports " "}}`, packages)) {
			paths := strings.Fields(line)
			for _, path := range paths[1:] {
				if !allowed.MatchString(path) {
					t.Errorf("%s imports %s", paths[0], path)
				}
			}
		}
	}
}

func TestTheVerifierNeverImportsTheProverOrAFrontEnd(t *testing.T) {
	for path := range strings.Lines(list(t, "{{.ImportPath}}", "-deps", "./...")) {
		if regexp.MustCompile(`^(server|cmd|internal/(server|cli))/`).MatchString(path) {
			t.Errorf("the verifier depends on %s", path)
		}
	}
}

func TestNoStringInTheVerifierNamesAFlag(t *testing.T) {
	flag := regexp.MustCompile(`[ ("](--[a-z]|-[ko]\b)`)
	files := list(t, `{{if .Module}}{{if .Module.Main}}{{range .GoFiles}}{{$.Dir}}/{{.}}{{"\n"}}{{end}}{{end}}{{end}}`, "-deps", "./...", "../internal/format/all")
	for path := range strings.Lines(files) {
		source, err := os.ReadFile(strings.TrimSpace(path))
		if err != nil {
			t.Fatal(err)
		}
		var s scanner.Scanner
		s.Init(token.NewFileSet().AddFile(path, -1, len(source)), source, nil, 0)
		for _, kind, text := s.Scan(); kind != token.EOF; _, kind, text = s.Scan() {
			if kind == token.STRING && flag.MatchString(text) {
				t.Errorf("%s: %s", strings.TrimSpace(path), text)
			}
		}
	}
}
