//go:build unix

package main

import (
	"bufio"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sketchproof/sketchproof/verifier"
)

const venvPython = "python/.venv/bin/python"

// parts is a data folder with one data set, "disc", of float64 points in 16 files. It returns their sketch too.
// $SKETCHPROOF_BENCH_SHARE, such as 0.1, scales the rows down for a small disk.
func (b *bench) parts(rows int) (data, sketch string) {
	const files = 16
	if share, err := strconv.ParseFloat(os.Getenv("SKETCHPROOF_BENCH_SHARE"), 64); err == nil {
		rows = int(float64(rows) * share)
	}
	fmt.Printf("%d rows\n", rows)
	name := fmt.Sprint("parts-", rows)
	data, sketch = filepath.Join(b.folder, name), filepath.Join(b.folder, name+".sketch")
	check(os.MkdirAll(filepath.Join(data, "disc"), 0o700))
	for part := range uint64(files) {
		b.file(fmt.Sprintf("%s/disc/%02d.npy", name, part), func(w *bufio.Writer, _ *rand.Rand) {
			npyHeader(w, "<f8", rows/files, 2)
			for rng, left := rand.New(rand.NewPCG(part, 2)), rows/files; left > 0; {
				if x, y := 2*rng.Float64()-1, 2*rng.Float64()-1; x*x+y*y < 1 {
					must(w.Write(binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(w.AvailableBuffer(), math.Float64bits(x)), math.Float64bits(y))))
					left--
				}
			}
		})
	}
	execute(program, "sketch", filepath.Join(data, "disc"), "--tickets", "16", "-o", sketch)
	return data, sketch
}

// A server is a prover that has announced its URL.
type server struct {
	*exec.Cmd
	url string
}

func start(name string, args ...string) server {
	s := server{Cmd: command(name, append(args, "--listen", "127.0.0.1:0", "--json")...)}
	output := bufio.NewScanner(must(s.StdoutPipe()))
	check(s.Start())
	for s.url == "" && output.Scan() {
		var announced struct{ URL string }
		_ = json.Unmarshal(output.Bytes(), &announced) // Ray prints too
		s.url = announced.URL
	}
	return s
}

func (s server) stop() {
	check(s.Process.Signal(os.Interrupt))
	check(s.Wait())
}

// A trial is a first question, which may build, and the median of some later ones.
type trial struct {
	first, later float64
	cost         verifier.Cost
}

func (s server) try(sketch string, repeats int) (t trial) {
	var seconds []float64
	for range 1 + repeats {
		result, process := verify("ball", sketch, "--prover", s.url, "--timeout", "1h")
		seconds, t.cost = append(seconds, process.seconds), result.Cost
	}
	slices.Sort(seconds[1:])
	t.first, t.later = seconds[0], seconds[1+repeats/2]
	return t
}

// watchMemory follows the memory of a Linux process that no file backs, and returns its peak in GiB.
func watchMemory(pid int) (peak func() float64) {
	stop, most := make(chan struct{}), make(chan float64)
	go func() {
		kilobytes, lines := 0.0, regexp.MustCompile(`Rss(?:Anon|Shmem):\s*(\d+)`)
		for {
			now := 0.0
			for _, line := range lines.FindAllSubmatch(must(os.ReadFile(fmt.Sprintf("/proc/%d/status", pid))), -1) {
				now += must(strconv.ParseFloat(string(line[1]), 64))
			}
			kilobytes = max(kilobytes, now)
			select {
			case <-stop:
				most <- kilobytes / (1 << 20)
				return
			case <-time.After(20 * time.Millisecond):
			}
		}
	}()
	return func() float64 {
		close(stop)
		return <-most
	}
}

func (b *bench) disk() {
	data, sketch := b.parts(200_000_000)
	indexes := filepath.Join(b.folder, "indexes")
	defer os.RemoveAll(data)
	defer os.RemoveAll(indexes)
	s := start(program, "serve", "--data", data, "--index-dir", indexes)
	peak := watchMemory(s.Process.Pid)
	built := s.try(sketch, 1)
	report("ball, memory that no file backs", peak(), 2, "GiB", 1)
	s.stop()

	s = start(program, "serve", "--data", data, "--index-dir", indexes)
	defer s.stop()
	again := s.try(sketch, 1)
	report("the first question after a restart, beside a later one", again.first, again.later, "s", 1.5)
	index := must(os.Stat(must(filepath.Glob(filepath.Join(indexes, "*", "*-index")))[0]))
	fmt.Printf("the build takes %.1f s, and its file %.2f GB; ball receives %.0f KB in %d round trips\n",
		built.first-built.later, float64(index.Size())/1e9, float64(again.cost.BytesReceived)/1e3, again.cost.RoundTrips)
}

func (b *bench) cluster() {
	if len(must(net.Interfaces())) > 1 { // Ray calls outside addresses
		show(venvPython, "scripts/loopback-only.py", must(os.Executable()), "cluster")
		return
	}
	data, sketch := b.parts(50_000_000)
	defer os.RemoveAll(data)
	s := start(program, "serve", "--data", data, "--max-index", "12GiB")
	alone := s.try(sketch, 3)
	s.stop()
	onRay := func(cores ...string) trial {
		nodes := command(venvPython, append([]string{"bench/nodes.py"}, cores...)...)
		input, output := must(nodes.StdinPipe()), bufio.NewReader(must(nodes.StdoutPipe()))
		check(nodes.Start())
		defer func() {
			check(input.Close())
			check(nodes.Wait())
		}()
		s := start(venvPython, "-m", "sketchproof.cluster", "serve", "--data", data, "--address", strings.TrimSpace(must(output.ReadString('\n'))))
		defer s.stop()
		return s.try(sketch, 3)
	}
	whole, one, two := onRay(strconv.Itoa(runtime.NumCPU())), onRay("1"), onRay("1", "1")
	report("ball on one shard on Ray, beside serve", whole.later, alone.later, "s", 1.25)
	report("the build on two single-core nodes, beside one", two.first-two.later, one.first-one.later, "s", 1/1.5)
	report("ball on two single-core nodes, beside one", two.later, one.later, "s", 1/1.5)
	report("bytes from two shards, beside one machine", float64(two.cost.BytesReceived)/1e3, float64(alone.cost.BytesReceived)/1e3, "KB", 1.05)
	report("round trips, beside one machine", float64(two.cost.RoundTrips), float64(alone.cost.RoundTrips), "", 1.05)
	fmt.Printf("the build takes %.1f s in memory, and %.1f s on one shard\n", alone.first-alone.later, whole.first-whole.later)
}
