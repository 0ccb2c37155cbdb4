package prover

import (
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"errors"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/coder/websocket"

	"github.com/sketchproof/sketchproof/verifier/remote"
)

func TestBadConfig(t *testing.T) {
	dir := folderWithPoints(t)
	for want, config := range map[string]Config{
		"needs a data folder": {},
		"does not exist":      {Data: filepath.Join(dir, "absent")},
		"is a file":           {Data: filepath.Join(dir, "points.csv")},
		"temporary folder":    {Data: dir, Demo: true},
		"both a certificate":  {Data: dir, CertFile: "cert.pem"},
		"cannot load":         {Data: dir, CertFile: "cert.pem", KeyFile: "key.pem"},
		"printable":           {Data: dir, Token: "two words"},
		"negative":            {Data: dir, MaxSessions: -1},
		"not an origin":       {Data: dir, Origins: []string{"example.org"}},
		"not a host name":     {Data: dir, Hosts: []string{"https://example.org"}},
	} {
		if _, err := New(config); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// exposedListener is on loopback, and claims not to be.
type exposedListener struct{ net.Listener }

func (exposedListener) Addr() net.Addr { return &net.TCPAddr{IP: net.IPv4zero} }

func TestOtherAddressesNeedAToken(t *testing.T) {
	server, err := New(Config{Data: t.TempDir()})
	must(t, err)
	defer server.Close()
	for _, address := range []string{":0", "0.0.0.0:0", "[::]:0"} {
		if _, _, err := server.Listen(address); !errors.Is(err, ErrNeedsToken) {
			t.Errorf("%s: %v", address, err)
		}
	}
	listener, _, err := server.Listen("localhost:0")
	must(t, err)
	if err := server.Serve(t.Context(), exposedListener{listener}); !errors.Is(err, ErrNeedsToken) {
		t.Errorf("serving a listener made elsewhere: %v", err)
	}
	for _, config := range []Config{{Token: "secret"}, {AllowAnonymous: true}} {
		if err := (&Server{config: config}).checkExposure(exposedListener{}.Addr()); err != nil {
			t.Errorf("%+v: %v", config, err)
		}
	}
}

func TestToken(t *testing.T) {
	const token = "s3cr/t?"
	s := start(t, Config{Token: token})
	for _, path := range []string{"/", "/healthz", "/v1/info"} {
		s.want(s.get(path), http.StatusOK, "")
	}
	for _, path := range []string{"/metrics", "/v1/datasets"} {
		s.want(s.get(path), http.StatusUnauthorized, "needs a token")
		s.want(s.get(path, "Authorization", "Bearer wrong"), http.StatusUnauthorized, "wrong")
		s.want(s.get(path, "Authorization", "Bearer "+token), http.StatusOK, "")
	}
	s.want(s.put("new.csv", "1"), http.StatusUnauthorized, "")
	s.want(s.get("/v1/session", "Sec-WebSocket-Protocol", "sketchproof.v1, token.d3Jvbmc"), http.StatusUnauthorized, "wrong")

	sketch := sketchOf(t, "points.csv", points)
	wantUnanswered(t, askBall(t, s.dialer(remote.Options{}), sketch), "unreachable", "`token`")
	wantRightBall(t, askBall(t, s.dialer(remote.Options{Token: token}), sketch))
	page := s.openFromPage(&websocket.DialOptions{
		Subprotocols: []string{"sketchproof.v1", "token." + base64.RawURLEncoding.EncodeToString([]byte(token))},
	})
	if page.Subprotocol() != "sketchproof.v1" {
		t.Errorf("the subprotocol is %q", page.Subprotocol())
	}
}

func TestHostHeader(t *testing.T) {
	s := start(t, Config{Hosts: []string{"Prover.example", "*.lab.example"}})
	for _, host := range []string{"localhost:1", "[::1]:1", "192.0.2.1", "prover.example.:443", "a.lab.example"} {
		s.want(s.get("/v1/datasets", "Host", host), http.StatusOK, "")
	}
	for _, host := range []string{"other.example", "localhost.other.example", "127.0.0.1.other.example"} {
		// After rebinding, the stranger's page has the same origin as the prover.
		s.want(s.get("/v1/datasets", "Host", host, "Origin", "http://"+host), http.StatusForbidden, "--host")
		s.want(s.get("/healthz", "Host", host), http.StatusOK, "ok")
	}
}

func TestOriginHeader(t *testing.T) {
	s := start(t, Config{Origins: []string{"https://App.example:443/", "https://*.lab.example"}})
	for _, origin := range []string{s.url, "http://localhost:5173", "http://[::1]:8888", "https://app.example", "https://a.lab.example"} {
		preflight := s.do(http.MethodOptions, "/v1/datasets/a.csv", nil, "Origin", origin,
			"Access-Control-Request-Method", "PUT", "Access-Control-Request-Headers", "authorization,content-type")
		upload := s.put("points.csv", points, "Origin", origin)
		s.want(upload, http.StatusOK, "")
		for _, got := range []reply{preflight, upload} {
			if allowed := got.header.Get("Access-Control-Allow-Origin"); allowed != origin {
				t.Errorf("%s: the allowed origin is %q", origin, allowed)
			}
		}
	}
	for _, origin := range []string{"null", "https://other.example", "http://app.example", "http://localhost.other.example"} {
		for _, got := range []reply{s.put("new.csv", "1", "Origin", origin), s.get("/v1/session", "Origin", origin)} {
			s.want(got, http.StatusForbidden, "--origin")
			if allowed := got.header.Get("Access-Control-Allow-Origin"); allowed != "" {
				t.Errorf("%s: the allowed origin is %q", origin, allowed)
			}
		}
	}
}

func TestTLS(t *testing.T) {
	donor := httptest.NewTLSServer(nil) // for its certificate, which names 127.0.0.1
	donor.Close()
	key, err := x509.MarshalPKCS8PrivateKey(donor.TLS.Certificates[0].PrivateKey)
	must(t, err)
	certFile, keyFile := filepath.Join(t.TempDir(), "cert.pem"), filepath.Join(t.TempDir(), "key.pem")
	must(t, os.WriteFile(certFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: donor.Certificate().Raw}), 0o600))
	must(t, os.WriteFile(keyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600))

	s := start(t, Config{CertFile: certFile, KeyFile: keyFile})
	sketch := sketchOf(t, "points.csv", points)
	wantUnanswered(t, askBall(t, s.dialer(remote.Options{}), sketch), "unreachable", "`ca-file`")
	wantRightBall(t, askBall(t, s.dialer(remote.Options{CAFile: certFile}), sketch))
	if !newAccess(Config{}, donor.Certificate()).allowsHost(donor.Certificate().DNSNames[0]) {
		t.Error("a name in the certificate is not an allowed host")
	}
}
