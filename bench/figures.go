//go:build unix

package main

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"
	"time"
)

const million = 1_000_000

// parseOnly is the baseline: encoding/csv and strconv, and nothing else.
func parseOnly(path string) (seconds float64) {
	started, file := time.Now(), must(os.Open(path))
	defer file.Close()
	reader := csv.NewReader(file)
	reader.ReuseRecord = true
	must(reader.Read())
	for {
		record, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return time.Since(started).Seconds()
		}
		for _, text := range must(record, err) {
			must(strconv.ParseFloat(text, 64))
		}
	}
}

func (b *bench) sketchPath() string { return filepath.Join(b.folder, "bench.sketch") }

func (b *bench) sketch(path string, flags ...string) run {
	check(os.RemoveAll(b.sketchPath()))
	return execute(program, append([]string{"sketch", path, "-o", b.sketchPath()}, flags...)...)
}

func (b *bench) plane() {
	path := b.disc(million)
	parse := func() float64 { return parseOnly(path) }
	times := medians(func() float64 { return b.sketch(path).seconds }, parse)
	report("sketch, 8 tickets / encoding/csv parse", times[0], times[1], "s", 1)
	report("sketch file / 4 KB", float64(must(os.Stat(b.sketchPath())).Size())/1e3, 4, "KB", 1)

	b.sketch(path, "--tickets", "64")
	address, stop := b.serve()
	ask := []string{"ball", b.sketchPath(), "--prover", "http://" + address}
	first, _ := verify(ask...)
	report("received / 48 KB", float64(first.Cost.BytesReceived)/1e3, 48, "KB", 1)
	report("round trips / 50", float64(first.Cost.RoundTrips), 50, "", 1)
	times = medians(parse,
		func() float64 { result, _ := verify(ask...); return result.Cost.WaitSeconds },
		func() float64 { result, _ := verify(ask...); return result.Cost.CheckSeconds })
	report("prover, indexed / that parse", times[1], times[0], "s", 1)
	report("verifier's check, with the ledger's writes / that parse", times[2], times[0], "s", 1.0/20)

	proxy := delayingProxy(address, 50*time.Millisecond)
	defer proxy.Close()
	slow, process := verify("ball", b.sketchPath(), "--prover", "http://"+proxy.Addr().String())
	report(fmt.Sprintf("50 ms link (%d round trips, %d KB) / 2 s", slow.Cost.RoundTrips, slow.Cost.BytesReceived/1000), process.seconds, 2, "s", 1)
	peak := stop()
	_, stopIdle := b.serve()
	report("prover's peak memory, whole process / raw float64", peak, 16, "MB", 5)
	report("the same, less that of an idle prover", peak-stopIdle(), 16, "MB", 5)
}

// python returns an interpreter that has the peers.
func python() string {
	const venv = ".cache/bench-venv"
	if _, err := os.Stat(venv + "/ready"); err != nil {
		execute("python3", "-m", "venv", venv)
		// cyminiball comes as source, and compiles only against NumPy 1.
		execute(venv+"/bin/pip", "install", "numpy<2", "pandas", "shapely", "matplotlib", "cython<3", "setuptools", "wheel")
		execute(venv+"/bin/pip", "install", "--no-build-isolation", "cyminiball")
		check(os.WriteFile(venv+"/ready", nil, 0o600))
	}
	return venv + "/bin/python"
}

func (b *bench) peers() {
	path := b.disc(million)
	var peer struct{ Read, Shapely, Cyminiball float64 }
	times := medians(
		func() float64 { _, process := verify("ball", path); return process.seconds },
		func() float64 {
			check(json.Unmarshal(execute(python(), "bench/peers.py", path).output, &peer))
			return peer.Read + min(peer.Shapely, peer.Cyminiball)
		})
	report("verify ball FILE / pandas + faster solver, unverified", times[0], times[1], "s", 1)
	fmt.Printf("  last run: read_csv %.3f s, shapely %.3f s, cyminiball %.3f s\n", peer.Read, peer.Shapely, peer.Cyminiball)
}

// duckDB returns an interpreter that has it, and needs no compiler.
func duckDB() string {
	const venv = ".cache/bench-duckdb"
	if _, err := os.Stat(venv + "/ready"); err != nil {
		execute("python3", "-m", "venv", venv)
		execute(venv+"/bin/pip", "install", "duckdb", "numpy")
		check(os.WriteFile(venv+"/ready", nil, 0o600))
	}
	return venv + "/bin/python"
}

