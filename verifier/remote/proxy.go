package remote

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
)

const bypassHint = "list the prover's host in NO_PROXY to go without it"

var proxyFor = http.ProxyFromEnvironment // it reads the environment only once, so tests replace it

// A proxyRefusal is the status with which the user's proxy turned a request down.
type proxyRefusal int

func (status proxyRefusal) Error() string {
	if status == http.StatusProxyAuthRequired {
		return "wants a name and password in its URL"
	}
	return fmt.Sprintf("did not connect to the prover (HTTP status %d)", int(status))
}

func checkTunnel(_ context.Context, _ *url.URL, _ *http.Request, response *http.Response) error {
	if response.StatusCode != http.StatusOK {
		return proxyRefusal(response.StatusCode)
	}
	return nil
}

func (d *dialer) usesTLS() bool { return d.base.Scheme == "https" || d.base.Scheme == "wss" }

// proxy names the proxy that the environment puts before the prover, if any, without its password.
func (d *dialer) proxy() string {
	target, variable := url.URL{Scheme: "http", Host: d.base.Host}, "HTTP_PROXY"
	if d.usesTLS() {
		target.Scheme, variable = "https", "HTTPS_PROXY"
	}
	if proxy, _ := proxyFor(&http.Request{URL: &target}); proxy != nil {
		return fmt.Sprintf("the proxy at %s (from %s)", proxy.Host, variable)
	}
	return ""
}
