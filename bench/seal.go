//go:build unix

package main

import (
	"fmt"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/sketchproof/sketchproof/verifier"
)

func (b *bench) sealPath() string { return filepath.Join(b.folder, "bench.seal") }

func (b *bench) sealFrom(source string, flags ...string) run {
	return execute(program, append([]string{"seal", source, "-o", b.sealPath()}, flags...)...)
}

func (b *bench) seals() {
	path := b.disc(million)
	times := medians(func() float64 { return b.sealFrom(path).seconds }, func() float64 { _, process := verify("ball", path); return process.seconds })
	report("seal FILE / verify ball FILE", times[0], times[1], "s", 2)
	disc, _ := verify("ball", b.sealPath())
	report("ball by seal, in a disc / 256 KB", float64(disc.Cost.BytesReceived)/1e3, 256, "KB", 1)
	b.sealFrom(b.gaussian(million, 2))
	gaussian, _ := verify("ball", b.sealPath())
	report("ball by seal, Gaussian / 8 KB", float64(gaussian.Cost.BytesReceived)/1e3, 8, "KB", 1)
	b.sealedCounts(path, b.disc(10*million))
}

// sealedCounts counts about a thousand of the large file's points.
func (b *bench) sealedCounts(small, large string) {
	const box = "0.3,0.318,0.4,0.418"
	address, pid, stop := b.serveProcess()
	defer stop()
	prover := "--prover=http://" + address
	sealFromProver := func(path string) run {
		b.sketch(path, "--tickets", "16")
		return b.sealFrom(b.sketchPath(), prover)
	}
	onSmall, onLarge := sealFromProver(small), sealFromProver(large)
	report("verifier's peak memory while sealing, ten times the rows", onLarge.megabytes, onSmall.megabytes, "MB", 1.25)

	count := func(source string) (verifier.Result, run) { return verify("count", "--box", box, source, prover) }
	before := residentBytes(pid)
	first, _ := count(b.sealPath())
	report("the prover's growth for its tree, a point / 16 bytes", (residentBytes(pid)-before)/float64(first.Points), 16, "B", 1)
	times := medians(
		func() float64 { result, _ := count(b.sealPath()); return result.Cost.WaitSeconds },
		func() float64 { result, _ := count(b.sketchPath()); return result.Cost.WaitSeconds },
		func() float64 {
			result, _ := count(b.sealPath())
			return result.Cost.WaitSeconds + result.Cost.CheckSeconds
		},
		func() float64 { _, process := count(b.sealPath()); return process.seconds })
	report(fmt.Sprintf("prover, %d in a box of 10,000,000, by seal / by ticket", *first.Answer.Count), times[0], times[1], "s", 0.01)
	duck := must(strconv.ParseFloat(string(execute(duckDB(), "bench/duck_count.py", large, box, fmt.Sprint(*first.Answer.Count)).output), 64))
	report("the same from dial to verdict / DuckDB's count in memory", times[2], duck, "s", 1)
	fmt.Printf("  %d bytes; %.4f s with the command's start; the first question builds the tree in %.2f s\n", first.Cost.BytesReceived, times[3], first.Cost.WaitSeconds)
}

func residentBytes(pid int) float64 {
	return 1024 * must(strconv.ParseFloat(strings.TrimSpace(string(execute("ps", "-o", "rss=", "-p", fmt.Sprint(pid)).output)), 64))
}
