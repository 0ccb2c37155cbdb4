package remote

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"

	"github.com/sketchproof/sketchproof/internal/oserr"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// refused turns an answer other than an upgrade into an error.
func (d *dialer) refused(response *http.Response) error {
	body, _ := io.ReadAll(response.Body) // at most 1 KiB, already in memory
	var answer struct{ Error string }
	_ = json.Unmarshal(body, &answer) // a proxy or another server sends no JSON
	if response.StatusCode == http.StatusServiceUnavailable && answer.Error != "" {
		return protocol.Refuse(protocol.Busy, "no session is free")
	}
	// Without TLS there is no tunnel, and the answer may be the user's own proxy's.
	status := response.StatusCode
	if proxy := d.proxy(); proxy != "" && !d.usesTLS() && answer.Error == "" && (status >= 500 || status == http.StatusForbidden || status == http.StatusProxyAuthRequired) {
		return d.failed(proxyRefusal(status))
	}
	return d.blame(d.explainStatus(response, string(body), answer.Error))
}

// failed explains a handshake that got no answer from the prover.
func (d *dialer) failed(err error) error {
	if status, ok := errors.AsType[proxyRefusal](err); ok {
		return fmt.Errorf("%s %w: check both, or %s", d.proxy(), status, bypassHint)
	}
	if dial, ok := errors.AsType[*net.OpError](err); ok && dial.Op == "proxyconnect" {
		return fmt.Errorf("%s is unreachable, so the prover was not asked: correct that variable, or %s", d.proxy(), bypassHint)
	}
	return d.blame(explainFailure(err))
}

func (d *dialer) blame(explanation string) error {
	if proxy := d.proxy(); proxy != "" {
		explanation += fmt.Sprintf(" (the request went through %s: %s)", proxy, bypassHint)
	}
	return fmt.Errorf("the prover at %s %s", d.base.Redacted(), explanation)
}

// The functions below finish the sentence "the prover at URL …". Whatever the
// prover wrote is quoted, so that it cannot steer a terminal or pose as our text.

func (d *dialer) explainStatus(response *http.Response, body, says string) string {
	switch status := response.StatusCode; {
	case status == http.StatusUnauthorized && d.options.Token == "":
		return "needs a token: give it with `token` or SKETCHPROOF_TOKEN"
	case status == http.StatusUnauthorized:
		return "refused the token: ask its owner for the right one"
	case status == http.StatusServiceUnavailable, status == http.StatusTooManyRequests:
		return "is busy or down behind its proxy: try again in a moment"
	case status == http.StatusBadGateway, status == http.StatusGatewayTimeout:
		return "is unreachable behind its proxy: check that it is running"
	case status == http.StatusUpgradeRequired:
		return "is behind a proxy that drops the WebSocket upgrade: make the proxy use HTTP/1.1, and pass the Upgrade and Connection headers"
	case response.Header.Get("Location") != "":
		return fmt.Sprintf("redirects to %.200q: if you trust that address, use it directly", response.Header.Get("Location"))
	case status == http.StatusBadRequest && strings.Contains(body, "HTTPS"):
		return "uses TLS: write https:// in its address"
	case says != "" && status != http.StatusNotFound:
		return fmt.Sprintf("refused, and says %.400q", says)
	default:
		return fmt.Sprintf("is not a Sketchproof prover (HTTP status %d): check the port and the path", status)
	}
}

func explainFailure(err error) string {
	if bad, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		if _, unknown := errors.AsType[x509.UnknownAuthorityError](bad.Err); unknown {
			return "has a certificate from an unknown authority: if you trust it, give its PEM file with `ca-file`"
		}
		return fmt.Sprintf("has a bad certificate: %.300q", bad.Err.Error())
	}
	if _, ok := errors.AsType[*net.DNSError](err); ok {
		return "is unreachable: its name does not resolve, so check the spelling"
	}
	switch {
	case errors.Is(err, http.ErrSchemeMismatch):
		return "does not use TLS: write http:// in its address"
	case oserr.ConnectionRefused(err):
		return "is unreachable: the connection was refused, so check the port, or start it with `sketchproof serve`"
	case errors.Is(err, context.DeadlineExceeded):
		return "is unreachable: it did not answer in time"
	}
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return fmt.Sprintf("is unreachable: %.300q", err.Error())
}
