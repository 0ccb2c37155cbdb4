package prover

import (
	"context"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/coder/websocket"

	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/verifier"
	"github.com/sketchproof/sketchproof/verifier/remote"
)

// Addresses for documentation. They only label connections, which are all on loopback.
const alice, bob = "192.0.2.1:1000", "192.0.2.2:1000"

func TestOneAddressGetsOnlyItsShare(t *testing.T) {
	var from atomic.Value
	from.Store(alice)
	s := start(t, Config{MaxSessions: 2 * clientsToFill}, func(s *Server) {
		routes := s.handler
		s.handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			r.RemoteAddr = fmt.Sprint(from.Load())
			routes.ServeHTTP(w, r)
		})
	})
	sketch, dial := sketchOf(t, "points.csv", points), s.dialer(remote.Options{})
	first := s.connect()
	s.connect()
	wantUnanswered(t, askBall(t, dial, sketch), "busy", "busy")
	for i := range maxUploads / clientsToFill {
		s.beginUpload(fmt.Sprint(i, ".csv"), "x\n")
	}
	s.want(s.put("more.csv", points), http.StatusServiceUnavailable, "busy")

	from.Store(bob)
	wantRightBall(t, askBall(t, dial, sketch))
	s.want(s.put("more.csv", points), http.StatusCreated, "")

	from.Store(alice)
	must(t, first.Close())
	s.awaitMetric("sessions_active 1")
	wantRightBall(t, askBall(t, dial, sketch))
}

func TestWhoCountsAsOneClient(t *testing.T) {
	for _, c := range []struct {
		first, second string
		admitted      bool
	}{
		{alice, "192.0.2.1:2000", false},
		{alice, "[::ffff:192.0.2.1]:1000", false},
		{alice, bob, true},
		{"[2001:db8::1]:1", "[2001:db8::2:2]:1", false},
		{"[2001:db8::1]:1", "[2001:db8:0:1::1]:1", true},
		{"[fe80::1%eth0]:1", "[fe80::1%eth0]:2", false},
		{"127.0.0.1:1", "127.0.0.1:2", true},
		{"[::1]:1", "[::1]:2", true},
		{"@", "@", true},
	} {
		shares := newShares(1)
		giveBack, _ := shares.take(c.first)
		giveBackSecond, admitted := shares.take(c.second)
		if admitted != c.admitted {
			t.Errorf("after %s, %s admitted: %v", c.first, c.second, admitted)
		}
		if giveBack(); admitted {
			giveBackSecond()
		}
		if len(shares.held) > 0 {
			t.Errorf("%s is remembered after it left", c.first)
		}
	}
}

// queuedListener hands out connections that exist already.
type queuedListener struct {
	net.Listener
	conns []net.Conn
}

func (l *queuedListener) Accept() (conn net.Conn, err error) {
	conn, l.conns = l.conns[0], l.conns[1:]
	return conn, nil
}

type labelledConn struct {
	net.Conn
	from   string
	closed bool
}

func (c *labelledConn) RemoteAddr() net.Addr {
	return net.TCPAddrFromAddrPort(netip.MustParseAddrPort(c.from))
}

func (c *labelledConn) Close() error {
	c.closed = true
	return nil
}

func TestConnectionsBeyondAShareAreClosed(t *testing.T) {
	extra := &labelledConn{from: alice}
	listener := sharedListener{&queuedListener{conns: []net.Conn{
		&labelledConn{from: alice}, extra, &labelledConn{from: bob}, &labelledConn{from: alice},
	}}, newShares(clientsToFill)}
	first, _ := listener.Accept()
	if second, _ := listener.Accept(); second.RemoteAddr().String() != bob || !extra.closed {
		t.Errorf("accepted %v; the extra one is closed: %v", second.RemoteAddr(), extra.closed)
	}
	must(t, first.Close())
	if third, _ := listener.Accept(); third.RemoteAddr().String() != alice {
		t.Errorf("accepted %v", third.RemoteAddr())
	}
}

func TestConnectionsPastTheLimitQueue(t *testing.T) {
	s := start(t, Config{}, func(s *Server) { s.connections = 1 })
	holder := s.connect()
	answer := make(chan reply, 1)
	go func() { answer <- s.get("/healthz") }()
	select {
	case got := <-answer:
		t.Fatalf("a second connection got %+v", got)
	case <-time.After(200 * time.Millisecond):
	}
	must(t, holder.Close())
	s.want(<-answer, http.StatusOK, "ok")
}

func TestClientThatNeverIdlesMeetsTheTimeLimit(t *testing.T) {
	s := start(t, Config{}, func(s *Server) { s.lifetime = 100 * time.Millisecond })
	page := s.openFromPage(&websocket.DialOptions{})
	const ping = 4
	var err error
	eventually(t, "the session to end", func() bool {
		_ = page.Write(t.Context(), websocket.MessageBinary, []byte{ping}) // Read says why it failed
		var frame []byte
		_, frame, err = page.Read(t.Context())
		return err != nil || len(frame) > 1
	})
	if err == nil { // a refusal came first
		_, _, err = page.Read(t.Context())
	}
	if websocket.CloseStatus(err) != websocket.StatusPolicyViolation || !strings.Contains(err.Error(), "limit on time") {
		t.Errorf("got %v", err)
	}
}

