package prover

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/sketchproof/sketchproof/shared/protocol"
	"github.com/sketchproof/sketchproof/verifier/remote"
)

// childVariable makes the test program a prover for the folder that it names.
const childVariable = "SKETCHPROOF_TEST_SERVE"

// runChild prints its URL, and serves until its parent closes standard input.
func runChild(dir string) error {
	server, err := New(Config{Data: dir})
	if err != nil {
		return err
	}
	listener, url, err := server.Listen("0")
	if err != nil {
		return err
	}
	fmt.Println(url)
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		defer cancel()
		_, _ = io.Copy(io.Discard, os.Stdin)
	}()
	return server.Serve(ctx, listener)
}

// startProcess runs a prover in a process of its own, which stop kills outright.
func startProcess(t *testing.T, dir string) site {
	t.Helper()
	child := exec.CommandContext(t.Context(), os.Args[0])
	child.Env = append(os.Environ(), childVariable+"="+dir)
	_, err := child.StdinPipe()
	must(t, err)
	output, err := child.StdoutPipe()
	must(t, err)
	must(t, child.Start())
	kill := sync.OnceFunc(func() {
		_ = child.Process.Kill()
		_ = child.Wait()
	})
	t.Cleanup(kill)
	url, err := bufio.NewReader(output).ReadString('\n')
	must(t, err)
	return site{t: t, url: strings.TrimSpace(url), dir: dir, stop: kill}
}

func TestKilledDuringAnUpload(t *testing.T) {
	s := startProcess(t, t.TempDir())
	sketch := sketchOf(t, "points.csv", points)
	s.beginUpload("points.csv", points[:len(points)/2])
	s.want(s.get("/v1/datasets"), http.StatusOK, `"datasets":[]`)
	s.stop()
	wantUnanswered(t, askBall(t, s.dialer(remote.Options{}), sketch), "unreachable", "refused")

	s = startProcess(t, s.dir)
	if files := s.files(); len(files) > 0 {
		t.Errorf("after a restart the folder holds %q", files)
	}
	wantUnanswered(t, askBall(t, s.dialer(remote.Options{}), sketch), "no-dataset", "points.csv")
	s.want(s.put("points.csv", points), http.StatusCreated, "")
	s.stop()

	s = startProcess(t, s.dir)
	wantRightBall(t, askBall(t, s.dialer(remote.Options{}), sketch))
}

func TestKilledDuringAProof(t *testing.T) {
	s := startProcess(t, folderWithPoints(t))
	sketch := sketchOf(t, "points.csv", points)
	broken := askBall(t, interrupted(s.dialer(remote.Options{}), midway, func(protocol.Conn) { s.stop() }), sketch)
	wantUnanswered(t, broken, "disconnected", "ask again")

	retry := askBall(t, startProcess(t, s.dir).dialer(remote.Options{}), sketch)
	wantRightBall(t, retry)
	if left := []int{broken.TicketsLeft, retry.TicketsLeft}; !slices.Equal(left, []int{3, 2}) {
		t.Errorf("tickets left: %v; each attempt must spend its own", left)
	}
}
