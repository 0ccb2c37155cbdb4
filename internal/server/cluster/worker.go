package cluster

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/sketchproof/sketchproof/internal/server/bigslice"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/internal/server/shelf"
	"github.com/sketchproof/sketchproof/internal/server/store"
)

// Settings are what every worker needs of the prover's.
type Settings struct {
	Data string
	// IndexDir, if empty, gives each worker a temporary folder.
	IndexDir string
	Limits   shelf.Limits
}

// A Worker holds one shard of each data set. It knows nothing of the other workers.
type Worker struct {
	link        Link
	incarnation string
	closed      atomic.Bool

	mu        sync.Mutex
	scopes    map[string]*scope
	folder    *store.Folder
	shelf     *shelf.Shelf
	temporary string

	rows        keptRows
	memoryBytes int64
}

// NewWorker returns a worker that reads buckets through link. The caller must close it.
func NewWorker(link Link) *Worker {
	return &Worker{link: link, incarnation: rand.Text(), scopes: map[string]*scope{}}
}

// Close ends all work, and removes the temporary folder.
func (w *Worker) Close() (err error) {
	w.closed.Store(true)
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, s := range w.scopes {
		s.end()
	}
	if w.shelf != nil {
		err = errors.Join(w.shelf.Close(), w.folder.Close())
	}
	return errors.Join(err, os.RemoveAll(w.temporary))
}

// A scope is the state of one build or one question.
type scope struct {
	worker *Worker
	ctx    context.Context
	cancel context.CancelFunc
	calls  sync.RWMutex // held for writing to free what they use
	free   func()
	// progress counts the rows that the running call has read or written.
	progress atomic.Int64

	shard shard.Shard
	sorting
}

func (s *scope) end() {
	s.cancel()
	s.calls.Lock()
	defer s.calls.Unlock()
	s.free()
	s.free, s.shard = func() {}, nil
}

// Handle answers a call. A failure is part of the reply.
func (w *Worker) Handle(call []byte) []byte {
	reply, err := w.handle(call)
	if w.closed.Load() { // A call that closing cut short says nothing about the data.
		err = ErrLost
	}
	if err != nil {
		return failure(err).encode()
	}
	return reply
}

func (w *Worker) handle(call []byte) (reply []byte, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			slog.Error("shard panicked", "panic", fmt.Sprint(cause), "stack", string(debug.Stack()))
			err = errors.New("a shard met an internal error")
		}
	}()
	defer bigslice.Catch(&err)
	bigslice.Guard()
	e, rest, err := unpack(call)
	if err != nil {
		return nil, err
	}
	switch e.Op {
	case string(opStatus):
		return pack(envelope{}, w.status(e.Scope))
	case string(opEnd):
		w.end(e.Scope)
		return pack(envelope{}, none(false))
	case string(opStart):
		seat, err := decode[seat](rest)
		if err == nil {
			err = w.start(e.Scope, seat)
		}
		if err != nil {
			return nil, err
		}
		return pack(envelope{}, none(false))
	}
	s := w.find(e.Scope)
	if s == nil {
		return nil, ErrLost
	}
	s.calls.RLock()
	defer s.calls.RUnlock()
	if s.ctx.Err() != nil {
		return nil, ErrLost
	}
	return handlers[e.Op](s.ctx, s, rest, e)
}

// These make and watch scopes, so they are not among the handlers.
const (
	opStart  op[seat, none]   = "start"
	opEnd    op[none, none]   = "end"
	opStatus op[none, status] = "status"
)

// A seat is a worker's place in the cluster.
type seat struct {
	Settings
	Number, Of int
}

func (w *Worker) find(name string) *scope {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.scopes[name]
}

// scope returns the one of that name, which it makes if need be. It needs w.mu.
func (w *Worker) scope(name string) *scope {
	if w.scopes[name] == nil {
		ctx, cancel := context.WithCancel(context.Background())
		w.scopes[name] = &scope{worker: w, ctx: ctx, cancel: cancel, free: func() {}}
	}
	return w.scopes[name]
}

func (w *Worker) start(name string, place seat) (err error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.shelf == nil {
		if err := w.open(place); err != nil {
			return fmt.Errorf("shard %d cannot start: %w", place.Number, err)
		}
	}
	w.scope(name)
	return nil
}

func (w *Worker) open(place seat) (err error) {
	folder, err := w.link.OpenFolder(place.Data, 0)
	if err != nil {
		return fmt.Errorf("%w (every node needs the data at the same path)", err)
	}
	dir := filepath.Join(place.IndexDir, fmt.Sprintf("shard-%d-of-%d", place.Number, place.Of))
	if place.IndexDir == "" {
		if w.temporary == "" {
			w.temporary, err = os.MkdirTemp("", "sketchproof-shard-")
		}
		dir = w.temporary
	}
	if err == nil {
		w.shelf, err = shelf.Open(dir, place.Limits)
	}
	if err != nil {
		return errors.Join(err, folder.Close())
	}
	w.folder, w.memoryBytes = folder, place.Limits.MemoryBytes
	return nil
}

// end leaves the scope behind for a while, in case its start is still on the way.
func (w *Worker) end(name string) {
	w.mu.Lock()
	s := w.scope(name)
	w.mu.Unlock()
	s.end()
	time.AfterFunc(time.Minute, func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		delete(w.scopes, name)
	})
}

type status struct {
	Incarnation            string
	MemoryBytes, DiskBytes int64
	Progress               int64
}

func (w *Worker) status(name string) status {
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	now := status{Incarnation: w.incarnation, MemoryBytes: int64(memory.Sys - memory.HeapReleased)}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.shelf != nil {
		now.DiskBytes = w.shelf.Stats().Bytes
	}
	if s := w.scopes[name]; s != nil {
		now.Progress = s.progress.Load()
	}
	return now
}