// openingData runs a function before it opens a matrix.
type openingData struct {
	prove.Data
	before func()
}

func (d openingData) Open(ctx context.Context, name string) (io.ReadCloser, error) {
	d.before()
	return d.Data.Open(ctx, name)
}

// matrixQuestion uploads a matrix, and returns a function that asks about it.
func (s site) matrixQuestion(kind, name, content string) func(context.Context) *verifier.Result {
	s.want(s.put(name, content), http.StatusCreated, "")
	sketch, err := verifier.SketchMatrix(s.t.Context(), verifier.Input{Name: name, Reader: strings.NewReader(content)}, verifier.MatrixOptions{})
	must(s.t, err)
	sources := []verifier.Source{sketch}
	if kind == "product" {
		sources = append(sources, sketch)
	}
	options := verifier.Options{Dial: s.dialer(remote.Options{})}
	return func(ctx context.Context) *verifier.Result {
		result, err := verifier.Verify(ctx, verifier.Question{Kind: kind}, options, sources...)
		if err != nil {
			return &verifier.Result{Reason: err.Error()}
		}
		return result
	}
}

func wantVerified(t *testing.T, result *verifier.Result) {
	t.Helper()
	if result.Verdict != verifier.Verified {
		t.Errorf("got %s (%s)", result.Verdict, result.Reason)
	}
}

func TestMatrixQuestionsQueue(t *testing.T) {
	var opened atomic.Int32
	proceed := make(chan struct{})
	s := start(t, Config{}, func(s *Server) {
		s.data = openingData{s.data, func() {
			opened.Add(1)
			<-proceed
		}}
	})
	ask := s.matrixQuestion("eigen", "m.csv", "2,1\n1,3\n")
	var done sync.WaitGroup
	for range maxMatrixSessions + 1 {
		done.Go(func() { wantVerified(t, ask(t.Context())) })
	}
	eventually(t, "the places to fill", func() bool { return opened.Load() >= maxMatrixSessions })

	impatient, leave := context.WithCancel(t.Context())
	done.Go(func() { ask(impatient) })
	s.awaitMetric(fmt.Sprint("sessions_active ", maxMatrixSessions+2))
	wantRightBall(t, askBall(t, s.dialer(remote.Options{}), sketchOf(t, "points.csv", points)))
	leave()
	s.awaitMetric(`sessions_total{outcome="abandoned"} 1`)
	if n := opened.Load(); n != maxMatrixSessions {
		t.Errorf("%d matrices are open at once", n)
	}
	close(proceed)
	done.Wait()
}

func TestMatricesCountAsIndexMemory(t *testing.T) {
	const limit = 64 << 10
	var server *Server
	s := start(t, Config{MaxIndexBytes: limit}, func(s *Server) { server = s })
	ones := func(n int) string { return strings.Repeat(strings.Repeat("1,", n-1)+"1\n", n) }
	const sparse = "%%MatrixMarket matrix coordinate real symmetric\n"
	for name, c := range map[string]struct{ kind, content string }{
		"dense.csv":   {"eigen", ones(60)},
		"entries.mtx": {"eigen", sparse + "2 2 2000\n" + strings.Repeat("1 1 1\n", 2000)},
		"solver.mtx":  {"eigen", sparse + "100 100 1\n1 1 1\n"},
		"rows.mtx":    {"product", sparse + "100 100 1\n1 1 1\n"},
	} {
		wantUnanswered(t, s.matrixQuestion(c.kind, name, c.content)(t.Context()), "over-limit", "--max-index")
	}
	s.awaitMetric("index_bytes 0")

	ask, other := s.matrixQuestion("product", "small.csv", ones(4)), server.store.NewLoan()
	must(t, other.Grow(limit))
	wantUnanswered(t, ask(t.Context()), "busy", "memory")
	other.Return()
	wantVerified(t, ask(t.Context()))
	s.awaitMetric("index_bytes 0")
}

func TestCovarianceCountsAsIndexMemory(t *testing.T) {
	s := start(t, Config{MaxIndexBytes: 1 << 20})
	wide := strings.Repeat("1,", 199) + "1\n" + strings.Repeat("2,", 199) + "2\n"
	s.want(s.put("wide.csv", wide), http.StatusCreated, "")
	sketch, err := verifier.NewSketch(verifier.SketchOptions{})
	must(t, err)
	_, err = sketch.Read(t.Context(), verifier.Input{Name: "wide.csv", Reader: strings.NewReader(wide)})
	must(t, err)
	dial := s.dialer(remote.Options{})
	wantVerified(t, askBall(t, dial, sketch))
	result, err := verifier.Verify(t.Context(), verifier.Question{Kind: "pca"}, verifier.Options{Dial: dial}, sketch)
	must(t, err)
	wantUnanswered(t, result, "over-limit", "--max-index")
}
