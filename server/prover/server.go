// Package prover is the prover as an HTTP service: it holds data sets, and
// answers verifiers' questions about them over WebSocket.
package prover

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/sketchproof/sketchproof/internal/server/cluster"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/shelf"
	"github.com/sketchproof/sketchproof/internal/server/store"
	"github.com/sketchproof/sketchproof/web"
)

// idleTimeout is how long a client may keep the prover waiting.
const idleTimeout = 2 * time.Minute

// Server is a prover. Run it with Listen and Serve, or mount it as an
// http.Handler in a server of your own.
type Server struct {
	config  Config
	tls     *tls.Config // nil for plain HTTP
	access  *access
	page    *page
	metrics *metrics
	handler http.Handler

	folder    *store.Folder
	shelf     *shelf.Shelf     // nil without an index folder
	cluster   *cluster.Cluster // nil on one machine
	store     *store.Store
	data      prove.Data        // the store, unless a test stands in for it
	temporary string            // the demo's folder
	generated map[string][]byte // the demo's samples, if the page has none

	sessions, uploads *gate
	matrixPlaces      *semaphore.Weighted
	connections       int
	idle, grace       time.Duration
	lifetime          time.Duration
	running           context.Context // ends when sessions must stop at once
	abortSessions     func()
}

// New returns a prover, which the caller must Close.
func New(config Config) (*Server, error) {
	if err := config.validate(); err != nil {
		return nil, err
	}
	config = config.withDefaults()
	s := &Server{
		config:       config,
		page:         newPage(web.Static()),
		sessions:     newGate(config.MaxSessions),
		uploads:      newGate(maxUploads),
		matrixPlaces: semaphore.NewWeighted(maxMatrixSessions),
		connections:  config.MaxSessions + spareConnections,
		lifetime:     sessionLifetime + config.MaxBudget,
		idle:         idleTimeout,
		grace:        shutdownGrace,
	}
	var leaf *x509.Certificate
	if config.CertFile != "" {
		certificate, err := tls.LoadX509KeyPair(config.CertFile, config.KeyFile)
		if err != nil {
			return nil, fmt.Errorf("cannot load the TLS certificate and key: %w", err)
		}
		s.tls = &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}
		leaf = certificate.Leaf
	}
	s.access = newAccess(config, leaf)
	if err := s.openData(); err != nil {
		return nil, errors.Join(err, s.closeData())
	}
	indexer, err := s.openIndexer()
	if err != nil {
		return nil, errors.Join(err, s.closeData())
	}
	running, abort := context.WithCancelCause(context.Background())
	s.running, s.abortSessions = running, func() { abort(errShutdown) }
	s.store = store.New(s.folder, indexer, config.MaxIndexBytes, config.Logger)
	s.store.SearchesApart = s.shelf == nil && s.cluster == nil
	s.data, s.metrics = s.store, newMetrics(s.store.Stats, s.shelf, s.cluster)
	s.handler = s.routes()
	return s, nil
}

// ServeHTTP answers one request.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) { s.handler.ServeHTTP(w, r) }

// Close ends all sessions, waits for uploads, and removes the demo's folder.
func (s *Server) Close() error {
	s.abortSessions()
	s.sessions.drain()
	s.uploads.drain()
	return s.closeData()
}
