package remote

import (
	"net/http"
	"net/url"
	"strings"
	"testing"
)

// The name prover.test is only ever sent to the proxy.
func TestAProxyIsNamedWhenItFails(t *testing.T) {
	defer func() { proxyFor = http.ProxyFromEnvironment }()
	answers := func(status int) string {
		return serve(t, plain, func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(status) }).Listener.Addr().String()
	}
	hangsUp := serve(t, plain, func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) })
	proxies := map[string]string{
		answers(http.StatusProxyAuthRequired): "wants a name and password",
		answers(http.StatusForbidden):         "403",
		answers(http.StatusBadGateway):        "502",
		hangsUp.Listener.Addr().String():      "through the proxy",
	}
	dead := serve(t, plain, http.NotFound)
	dead.Close()
	proxies[dead.Listener.Addr().String()] = "so the prover was not asked"

	for address, want := range proxies {
		proxyFor = http.ProxyURL(&url.URL{Scheme: "http", Host: address, User: url.UserPassword("me", "hush")})
		for scheme, variable := range map[string]string{"http": "HTTP_PROXY", "ws": "HTTP_PROXY", "https": "HTTPS_PROXY"} {
			_, err := dial(t, scheme+"://prover.test", Options{})
			for _, part := range []string{want, address, variable, "NO_PROXY"} {
				wantMessage(t, err, part)
			}
			if text := err.Error(); strings.Contains(text, "hush") || strings.Contains(text, "sketchproof serve") || strings.Contains(text, "not a Sketchproof") {
				t.Errorf("got %q", text)
			}
		}
	}
}
