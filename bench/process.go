//go:build unix

package main

import (
	"bufio"
	"context"
	"encoding/json"
	"log"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"runtime/debug"
	"slices"
	"syscall"
	"time"

	"github.com/sketchproof/sketchproof/verifier"
)

const (
	program = "bin/sketchproof"
	repeats = 9
)

// A run is one finished process.
type run struct {
	seconds, megabytes float64
	output             []byte
}

func command(name string, args ...string) *exec.Cmd {
	// On Linux a child's peak memory starts from its parent's, so that is brought down first.
	debug.FreeOSMemory()
	_ = os.WriteFile("/proc/self/clear_refs", []byte("5"), 0)
	return exec.CommandContext(context.Background(), name, args...)
}

func execute(name string, args ...string) run {
	cmd, started := command(name, args...), time.Now()
	output, err := cmd.Output()
	if exit, ok := err.(*exec.ExitError); ok { //nolint:errorlint // Output returns it bare
		log.Panicf("%v: %v\n%s%s", cmd, err, output, exit.Stderr)
	}
	check(err)
	return run{time.Since(started).Seconds(), peakMegabytes(cmd), output}
}

// show runs a command with its output on ours.
func show(name string, args ...string) {
	cmd := command(name, args...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	check(cmd.Run())
}

func peakMegabytes(cmd *exec.Cmd) float64 {
	usage, _ := cmd.ProcessState.SysUsage().(*syscall.Rusage)
	if runtime.GOOS == "darwin" {
		return float64(usage.Maxrss) / 1e6
	}
	return float64(usage.Maxrss) * 1024 / 1e6
}

// verify runs the command, which must prove its answer.
func verify(args ...string) (result verifier.Result, process run) {
	process = execute(program, append([]string{"verify", "--json", "--look-up=no"}, args...)...)
	check(json.Unmarshal(process.output, &result))
	return result, process
}

// medians measures in turns, so that a slow spell of the machine touches all alike.
func medians(measures ...func() float64) []float64 {
	samples, middle := make([][]float64, len(measures)), make([]float64, len(measures))
	for range repeats {
		for i, measure := range measures {
			samples[i] = append(samples[i], measure())
		}
	}
	for i := range samples {
		slices.Sort(samples[i])
		middle[i] = samples[i][repeats/2]
	}
	return middle
}

// serve starts a prover on loopback. stop returns its peak memory.
func (b *bench) serve() (address string, stop func() (megabytes float64)) {
	address, _, stop = b.serveProcess()
	return address, stop
}

func (b *bench) serveProcess() (address string, pid int, stop func() (megabytes float64)) {
	cmd := command(program, "serve", "--data", b.folder, "--listen", "127.0.0.1:0")
	output := bufio.NewScanner(must(cmd.StdoutPipe()))
	check(cmd.Start())
	for loopback := regexp.MustCompile(`127\.0\.0\.1:\d+`); address == "" && output.Scan(); {
		address = loopback.FindString(output.Text())
	}
	return address, cmd.Process.Pid, func() float64 {
		check(cmd.Process.Signal(os.Interrupt))
		check(cmd.Wait())
		return peakMegabytes(cmd)
	}
}
