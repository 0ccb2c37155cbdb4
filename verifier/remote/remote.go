// Package remote connects a verifier to a prover over WebSocket.
//
// It is apart from package verifier so that the wasm build needs no net/http.
package remote

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/coder/websocket"

	"github.com/sketchproof/sketchproof/internal/usage"

	"github.com/sketchproof/sketchproof/internal/socket"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

const (
	handshakeTimeout = 20 * time.Second
	maxHeaderBytes   = 64 << 10
)

// Options says how to reach a prover. The zero value suits one on loopback.
type Options struct {
	// Token is sent as a bearer token.
	Token string
	// CAFile names PEM certificates to trust besides those of the system.
	CAFile string
	// Cheat names a dishonest prover, which only a demo offers.
	Cheat string
}

// Dialer returns a verifier.Options.Dial for the prover at a base URL such as
// http://127.0.0.1:8080. It does not connect, so its error means bad usage.
func Dialer(baseURL string, options Options) (func(context.Context) (protocol.Conn, error), error) {
	base, err := parseBase(baseURL)
	if err != nil {
		return nil, err
	}
	if strings.ContainsFunc(options.Token, func(r rune) bool { return r <= ' ' || r > '~' }) {
		return nil, usage.Errorf(usage.BadOption, "the token holds a space or a character that is not ASCII: check how it was copied")
	}
	roots, err := loadRoots(options.CAFile)
	if err != nil {
		return nil, err
	}
	d := &dialer{base: base, options: options, client: &http.Client{
		Transport: &http.Transport{
			Proxy:                  proxyFor,
			OnProxyConnectResponse: checkTunnel,
			TLSClientConfig:        &tls.Config{RootCAs: roots, MinVersion: tls.VersionTLS12},
			MaxResponseHeaderBytes: maxHeaderBytes,
		},
		// A prover must not send the verifier, or its token, anywhere else.
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
	return d.dial, nil
}

func parseBase(text string) (*url.URL, error) {
	full := strings.TrimSpace(text)
	if !strings.Contains(full, "://") {
		full = "http://" + full
	}
	base, err := url.Parse(full)
	if err == nil && base.Hostname() != "" {
		switch base.Scheme {
		case "http", "https", "ws", "wss":
			base.Path = strings.TrimSuffix(strings.TrimRight(base.Path, "/"), socket.Path)
			base.RawQuery, base.Fragment = "", ""
			return base, nil
		}
	}
	return nil, usage.Errorf(usage.BadOption, "%q is not a prover's address: write a URL such as http://127.0.0.1:8080", text)
}

// loadRoots returns nil, which means the system's roots, if there is no file.
func loadRoots(file string) (*x509.CertPool, error) {
	if file == "" {
		return nil, nil
	}
	pem, err := os.ReadFile(file)
	if err != nil {
		return nil, usage.Errorf(usage.BadFile, "cannot read the CA file: %w", err)
	}
	roots, err := x509.SystemCertPool()
	if err != nil {
		roots = x509.NewCertPool()
	}
	if !roots.AppendCertsFromPEM(pem) {
		return nil, usage.Errorf(usage.BadFile, "%s holds no certificate: it must be PEM, with a BEGIN CERTIFICATE line", file)
	}
	return roots, nil
}

type dialer struct {
	base    *url.URL
	options Options
	client  *http.Client
}

func (d *dialer) dial(ctx context.Context) (protocol.Conn, error) {
	address := d.base.JoinPath(socket.Path)
	query, status := url.Values{}, socket.StatusOf(ctx)
	if d.options.Cheat != "" {
		query.Set("cheat", d.options.Cheat)
	}
	if status != nil {
		query.Set(socket.StatusQuery, "1")
	}
	address.RawQuery = query.Encode()
	header := http.Header{}
	if d.options.Token != "" {
		header.Set("Authorization", "Bearer "+d.options.Token)
	}
	ctx, cancel := context.WithTimeout(ctx, handshakeTimeout)
	defer cancel()
	defer d.client.CloseIdleConnections() // a refused handshake leaves one

	//nolint:bodyclose // websocket.Dial closes it
	ws, response, err := websocket.Dial(ctx, address.String(), &websocket.DialOptions{
		HTTPClient: d.client, HTTPHeader: header, Subprotocols: []string{socket.Subprotocol},
	})
	if err == nil {
		return socket.Wrap(ws, status), nil
	}
	if errors.Is(err, websocket.ErrBadStatus) {
		return nil, d.refused(response)
	}
	if errors.Is(ctx.Err(), context.Canceled) {
		return nil, context.Cause(ctx)
	}
	return nil, d.failed(err)
}
