//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"

	"github.com/sketchproof/sketchproof/verifier"
)

// kmeans checks converged centres on an indexed set, beside the ball of the same points.
func (b *bench) kmeans() {
	b.sketch(b.disc(million), "--tickets", "64")
	address, stop := b.serve()
	defer stop()
	ask := func(args ...string) (verifier.Result, run) {
		return verify(append(args, b.sketchPath(), "--prover", "http://"+address)...)
	}
	ask("ball") // builds the index
	found, search := ask("kmeans", "-k", "10")
	claim := filepath.Join(b.folder, "centres.json")
	check(os.WriteFile(claim, must(json.Marshal(found.Answer)), 0o600))

	checked, _ := ask("kmeans", "--claim", claim)
	report("kmeans --claim, k = 10, in the plane / 256 KB", float64(checked.Cost.BytesReceived)/1e3, 256, "KB", 1)
	seconds := func(args ...string) func() float64 {
		return func() float64 { result, _ := ask(args...); return result.Cost.WaitSeconds + result.Cost.CheckSeconds }
	}
	times := medians(seconds("kmeans", "--claim", claim), seconds("ball"))
	report("the same, prover and verifier / ball", times[0], times[1], "s", 3)
	fmt.Printf("  without a claim, the search and its proof take %.2f s\n", search.seconds)
}

// within measures the ball's worst case, where the prover may use some slack.
func (b *bench) within() {
	for _, rows := range []int{million / 10, million} {
		result, process := verify("ball", b.sphere(rows, 3), "--within", "0.001")
		report(fmt.Sprintf("ball --within 0.001, %d on a sphere (%.1f s) / 100 KB", rows, process.seconds), float64(result.Cost.BytesReceived)/1e3, 100, "KB", 1)
	}
}
