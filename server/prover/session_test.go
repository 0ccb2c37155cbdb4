package prover

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/shared/protocol"
	"github.com/sketchproof/sketchproof/verifier"
	"github.com/sketchproof/sketchproof/verifier/remote"
)

func TestManySessionsWhileSomeHangUp(t *testing.T) {
	const sessions = 200
	s := start(t, Config{})
	var connected, done sync.WaitGroup
	connected.Add(sessions)
	for i := range sessions {
		sketch, direct := sketchOf(t, "points.csv", points), s.dialer(remote.Options{})
		together := func(ctx context.Context) (protocol.Conn, error) {
			defer connected.Wait()
			defer connected.Done()
			return direct(ctx)
		}
		done.Go(func() {
			if i%10 != 0 {
				wantRightBall(t, askBall(t, together, sketch))
				return
			}
			hangUp := interrupted(together, 1+i/10%midway, func(conn protocol.Conn) { _ = conn.Close() })
			wantUnanswered(t, askBall(t, hangUp, sketch), "disconnected", "")
		})
	}
	done.Wait()
	s.awaitMetric("sessions_active 0")
	s.awaitMetric(`sessions_total{outcome="answered"} 180`)
	s.awaitMetric(`sessions_total{outcome="abandoned"} 20`)
	s.awaitMetric("index_builds_total 1")
}

func TestPastTheLimitIsBusy(t *testing.T) {
	s := start(t, Config{MaxSessions: 1})
	sketch, dial := sketchOf(t, "points.csv", points), s.dialer(remote.Options{})
	holder := s.connect()

	// The holder never leaves by itself, so a queue would hang here.
	result := askBall(t, dial, sketch)
	wantUnanswered(t, result, "busy", "busy")
	if result.TicketsLeft != 4 {
		t.Errorf("%d of 4 tickets are left", result.TicketsLeft)
	}
	page := s.openFromPage(&websocket.DialOptions{})
	if _, _, err := page.Read(t.Context()); websocket.CloseStatus(err) != websocket.StatusTryAgainLater {
		t.Errorf("a page got %v", err)
	}
	s.want(s.get("/healthz"), http.StatusOK, "ok")

	must(t, holder.Close())
	s.awaitMetric("sessions_active 0")
	wantRightBall(t, askBall(t, dial, sketch))
}

func (s site) openFromPage(options *websocket.DialOptions) *websocket.Conn {
	s.t.Helper()
	options.HTTPHeader = http.Header{"Origin": {"http://localhost:5173"}}
	ws, _, err := websocket.Dial(s.t.Context(), s.url+"/v1/session", options) //nolint:bodyclose // Dial closes it
	must(s.t, err)
	s.t.Cleanup(func() { _ = ws.CloseNow() })
	return ws
}

// hookedData runs a function before it finds an index.
type hookedData struct {
	prove.Data
	before func(context.Context)
}

func (d hookedData) Points(ctx context.Context, parts []protocol.Part) ([]shard.Shard, func(), error) {
	d.before(ctx)
	return d.Data.Points(ctx, parts)
}

func beforePoints(before func(context.Context)) func(*Server) {
	return func(s *Server) { s.data = hookedData{s.data, before} }
}

func TestClientThatLeavesCancelsItsWork(t *testing.T) {
	asking, leave := context.WithCancel(t.Context())
	s := start(t, Config{}, beforePoints(func(work context.Context) {
		leave()
		<-work.Done()
	}))
	_, err := verifier.Verify(asking, verifier.Question{Kind: "ball"},
		verifier.Options{Dial: s.dialer(remote.Options{})}, sketchOf(t, "points.csv", points))
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
	s.awaitMetric(`sessions_total{outcome="abandoned"} 1`)
}

func TestPanicEndsOnlyItsSession(t *testing.T) {
	var calls atomic.Int32
	s := start(t, Config{}, beforePoints(func(context.Context) {
		if calls.Add(1) == 1 {
			panic("bug")
		}
	}))
	sketch, dial := sketchOf(t, "points.csv", points), s.dialer(remote.Options{})
	wantUnanswered(t, askBall(t, dial, sketch), "disconnected", "internal error")
	wantRightBall(t, askBall(t, dial, sketch))
	s.awaitMetric(`sessions_total{outcome="panicked"} 1`)
}

func TestSilentClientIsDropped(t *testing.T) {
	s := start(t, Config{}, func(s *Server) { s.idle = 200 * time.Millisecond })
	s.connect() // and never read, so that the close handshake stalls too
	s.awaitMetric(`sessions_total{outcome="abandoned"} 1`)
}

