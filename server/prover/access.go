package prover

import (
	"crypto/sha256"
	"crypto/subtle"
	"crypto/x509"
	"encoding/base64"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"path"
	"slices"
	"strings"

	"github.com/rs/cors"
)

// tokenSubprotocol carries the token for browsers, which cannot set headers on a WebSocket.
const tokenSubprotocol = "token."

// access decides which hosts, origins and tokens the prover accepts.
type access struct {
	token       string
	origins     []string
	hosts       []string
	certificate *x509.Certificate // nil without TLS
}

func newAccess(config Config, certificate *x509.Certificate) *access {
	a := &access{token: config.Token, certificate: certificate}
	for _, origin := range config.Origins {
		a.origins = append(a.origins, canonicalOrigin(origin))
	}
	for _, host := range config.Hosts {
		a.hosts = append(a.hosts, hostName(host))
	}
	if machine, err := os.Hostname(); err == nil {
		a.hosts = append(a.hosts, hostName(machine))
	}
	return a
}

// canonicalOrigin spells an origin as browsers send it.
func canonicalOrigin(origin string) string {
	origin = strings.ToLower(strings.TrimSuffix(origin, "/"))
	if strings.HasPrefix(origin, "https:") {
		return strings.TrimSuffix(origin, ":443")
	}
	return strings.TrimSuffix(origin, ":80")
}

func hostName(hostPort string) string {
	return strings.ToLower(strings.TrimSuffix((&url.URL{Host: hostPort}).Hostname(), "."))
}

func isLoopback(host string) bool {
	address, err := netip.ParseAddr(host)
	return err == nil && address.IsLoopback() || host == "localhost" || strings.HasSuffix(host, ".localhost")
}

func matchesAny(patterns []string, text string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		matched, _ := path.Match(pattern, text) // a malformed pattern matches only itself
		return matched || pattern == text || pattern == "*"
	})
}

// allowsHost stops DNS rebinding, in which a stranger's name points at this
// machine. An IP address cannot be rebound.
func (a *access) allowsHost(host string) bool {
	if _, err := netip.ParseAddr(host); err == nil {
		return true
	}
	return isLoopback(host) || matchesAny(a.hosts, host) ||
		a.certificate != nil && a.certificate.VerifyHostname(host) == nil
}

func (a *access) allowsOrigin(r *http.Request, origin string) bool {
	if matchesAny(a.origins, canonicalOrigin(origin)) {
		return true
	}
	page, err := url.Parse(origin)
	if err != nil || page.Scheme != "http" && page.Scheme != "https" {
		return false
	}
	return strings.EqualFold(page.Host, r.Host) || isLoopback(hostName(page.Host)) ||
		mayHaveLostPort(r) && hostName(page.Host) == hostName(r.Host)
}

// mayHaveLostPort reports whether a proxy sent Host without a port, as nginx's $host is.
// A browser that comes directly leaves out only 80 and 443.
func mayHaveLostPort(r *http.Request) bool {
	local, known := r.Context().Value(http.LocalAddrContextKey).(*net.TCPAddr)
	return (&url.URL{Host: r.Host}).Port() == "" && (!known || local.Port != 80 && local.Port != 443)
}

func (a *access) allowsToken(offered string) bool {
	// Hashing first keeps the token's length out of the timing.
	want, got := sha256.Sum256([]byte(a.token)), sha256.Sum256([]byte(offered))
	return a.token == "" || subtle.ConstantTimeCompare(want[:], got[:]) == 1
}

func offeredToken(r *http.Request) string {
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return strings.TrimSpace(token)
	}
	for offer := range strings.SplitSeq(strings.Join(r.Header.Values("Sec-WebSocket-Protocol"), ","), ",") {
		if encoded, ok := strings.CutPrefix(strings.TrimSpace(offer), tokenSubprotocol); ok {
			if token, err := base64.RawURLEncoding.DecodeString(strings.TrimRight(encoded, "=")); err == nil {
				return string(token)
			}
		}
	}
	return ""
}

func (a *access) crossOrigin() func(http.Handler) http.Handler {
	return cors.New(cors.Options{
		AllowOriginVaryRequestFunc: func(r *http.Request, origin string) (bool, []string) {
			return a.allowsOrigin(r, origin), nil
		},
		AllowedMethods:      []string{http.MethodGet, http.MethodHead, http.MethodPut},
		AllowedHeaders:      []string{"Authorization", "Content-Type"},
		AllowPrivateNetwork: true,
		MaxAge:              600,
	}).Handler
}

// guard makes middleware that refuses each request to which check objects.
func (s *Server) guard(reason string, status int, check func(*http.Request) (objection string)) func(http.Handler) http.Handler {
	return func(next http.Handler) http.Handler {
		return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			if objection := check(r); objection != "" {
				s.noteRefusal(r, reason)
				writeError(w, status, objection)
				return
			}
			next.ServeHTTP(w, r)
		})
	}
}

func (a *access) checkHost(r *http.Request) string {
	if host := hostName(r.Host); !a.allowsHost(host) {
		return fmt.Sprintf("this prover does not answer to the name %.255q: use its IP address, or add the name with `host`", host)
	}
	return ""
}

func (a *access) checkOrigin(r *http.Request) string {
	if origin := r.Header.Get("Origin"); origin != "" && !a.allowsOrigin(r, origin) {
		return fmt.Sprintf("pages from %.255q may not use this prover: allow them with `origin`, or if this is its own page, make the proxy pass the Host header", origin)
	}
	return ""
}

func (a *access) checkToken(r *http.Request) string {
	switch offered := offeredToken(r); {
	case a.allowsToken(offered):
		return ""
	case offered == "":
		return "this prover needs a token"
	default:
		return "the token is wrong"
	}
}
