//go:build !wasm

package verifier_test

import (
	"context"
	"fmt"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"

	"github.com/sketchproof/sketchproof/server/prover"
	"github.com/sketchproof/sketchproof/verifier"
	"github.com/sketchproof/sketchproof/verifier/remote"
)

const towns = "name,x,y\nAsh,-3,0\nBirch,3,0\nCedar,0,1\n"

// Sketch a file once, then have a prover find and prove its smallest enclosing ball.
func Example() {
	ctx := context.Background()
	url, stop := startProver()
	defer stop()

	sketch, err := verifier.NewSketch(verifier.SketchOptions{})
	check(err)
	_, err = sketch.Read(ctx, verifier.Input{Name: "towns.csv", Reader: strings.NewReader(towns)})
	check(err)

	dial, err := remote.Dialer(url, remote.Options{})
	check(err)
	result, err := verifier.Verify(ctx, verifier.Question{Kind: "ball"}, verifier.Options{Dial: dial}, sketch)
	check(err)

	fmt.Println(result.Verdict, result.Columns, result.TicketsLeft)
	if result.Verdict == verifier.Verified {
		fmt.Printf("radius %.6f\n", *result.Answer.Radius)
	}
	// Output:
	// verified [x y] 7
	// radius 3.000000
}

// startProver stands in for `sketchproof serve` on another machine.
func startProver() (url string, stop func()) {
	folder, err := os.MkdirTemp("", "example")
	check(err)
	check(os.WriteFile(filepath.Join(folder, "towns.csv"), []byte(towns), 0o600))
	service, err := prover.New(prover.Config{Data: folder})
	check(err)
	server := httptest.NewServer(service)
	return server.URL, func() {
		server.Close()
		check(service.Close())
		check(os.RemoveAll(folder))
	}
}

func check(err error) {
	if err != nil {
		panic(err)
	}
}