// formats sketches the same points from three formats, beside DuckDB's scan on the same cores.
func (b *bench) formats() {
	text, parquet, npy := b.disc(10*million), filepath.Join(b.folder, "disc.parquet"), filepath.Join(b.folder, "disc.npy")
	execute(duckDB(), "bench/duck.py", text, parquet, npy)
	sketch := func(path string) func() float64 { return func() float64 { return b.sketch(path).seconds } }
	scan := func(path string) func() float64 {
		return func() float64 {
			return must(strconv.ParseFloat(string(execute(duckDB(), "bench/duck.py", path).output), 64))
		}
	}
	times := medians(sketch(text), scan(text), sketch(parquet), scan(parquet), sketch(npy))
	report("sketch of CSV, 10,000,000 rows / DuckDB's scan", times[0], times[1], "s", 1)
	report("the same from Parquet with zstd / from CSV", times[2], times[0], "s", 0.8)
	report("the same from .npy / from CSV", times[4], times[0], "s", 0.6)
	fmt.Printf("  DuckDB scans the Parquet file in %.3f s\n", times[3])
}

func (b *bench) scale() {
	small, large := b.disc(million), b.disc(10*million)
	whole := func(path string) func() float64 {
		return func() float64 { _, process := verify("ball", path); return process.seconds }
	}
	times := medians(whole(large), whole(small), func() float64 { return b.sketch(large).seconds }, func() float64 { return b.sketch(small).seconds })
	report("verify ball FILE, ten times the rows", times[0], times[1], "s", 12)
	report("sketch, ten times the rows", times[2], times[3], "s", 12)

	address, stop := b.serve()
	defer stop()
	_, onSmall := verify("ball", small, "--prover", "http://"+address)
	_, onLarge := verify("ball", large, "--prover", "http://"+address)
	report("verifier's peak memory, ten times the rows", onLarge.megabytes, onSmall.megabytes, "MB", 1.25)
}

func (b *bench) wide() {
	small, process := verify("ball", "--via", "cells", b.gaussian(million/10, 64))
	report("ball, 100,000 × 64 / 512 KB", float64(small.Cost.BytesReceived)/1e3, 512, "KB", 1)
	report("ball, 100,000 × 64 / 20 s", process.seconds, 20, "s", 1)
	large, process := verify("ball", "--via", "cells", b.gaussian(million, 64))
	report(fmt.Sprintf("the same, ten times the rows (%.1f s)", process.seconds), float64(large.Cost.BytesReceived)/1e3, float64(small.Cost.BytesReceived)/1e3, "KB", 1.25)
	eight, _ := verify("ball", b.gaussian(million, 8))
	report("ball, 1,000,000 × 8 / 100 KB", float64(eight.Cost.BytesReceived)/1e3, 100, "KB", 1)
	centres, process := verify("kcenter", "-k", "10", "--via", "cells", b.gaussian(million/10, 64))
	report(fmt.Sprintf("kcenter -k 10, 100,000 × 64 (%.1f s) / raw float64", process.seconds), float64(centres.Cost.BytesReceived)/1e6, 51.2, "MB", 1.0/8)
}

// sizes measures the ball's proof against the rows, and draws docs/proof-size.svg.
func (b *bench) sizes() {
	type series struct {
		Label string  `json:"label"`
		Rows  []int   `json:"rows"`
		Bytes []int64 `json:"bytes"`
	}
	measure := func(label string, data func(rows, columns int) string, columns int) series {
		s := series{Label: label}
		for rows := 100; rows <= million; rows *= 10 {
			result, _ := verify("ball", "--via", "cells", data(rows, columns))
			s.Rows, s.Bytes = append(s.Rows, rows), append(s.Bytes, result.Cost.BytesReceived)
		}
		fmt.Printf("%-28s bytes for %v rows: %v\n", label, s.Rows, s.Bytes)
		return s
	}
	var all []series
	for _, columns := range []int{2, 3, 4, 8, 16, 64} {
		all = append(all, measure(fmt.Sprintf("Gaussian, %d columns", columns), b.gaussian, columns))
	}
	all = append(all, measure("on the sphere, 3 columns", b.sphere, 3))
	execute(python(), "bench/plot.py", string(must(json.Marshal(all))), "docs/proof-size.svg")
}

func (*bench) page() {
	show("npm", "--prefix", "web", "run", "--silent", "bench")
	show("npm", "--prefix", "web", "run", "--silent", "bench", "--", "--gigabyte")
	show("npm", "--prefix", "web", "run", "--silent", "bench:map")
}

func (*bench) questions() {
	show("go", "test", "-p", "1", "./internal/e2e/...", "-run", "^$", "-bench", ".", "-benchtime", "1x", "-timeout", "30m")
}
