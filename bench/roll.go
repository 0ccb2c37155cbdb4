//go:build unix

package main

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/sketchproof/sketchproof/verifier"
)

const embeddingColumns = 384

// embeddings is a .npy of float32 rows of length 1. As in those of a real model, the rows
// share a direction and fall into topics, and a few columns are near 1e-33.
func (b *bench) embeddings(rows int) string {
	return b.file(fmt.Sprintf("embeddings-%d.npy", rows), func(w *bufio.Writer, shared *rand.Rand) {
		header := fmt.Sprintf("{'descr': '<f4', 'fortran_order': False, 'shape': (%d, %d), }", rows, embeddingColumns)
		fmt.Fprintf(w, "\x93NUMPY\x01\x00\x76\x00%-117s\n", header)
		var topics [50][embeddingColumns]float64
		for j := range embeddingColumns {
			common := 0.4 * shared.NormFloat64()
			for t := range topics {
				topics[t][j] = common + 0.6*shared.NormFloat64()
			}
		}
		own, encoded := rand.New(rand.NewPCG(uint64(rows), 3)), []byte{}
		for range rows {
			row, squares := topics[own.IntN(len(topics))], 0.0
			for j := range row {
				if row[j] += own.NormFloat64(); j%128 == 127 {
					row[j] *= 2e-32
				}
				squares += row[j] * row[j]
			}
			encoded = encoded[:0]
			for _, x := range row {
				encoded = binary.LittleEndian.AppendUint32(encoded, math.Float32bits(float32(x/math.Sqrt(squares))))
			}
			must(w.Write(encoded))
		}
	})
}

// faissPython returns an interpreter that has faiss.
func faissPython() string {
	const venv = ".cache/bench-faiss"
	if _, err := os.Stat(venv + "/ready"); err != nil {
		execute("python3", "-m", "venv", venv)
		execute(venv+"/bin/pip", "install", "faiss-cpu", "numpy")
		check(os.WriteFile(venv+"/ready", nil, 0o600))
	}
	return venv + "/bin/python"
}

// buildRelease builds the command as it was at a commit.
func (b *bench) buildRelease(commit string) string {
	archive, source := filepath.Join(b.folder, commit+".tar"), filepath.Join(b.folder, commit)
	execute("git", "archive", "--prefix", commit+"/", "-o", archive, commit)
	execute("tar", "-xf", archive, "-C", b.folder)
	execute("go", "build", "-C", source, "-o", "sketchproof", "./cmd/sketchproof")
	return filepath.Join(source, "sketchproof")
}

func (b *bench) roll() {
	const rows = 100_000
	path, one, hundred := b.embeddings(rows), b.embeddings(1), b.embeddings(100)
	released, old := b.buildRelease("063f842"), filepath.Join(b.folder, "old.sketch")
	times := medians(func() float64 { return b.sketch(path).seconds }, func() float64 {
		check(os.RemoveAll(old))
		return execute(released, "sketch", path, "-o", old).seconds
	})
	report("sketch, 100,000 × 384 / the same by 063f842", times[0], times[1], "s", 1.25)

	address, stop := b.serve()
	search := func(queries string) (verifier.Cost, run) {
		result, process := verify("nearest", b.sketchPath(), "-k", "10", "--queries", queries, "--prover", "http://"+address)
		return result.Cost, process
	}
	// The two sides overlap, so the whole session counts against the prover.
	session := func(queries string) func() float64 {
		return func() float64 { cost, _ := search(queries); return cost.WaitSeconds + cost.CheckSeconds }
	}
	faiss := func(queries string) func() float64 {
		return func() float64 {
			return must(strconv.ParseFloat(string(execute(faissPython(), "bench/flat.py", path, queries).output), 64))
		}
	}
	single, small := search(one)
	batch, _ := search(hundred)
	report("nearest -k 10: round trips / 3", float64(single.RoundTrips), 3, "", 1)
	report("bytes a row, less the 10 neighbours / 40", float64(single.BytesReceived-10*4*embeddingColumns)/rows, 40, "B", 1)
	report("each further query of 100: bytes a row / 8", float64(batch.BytesReceived-single.BytesReceived)/99/rows, 8, "B", 1)
	times = medians(session(one), faiss(one), session(hundred), faiss(hundred), func() float64 { cost, _ := search(one); return cost.CheckSeconds })
	report("one query, prover and verifier / faiss IndexFlatL2", times[0], times[1], "s", 5)
	report("100 queries, the same", times[2], times[3], "s", 10)
	report("the verifier's check of one query / the same", times[4], times[1], "s", 1)
	megabytes := float64(must(os.Stat(path)).Size()) / 1e6
	report("prover's peak memory for nearest / the float32 file", stop(), megabytes, "MB", 2.5)
	b.rollOverSlowLink(path, megabytes)

	b.sketch(b.embeddings(10 * rows))
	address, stop = b.serve()
	defer stop()
	_, large := search(one)
	report("nearest, ten times the rows", medians(session(one))[0], times[0], "s", 12)
	report("verifier's peak memory, ten times the rows", large.megabytes, small.megabytes, "MB", 1.25)
}

func (b *bench) rollOverSlowLink(path string, megabytes float64) {
	address, stop := b.serve()
	proxy := delayingProxy(address, 50*time.Millisecond)
	defer proxy.Close()
	found, _ := verify("kmeans", "-k", "10", path, "--prover", "http://"+address)
	claim := filepath.Join(b.folder, "centers.json")
	check(os.WriteFile(claim, must(json.Marshal(found.Answer.Centers)), 0o600))
	for _, question := range [][]string{{"ball"}, {"kcenter", "-k", "10"}, {"kmeans", "--claim", claim}} {
		var cost verifier.Cost
		at := func(address string) func() float64 {
			return func() float64 {
				result, process := verify(append(question, b.sketchPath(), "--prover", "http://"+address)...)
				cost = result.Cost
				return process.seconds
			}
		}
		times := medians(at(address), at(proxy.Addr().String()))
		report(fmt.Sprintf("%s over 50 ms (%.1f MB): round trips / 4", question[0], float64(cost.BytesReceived)/1e6), float64(cost.RoundTrips), 4, "", 1)
		report(fmt.Sprintf("  time beyond loopback's %.2f s / 1 s", times[0]), times[1]-times[0], 1, "s", 1)
	}
	report("prover's peak memory for those / the float32 file", stop(), megabytes, "MB", 2.5)
}
