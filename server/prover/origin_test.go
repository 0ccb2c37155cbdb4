package prover

import (
	"context"
	"net"
	"net/http"
	"net/http/httptest"
	"testing"
)

func TestOnlyAProxyCanHaveDroppedThePort(t *testing.T) {
	for port, want := range map[int]bool{8080: true, 80: false, 443: false} {
		ctx := context.WithValue(t.Context(), http.LocalAddrContextKey, &net.TCPAddr{Port: port})
		request := httptest.NewRequestWithContext(ctx, http.MethodGet, "http://prover.test/v1/info", nil)
		if got := new(access).allowsOrigin(request, "https://prover.test:8443"); got != want {
			t.Errorf("listening on port %d: a page from another port is allowed: %v", port, got)
		}
	}
}
