package remote

import (
	"context"
	"encoding/pem"
	"errors"
	"io"
	"log"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"unicode"

	"github.com/coder/websocket"
	"go.uber.org/goleak"

	"github.com/sketchproof/sketchproof/shared/protocol"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func serve(t *testing.T, start func(*httptest.Server), handler http.HandlerFunc) *httptest.Server {
	t.Helper()
	server := httptest.NewUnstartedServer(handler)
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	start(server)
	t.Cleanup(server.Close)
	return server
}

var plain, secure = (*httptest.Server).Start, (*httptest.Server).StartTLS

func sends(kind websocket.MessageType, message []byte) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if ws, err := websocket.Accept(w, r, nil); err == nil {
			_ = ws.Write(context.Background(), kind, message)
			_ = ws.Close(websocket.StatusGoingAway, "bye\x1b[2J")
		}
	}
}

func dial(t *testing.T, url string, options Options) (protocol.Conn, error) {
	t.Helper()
	connect, err := Dialer(url, options)
	if err != nil {
		t.Fatal(err)
	}
	conn, err := connect(t.Context())
	if err == nil {
		t.Cleanup(func() { _ = conn.Close() })
	}
	return conn, err
}

func wantMessage(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) || strings.ContainsFunc(err.Error(), unicode.IsControl) {
		t.Errorf("got %q, want printable text with %q", err, want)
	}
}

func TestBadUsage(t *testing.T) {
	for _, url := range []string{"", "http://", "ftp://127.0.0.1", "http://[", ":8080"} {
		_, err := Dialer(url, Options{})
		wantMessage(t, err, "not a prover's address")
	}
	for want, options := range map[string]Options{
		"token":          {Token: "a\nb"},
		"cannot read":    {CAFile: filepath.Join(t.TempDir(), "absent")},
		"no certificate": {CAFile: "remote.go"},
	} {
		_, err := Dialer("127.0.0.1", options)
		wantMessage(t, err, want)
	}
}

func TestRequestCarriesPrefixTokenAndCheat(t *testing.T) {
	requests := make(chan string, 1)
	server := serve(t, plain, func(_ http.ResponseWriter, r *http.Request) {
		requests <- r.RequestURI + " " + r.Header.Get("Authorization")
	})
	for _, url := range []string{server.URL + "/p", server.URL + "/p/", server.URL + "/p/v1/session", server.Listener.Addr().String() + "/p"} {
		_, _ = dial(t, url, Options{Token: "secret", Cheat: "a b"})
		if got := <-requests; got != "/p/v1/session?cheat=a+b Bearer secret" {
			t.Errorf("%s: the prover got %q", url, got)
		}
	}
}

func TestRefusalsAreExplained(t *testing.T) {
	for _, c := range []struct {
		status            int
		token, body, want string
	}{
		{http.StatusUnauthorized, "", "", "needs a token"},
		{http.StatusUnauthorized, "wrong", "", "refused the token"},
		{http.StatusServiceUnavailable, "", "", "busy"},
		{http.StatusBadGateway, "", "", "behind its proxy"},
		{http.StatusUpgradeRequired, "", "", "drops the WebSocket upgrade"},
		{http.StatusOK, "", "<html>", "not a Sketchproof prover"},
		{http.StatusForbidden, "", `{"error": "no\n\u001b[32mVerified"}`, `says "no\n\x1b[32mVerified"`},
	} {
		server := serve(t, plain, func(w http.ResponseWriter, _ *http.Request) {
			w.WriteHeader(c.status)
			_, _ = io.WriteString(w, c.body)
		})
		_, err := dial(t, server.URL, Options{Token: c.token})
		wantMessage(t, err, c.want)
	}
}

func TestRedirectIsNotFollowed(t *testing.T) {
	target := serve(t, plain, func(http.ResponseWriter, *http.Request) { t.Error("the redirect was followed") })
	server := serve(t, plain, http.RedirectHandler(target.URL, http.StatusTemporaryRedirect).ServeHTTP)
	_, err := dial(t, server.URL, Options{Token: "secret"})
	wantMessage(t, err, "redirects")
}

func TestProverIsDown(t *testing.T) {
	server := serve(t, plain, http.NotFound)
	server.Close()
	_, err := dial(t, server.URL, Options{})
	wantMessage(t, err, "sketchproof serve")
}

func TestTLS(t *testing.T) {
	server := serve(t, secure, sends(websocket.MessageBinary, []byte{1}))
	caFile := filepath.Join(t.TempDir(), "ca.pem")
	if err := os.WriteFile(caFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}), 0o600); err != nil {
		t.Fatal(err)
	}
	if _, err := dial(t, server.URL, Options{CAFile: caFile}); err != nil {
		t.Error(err)
	}
	for url, want := range map[string]string{
		server.URL:                      "`ca-file`",
		server.Listener.Addr().String(): "write https://",
		"https://" + serve(t, plain, http.NotFound).Listener.Addr().String(): "write http://",
	} {
		_, err := dial(t, url, Options{})
		wantMessage(t, err, want)
	}
	_, err := dial(t, strings.Replace(server.URL, "127.0.0.1", "localhost", 1), Options{CAFile: caFile})
	wantMessage(t, err, "bad certificate")
}

func TestOnlyFramesAreReceived(t *testing.T) {
	for _, c := range []struct {
		kind     websocket.MessageType
		size     int
		rejected bool
	}{
		{websocket.MessageBinary, protocol.MaxFrame, false},
		{websocket.MessageBinary, protocol.MaxFrame + 1, true},
		{websocket.MessageText, 1, true},
	} {
		conn, err := dial(t, serve(t, plain, sends(c.kind, make([]byte, c.size))).URL, Options{})
		if err != nil {
			t.Fatal(err)
		}
		frame, err := conn.Receive(t.Context())
		if _, rejected := errors.AsType[*protocol.Violation](err); rejected != c.rejected || !rejected && len(frame) != c.size {
			t.Errorf("%v of %d bytes: got %d bytes, %v", c.kind, c.size, len(frame), err)
		}
		if !c.rejected {
			_, err = conn.Receive(t.Context())
			wantMessage(t, err, "bye")
		}
	}
}
