package prover

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/sketchproof/sketchproof/shared/protocol"
	"github.com/sketchproof/sketchproof/verifier"
	"github.com/sketchproof/sketchproof/verifier/remote"
)

func TestMain(m *testing.M) {
	if dir := os.Getenv(childVariable); dir != "" {
		fmt.Println(runChild(dir))
		os.Exit(1)
	}
	goleak.VerifyTestMain(m)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(30 * time.Second); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("still waiting for %s", what)
		}
	}
}

// points has a smallest ball of radius 5: (±5, 0), and 300 points in [−3, 3]².
var points = func() string {
	random := rand.New(rand.NewPCG(1, 1))
	text := []byte("x,y\n-5,0\n5,0\n")
	for range 300 {
		text = fmt.Appendf(text, "%.2f,%.2f\n", 6*random.Float64()-3, 6*random.Float64()-3)
	}
	return string(text)
}()

func folderWithPoints(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "points.csv"), []byte(points), 0o644))
	return dir
}

// site is a prover on loopback, as its clients see it.
type site struct {
	t    *testing.T
	url  string
	dir  string
	stop func() // shuts it down, and waits
}

// start runs a prover, on a folder with points.csv unless config says otherwise.
func start(t *testing.T, config Config, adjust ...func(*Server)) site {
	t.Helper()
	if config.Data == "" && !config.Demo {
		config.Data = folderWithPoints(t)
	}
	server, err := New(config)
	must(t, err)
	for _, change := range adjust {
		change(server)
	}
	listener, url, err := server.Listen("0")
	must(t, err)
	ctx, cancel := context.WithCancel(context.Background())
	served := make(chan error, 1)
	go func() { served <- server.Serve(ctx, listener) }()
	stop := sync.OnceFunc(func() {
		cancel()
		if err := errors.Join(<-served, server.Close()); err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(stop)
	return site{t: t, url: url, dir: cmp.Or(config.Data, server.temporary), stop: stop}
}

var plainClient = &http.Client{Transport: &http.Transport{DisableKeepAlives: true}}

type reply struct {
	status int // 0 if the request failed
	header http.Header
	body   string
}

// do makes a request. Headers come as name, value, name, value.
func (s site) do(method, path string, body io.Reader, headers ...string) reply {
	request, err := http.NewRequestWithContext(s.t.Context(), method, s.url+path, body)
	if err != nil {
		return reply{body: err.Error()}
	}
	for pair := range slices.Chunk(headers, 2) {
		request.Header.Set(pair[0], pair[1])
	}
	request.Host = cmp.Or(request.Header.Get("Host"), request.Host)
	response, err := plainClient.Do(request)
	if err != nil {
		return reply{body: err.Error()}
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body)
	return reply{response.StatusCode, response.Header, string(text)}
}

func (s site) get(path string, headers ...string) reply {
	return s.do(http.MethodGet, path, nil, headers...)
}

func (s site) put(name, content string, headers ...string) reply {
	return s.do(http.MethodPut, "/v1/datasets/"+name, strings.NewReader(content), headers...)
}

func (s site) want(got reply, status int, text string) {
	s.t.Helper()
	if got.status != status || !strings.Contains(got.body, text) {
		s.t.Errorf("got %d %.300q, want %d with %q", got.status, got.body, status, text)
	}
}

func (s site) awaitMetric(line string) {
	s.t.Helper()
	eventually(s.t, line, func() bool { return strings.Contains(s.get("/metrics").body, "\nsketchproof_"+line+"\n") })
}

func (s site) files() (names []string) {
	entries, _ := os.ReadDir(s.dir)
	for _, entry := range entries {
		names = append(names, entry.Name())
	}
	return names
}

// beginUpload sends part of a file, and returns once the prover is writing it.
func (s site) beginUpload(name, first string) (rest *io.PipeWriter, answer <-chan reply) {
	s.t.Helper()
	before := len(s.files())
	body, rest := io.Pipe()
	s.t.Cleanup(func() { _ = rest.Close() })
	replies := make(chan reply, 1)
	go func() { replies <- s.do(http.MethodPut, "/v1/datasets/"+name, body) }()
	_, err := io.WriteString(rest, first)
	must(s.t, err)
	eventually(s.t, "the upload to begin", func() bool { return len(s.files()) > before })
	return rest, replies
}

type dialFunc = func(context.Context) (protocol.Conn, error)

func (s site) dialer(options remote.Options) dialFunc {
	s.t.Helper()
	dial, err := remote.Dialer(s.url, options)
	must(s.t, err)
	return dial
}

// connect opens a session that says nothing yet.
func (s site) connect() protocol.Conn {
	s.t.Helper()
	conn, err := s.dialer(remote.Options{})(s.t.Context())
	must(s.t, err)
	s.t.Cleanup(func() { _ = conn.Close() })
	return conn
}

// interrupted calls interrupt just before the verifier's nth frame.
func interrupted(dial dialFunc, n int, interrupt func(protocol.Conn)) dialFunc {
	return func(ctx context.Context) (protocol.Conn, error) {
		conn, err := dial(ctx)
		return &interruptedConn{conn, n, interrupt}, err
	}
}

type interruptedConn struct {
	protocol.Conn
	left      int
	interrupt func(protocol.Conn)
}

func (c *interruptedConn) Send(ctx context.Context, frame []byte) error {
	if c.left--; c.left == 0 {
		c.interrupt(c.Conn)
	}
	return c.Conn.Send(ctx, frame)
}

// midway is a frame in the sum-check, past the request and any pings.
const midway = 6

func sketchOf(t *testing.T, name, content string) *verifier.Sketch {
	t.Helper()
	sketch, err := verifier.NewSketch(verifier.SketchOptions{Tickets: 4, SkipPCA: true})
	must(t, err)
	_, err = sketch.Read(t.Context(), verifier.Input{Name: name, Reader: strings.NewReader(content)})
	must(t, err)
	return sketch
}

func askBall(t *testing.T, dial dialFunc, sketch *verifier.Sketch) *verifier.Result {
	result, err := verifier.Verify(t.Context(), verifier.Question{Kind: "ball"}, verifier.Options{Dial: dial}, sketch)
	if err != nil {
		return &verifier.Result{Reason: err.Error()}
	}
	return result
}

func wantRightBall(t *testing.T, result *verifier.Result) {
	t.Helper()
	if result.Verdict != verifier.Verified || result.Lower > 5 || result.Upper < 5 || !result.Optimal {
		t.Errorf("got %s %+v (%s), want a verified radius of 5", result.Verdict, result.Bracket, result.Reason)
	}
}

func wantUnanswered(t *testing.T, result *verifier.Result, cause, text string) {
	t.Helper()
	if result.Verdict != verifier.Unanswered || result.Cause != cause || !strings.Contains(result.Reason, text) {
		t.Errorf("got %s, %s (%s), want unanswered, %s, with %q", result.Verdict, result.Cause, result.Reason, cause, text)
	}
}
