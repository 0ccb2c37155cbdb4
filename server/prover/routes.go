package prover

import (
	"bytes"
	"encoding/json"
	"fmt"
	"net/http"
	"strconv"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"

	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/socket"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

const busyMessage = "the prover is busy: try again in a moment"

func (s *Server) routes() http.Handler {
	router := chi.NewRouter()
	router.Use(securityHeaders, s.access.crossOrigin(), middleware.GetHead)
	router.NotFound(notFound)
	router.MethodNotAllowed(func(w http.ResponseWriter, _ *http.Request) {
		writeError(w, http.StatusMethodNotAllowed, "this route does not take that method")
	})
	// Load balancers probe under any name.
	router.Get("/healthz", func(w http.ResponseWriter, _ *http.Request) { _, _ = fmt.Fprintln(w, "ok") })

	named := router.With(s.guard("host", http.StatusForbidden, s.access.checkHost))
	named.Get("/*", s.page.ServeHTTP)
	for name, content := range s.generated {
		named.Get("/samples/"+name, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Content-Type", contentType(name))
			_, _ = w.Write(content)
		})
	}

	public := named.With(s.guard("origin", http.StatusForbidden, s.access.checkOrigin))
	public.Get("/v1/info", s.info)

	private := public.With(s.guard("token", http.StatusUnauthorized, s.access.checkToken))
	private.Get("/metrics", s.metrics.handler.ServeHTTP)
	private.Get(datasetsPath, s.listDatasets)
	private.Put(datasetsPath+"/*", s.putDataset)
	private.Get(socket.Path, s.session)
	return router
}

type cheatInfo struct {
	Name      string   `json:"name"`
	Summary   string   `json:"summary"`
	Questions []string `json:"questions"`
	Seals     bool     `json:"seals"`
}

func (s *Server) info(w http.ResponseWriter, _ *http.Request) {
	cheats := []cheatInfo{}
	if s.config.Demo {
		for _, c := range cheat.All() {
			cheats = append(cheats, cheatInfo{Name: c.Name, Summary: c.Summary, Questions: c.Questions, Seals: cheat.LiesToSeals(c.Name)})
		}
	}
	writeJSON(w, http.StatusOK, map[string]any{
		"protocol":    protocol.Version,
		"demo":        s.config.Demo,
		"uploads":     !s.config.ReadOnly,
		"needs_token": s.config.Token != "",
		"cheats":      cheats,
	})
}

func (s *Server) noteRefusal(r *http.Request, reason string) {
	s.metrics.refusals.WithLabelValues(reason).Inc()
	s.config.Logger.Warn("refused", "reason", reason, "client", r.RemoteAddr)
}

func (s *Server) refuseBusy(w http.ResponseWriter, r *http.Request) {
	s.noteRefusal(r, "busy")
	w.Header().Set("Retry-After", "1")
	writeError(w, http.StatusServiceUnavailable, busyMessage)
}

func notFound(w http.ResponseWriter, _ *http.Request) {
	writeError(w, http.StatusNotFound, "no such route or file")
}

// serveFlags words the options in a reply. They are the prover's, which no client could name in its own terms.
var serveFlags = usage.Terms(func(option, _ string) string { return "--" + option })

func writeError(w http.ResponseWriter, status int, message string) {
	if status == http.StatusUnauthorized {
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	writeJSON(w, status, map[string]string{"error": serveFlags.Word(message)})
}

func writeJSON(w http.ResponseWriter, status int, value any) {
	var body bytes.Buffer
	_ = json.NewEncoder(&body).Encode(value) // our own types always encode
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	w.Header().Set("Content-Length", strconv.Itoa(body.Len()))
	w.WriteHeader(status)
	_, _ = body.WriteTo(w) // it fails only if the client has gone
}
