//go:build unix

// Bench prints each speed and size figure beside its baseline, from one run.
// It measures bin/sketchproof as a user runs it, so start it with `make bench`.
// Arguments pick sections by name.
package main

import (
	"fmt"
	"log"
	"os"
	"runtime"
	"slices"
)

var sections = []struct {
	name    string
	measure func(*bench)
}{
	{"plane", (*bench).plane},
	{"peers", (*bench).peers},
	{"formats", (*bench).formats},
	{"scale", (*bench).scale},
	{"wide", (*bench).wide},
	{"roll", (*bench).roll},
	{"regress", (*bench).regress},
	{"kmeans", (*bench).kmeans},
	{"within", (*bench).within},
	{"summary", (*bench).summary},
	{"seals", (*bench).seals},
	{"sizes", (*bench).sizes},
	{"page", (*bench).page},
	{"questions", (*bench).questions},
	{"disk", (*bench).disk},
	{"cluster", (*bench).cluster},
}

// A bench is one run, with a folder for its data.
type bench struct{ folder string }

func main() {
	log.SetFlags(0)
	b := &bench{must(os.MkdirTemp("", "sketchproof-bench"))}
	defer os.RemoveAll(b.folder)
	check(os.Setenv("XDG_CONFIG_HOME", b.folder)) // keeps spent tickets out of the user's ledger

	fmt.Printf("%s, %s/%s, %d cores\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU())
	for _, section := range sections {
		if len(os.Args) == 1 || slices.Contains(os.Args[1:], section.name) {
			fmt.Printf("\n== %s\n", section.name)
			section.measure(b)
		}
	}
}

// report prints a figure as a ratio to its baseline, and whether that is within the target.
func report(what string, figure, baseline float64, unit string, target float64) {
	outcome := "met"
	if figure > target*baseline {
		outcome = "MISSED"
	}
	fmt.Printf("%-58s %9.4g / %-9.4g %-3s = %6.3f×  target %5.3g×  %s\n", what, figure, baseline, unit, figure/baseline, target, outcome)
}

func check(err error) {
	if err != nil {
		log.Panic(err)
	}
}

func must[T any](value T, err error) T {
	check(err)
	return value
}
