// Package prover is the prover as an HTTP service: it holds data sets, and
// answers verifiers' questions about them over WebSocket.
package prover

import (
	"bytes"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/samples"
	"github.com/sketchproof/sketchproof/internal/server/shelf"
	"github.com/sketchproof/sketchproof/internal/server/store"
	"github.com/sketchproof/sketchproof/internal/usage"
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
	shelf     *shelf.Shelf // nil without an index folder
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
	s.data, s.metrics = s.store, newMetrics(s.store.Stats, s.shelf)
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

func (s *Server) openData() (err error) {
	dir := s.config.Data
	if s.config.Demo {
		if s.temporary, err = os.MkdirTemp("", "sketchproof-demo-"); err != nil {
			return fmt.Errorf("cannot make the demo's folder: %w", err)
		}
		dir = s.temporary
	}
	if s.folder, err = store.OpenFolder(dir, s.config.MaxDataBytes); err != nil {
		return err
	}
	if s.config.Demo {
		return s.addSamples()
	}
	if !s.config.ReadOnly {
		if err := s.folder.RemovePartialUploads(); err != nil {
			s.config.Logger.Warn("cannot remove a partial upload", "error", err)
		}
	}
	return nil
}

func (s *Server) openIndexer() (_ store.Indexer, err error) {
	c := s.config
	if c.IndexDir == "" {
		return store.InMemory, nil
	}
	if inside(c.IndexDir, c.Data) {
		return nil, usage.Errorf(usage.BadOption, "the index folder is inside the data folder, where its files would pass for data: put it elsewhere")
	}
	s.shelf, err = shelf.Open(c.IndexDir, shelf.Limits{DiskBytes: c.MaxIndexDirBytes, MemoryBytes: c.MaxIndexBytes})
	return store.OnDisk(s.shelf), err
}

func inside(path, folder string) bool {
	path, _ = filepath.Abs(path)
	absolute, _ := filepath.Abs(folder)
	relative, err := filepath.Rel(absolute, path)
	return folder != "" && err == nil && filepath.IsLocal(relative)
}

func (s *Server) addSamples() error {
	files, err := samples.Load(s.page.files)
	if err != nil {
		return err
	}
	if !exists(s.page.files, "samples") {
		s.generated = files
	}
	for name, content := range files {
		if _, err := s.folder.Put(name, bytes.NewReader(content), false); err != nil {
			return err
		}
	}
	return nil
}

func (s *Server) closeData() (err error) {
	if s.folder != nil {
		err = s.folder.Close()
	}
	if s.shelf != nil {
		err = errors.Join(err, s.shelf.Close())
	}
	if s.temporary != "" {
		err = errors.Join(err, os.RemoveAll(s.temporary))
	}
	return err
}