func TestMalformedRequestsEndCleanly(t *testing.T) {
	s := start(t, Config{})
	sketch, dial := sketchOf(t, "points.csv", points), s.dialer(remote.Options{})
	var honest []byte
	wantRightBall(t, askBall(t, func(ctx context.Context) (protocol.Conn, error) {
		conn, err := dial(ctx)
		return requestRecorder{conn, &honest}, err
	}, sketch))

	requests := [][]byte{{}, make([]byte, protocol.MaxFrame+1)}
	random := rand.New(rand.NewPCG(2, 2))
	for i := 1; i < len(honest); i++ {
		changed := slices.Clone(honest)
		changed[i] ^= byte(1 + random.IntN(255))
		requests = append(requests, changed, honest[:i])
	}
	const refusal = 2
	refused := 0
	for _, request := range requests {
		conn := s.connect()
		_ = conn.Send(t.Context(), request) // the prover may have closed already
		if frame, err := conn.Receive(t.Context()); err == nil && frame[0] == refusal {
			refused++
		}
		_ = conn.Close()
	}
	if refused < len(honest) { // each cut request must be, and most changed ones are
		t.Errorf("%d of %d requests were refused", refused, len(requests))
	}
	s.awaitMetric("sessions_active 0")
	s.awaitMetric(`sessions_total{outcome="panicked"} 0`)
	wantRightBall(t, askBall(t, dial, sketch))
}

type requestRecorder struct {
	protocol.Conn
	request *[]byte
}

func (r requestRecorder) Send(ctx context.Context, frame []byte) error {
	if isPing := len(frame) == 1; *r.request == nil && !isPing {
		*r.request = slices.Clone(frame)
	}
	return r.Conn.Send(ctx, frame)
}

func TestShutdownLetsWorkFinish(t *testing.T) {
	s := start(t, Config{})
	rest, uploaded := s.beginUpload("late.csv", "x\n")
	dial := interrupted(s.dialer(remote.Options{}), midway, func(protocol.Conn) {
		go s.stop()
		eventually(t, "the listener to close", func() bool { return s.get("/healthz").status == 0 })
	})
	wantRightBall(t, askBall(t, dial, sketchOf(t, "points.csv", points)))
	fmt.Fprintln(rest, 1)
	must(t, rest.Close())
	s.want(<-uploaded, http.StatusCreated, "late.csv")
}

func TestShutdownEndsWhatOutlastsTheGrace(t *testing.T) {
	s := start(t, Config{}, func(s *Server) { s.grace = time.Millisecond })
	conn := s.connect()
	s.beginUpload("late.csv", "x\n")
	go s.stop()
	if _, err := conn.Receive(t.Context()); err == nil || !strings.Contains(err.Error(), "shutting down") {
		t.Errorf("got %v", err)
	}
	s.stop()
	if files := s.files(); !slices.Equal(files, []string{"points.csv"}) {
		t.Errorf("the folder holds %q", files)
	}
}

func TestOnlyTheDemoLies(t *testing.T) {
	demo, serve := start(t, Config{Demo: true}), start(t, Config{})
	var info struct{ Cheats []cheatInfo }
	must(t, json.Unmarshal([]byte(demo.get("/v1/info").body), &info))
	liar := info.Cheats[slices.IndexFunc(info.Cheats, func(c cheatInfo) bool { return slices.Contains(c.Questions, "ball") })]
	sketch := sketchOf(t, "points.csv", points)

	demo.want(demo.put("points.csv", points), http.StatusCreated, "")
	if result := askBall(t, demo.dialer(remote.Options{Cheat: liar.Name}), sketch); result.Verdict != verifier.Rejected {
		t.Errorf("%s: got %s (%s)", liar.Name, result.Verdict, result.Reason)
	}
	wantRightBall(t, askBall(t, demo.dialer(remote.Options{}), sketch))
	wantUnanswered(t, askBall(t, demo.dialer(remote.Options{Cheat: "saint"}), sketch), "unreachable", "no dishonest prover")

	serve.want(serve.get("/v1/info"), http.StatusOK, `"cheats":[]`)
	wantUnanswered(t, askBall(t, serve.dialer(remote.Options{Cheat: liar.Name}), sketch), "unreachable", "only `sketchproof demo`")
}

func TestDemoHoldsThePagesSamplesUntilItStops(t *testing.T) {
	s := start(t, Config{Demo: true})
	names := s.files()
	if len(names) == 0 {
		t.Fatal("no samples")
	}
	for _, name := range names {
		held, err := os.ReadFile(filepath.Join(s.dir, name))
		if must(t, err); s.get("/samples/"+name).body != string(held) {
			t.Errorf("the page's %s is not the prover's", name)
		}
	}
	s.stop()
	if _, err := os.Stat(s.dir); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("the demo's folder: %v", err)
	}
}
