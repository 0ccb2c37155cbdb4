package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/cli/ledger"
	"github.com/sketchproof/sketchproof/internal/testfiles"
	"github.com/sketchproof/sketchproof/server/prover"
	"github.com/sketchproof/sketchproof/verifier"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func readJSON(t *testing.T, name string, into any) {
	t.Helper()
	if err := json.Unmarshal(must(os.ReadFile(testfiles.Path(t, name))), into); err != nil {
		t.Fatal(err)
	}
}

// resultOf runs a command that must succeed.
func resultOf(t *testing.T, args ...string) (result verifier.Result) {
	t.Helper()
	output, err := exec.Command("sketchproof", append(args, "--json")...).Output()
	if err != nil || json.Unmarshal(output, &result) != nil {
		t.Fatalf("sketchproof %s: %v: %s", strings.Join(args, " "), err, output)
	}
	return result
}

func serveFolder(t *testing.T, folder string) (url string) {
	server := must(prover.New(prover.Config{Data: folder, ReadOnly: true}))
	listening := httptest.NewServer(server)
	t.Cleanup(func() {
		_ = server.Close()
		listening.Close()
	})
	return listening.URL
}

func expectBall(t *testing.T, radius float64, url string, args ...string) {
	t.Helper()
	for _, where := range [][]string{nil, {"--prover", url}} {
		r := resultOf(t, append(append([]string{"verify", "ball"}, args...), where...)...)
		if !r.Optimal || math.Abs(r.Upper-radius) > 1e-8*radius {
			t.Errorf("%v %v: got %+v, want %v", args, where, r.Bracket, radius)
		}
	}
}

func TestBallsOfRealFiles(t *testing.T) {
	var answers map[string]struct {
		Columns string
		Ball    float64
	}
	readJSON(t, "answers.json", &answers)
	url := serveFolder(t, filepath.Dir(testfiles.Path(t, "answers.json")))
	for name, answer := range answers {
		args := []string{testfiles.Path(t, name)}
		if answer.Columns != "" {
			args = append(args, "--columns", answer.Columns)
		}
		if answer.Ball != 0 {
			expectBall(t, answer.Ball, url, args...)
		}
	}
}

func TestHardBalls(t *testing.T) {
	var cases []struct {
		Question string
		Rows     [][]float64
		Optimum  float64
	}
	readJSON(t, "hard_cases.json", &cases)
	folder := t.TempDir()
	url := serveFolder(t, folder)
	for i, c := range cases {
		if c.Question != "ball" {
			continue
		}
		var text []byte
		for _, row := range c.Rows {
			text = fmt.Appendln(text, strings.Trim(string(must(json.Marshal(row))), "[]"))
		}
		path := filepath.Join(folder, fmt.Sprint(i, ".csv"))
		if err := os.WriteFile(path, text, 0o600); err != nil {
			t.Fatal(err)
		}
		expectBall(t, c.Optimum, url, path)
	}
}

func TestCostOfAMillionPoints(t *testing.T) {
	t.Setenv(ledger.ConfigVariable, t.TempDir())
	folder := t.TempDir()
	data, sketch := filepath.Join(folder, "disc.csv"), filepath.Join(folder, "disc.sketch")
	file := must(os.Create(data))
	rows, random := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 2))
	for range 1_000_000 {
		radius, angle := math.Sqrt(random.Float64()), 2*math.Pi*random.Float64()
		fmt.Fprintf(rows, "%.6f,%.6f\n", radius*math.Cos(angle), radius*math.Sin(angle))
	}
	if rows.Flush() != nil || file.Close() != nil {
		t.Fatal("cannot write the points")
	}

	resultOf(t, "sketch", data, "-o", sketch)
	size := must(os.Stat(sketch)).Size()
	r := resultOf(t, "verify", "ball", sketch)
	t.Logf("a sketch of %d bytes; %d bytes received in %d round trips", size, r.Cost.BytesReceived, r.Cost.RoundTrips)
	if !r.Optimal || size > 4000 || r.Cost.BytesReceived > 48_000 || r.Cost.RoundTrips > 50 {
		t.Errorf("too costly, or not optimal: %+v", r.Bracket)
	}
}
