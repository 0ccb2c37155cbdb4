package store

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/sketchproof/sketchproof/shared/protocol"
)

// maxIndexes bounds the cache when a client asks for many tiny indexes.
const maxIndexes = 1024

type hash = [sha256.Size]byte

// Stats describes the index cache.
type Stats struct {
	Indexes, Bytes          int64 // now, with those being built; Bytes includes loans
	Builds, Hits, Evictions int64 // so far
}

// cache shares indexes among sessions, within a limit on memory. It evicts the
// least recently used, but never one in use.
type cache struct {
	maxBytes int64
	log      *slog.Logger

	mu      sync.Mutex
	entries map[hash]*entry
	clock   int64
	stats   Stats
}

type entry struct {
	key, version hash
	cancel       context.CancelFunc
	done         chan struct{} // closed once index or err is set
	index        Indexed
	err          error
	status       atomic.Pointer[string] // of the build

	users    int
	bytes    int64
	lastUsed int64
}

// get returns the index for key, which it builds unless it has that version.
// Concurrent callers share one build, which stops when the last of them leaves.
func (c *cache) get(ctx context.Context, key, version hash, build Indexer) (Indexed, func(), error) {
	e := c.join(key, version, build)
	release := sync.OnceFunc(func() { c.leave(e) })
	if err := e.wait(ctx); err != nil {
		release()
		return nil, nil, err
	}
	return e.index, release, nil
}

type watcherKey struct{}

// Watching returns a context under which a wait for a build tells report its status, every second.
func Watching(ctx context.Context, report func(status string)) context.Context {
	return context.WithValue(ctx, watcherKey{}, report)
}

func (e *entry) wait(ctx context.Context) error {
	report, _ := ctx.Value(watcherKey{}).(func(string))
	for {
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-e.done:
			return e.err
		case <-time.After(time.Second):
			if status := e.status.Load(); status != nil && report != nil {
				report(*status)
			}
		}
	}
}

// drop forgets an index that has gone stale, unless another has taken its place.
func (c *cache) drop(key hash, stale Indexed) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if e := c.entries[key]; e != nil && e.index == stale {
		c.forget(e)
	}
}

func (c *cache) join(key, version hash, build Indexer) *entry {
	c.mu.Lock()
	defer c.mu.Unlock()
	if e := c.entries[key]; e != nil {
		if e.version == version {
			c.stats.Hits++
			e.users++
			return e
		}
		c.forget(e)
	}
	if len(c.entries) >= maxIndexes {
		c.evict()
	}
	ctx, cancel := context.WithCancel(context.Background())
	e := &entry{key: key, version: version, cancel: cancel, done: make(chan struct{}), users: 1}
	c.entries[key] = e
	c.stats.Builds++
	go c.run(ctx, e, build)
	return e
}

func (c *cache) run(ctx context.Context, e *entry, build Indexer) {
	defer e.cancel()
	ix, err := c.guard(ctx, e, build)

	c.mu.Lock()
	defer c.mu.Unlock()
	if err == nil {
		err = c.charge(e, ix.Bytes()-e.bytes)
	}
	if e.err = err; err == nil {
		e.index = ix
	}
	close(e.done)
	if err != nil || c.entries[e.key] != e {
		c.forget(e)
	}
}

// guard turns a panic into an error, since no session is there to recover it.
func (c *cache) guard(ctx context.Context, e *entry, build Indexer) (ix Indexed, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			c.log.Error("indexing panicked", "panic", fmt.Sprint(cause), "stack", string(debug.Stack()))
			err = errors.New("indexing met an internal error")
		}
	}()
	return build(ctx, Job{
		Reserve: func(bytes int64) error {
			c.mu.Lock()
			defer c.mu.Unlock()
			return c.charge(e, max(0, bytes-e.bytes))
		},
		Report: func(status string) { e.status.Store(&status) },
	})
}

func (c *cache) leave(e *entry) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.clock++
	e.lastUsed = c.clock
	if e.users--; e.users == 0 && (!e.finished() || c.entries[e.key] != e) {
		e.cancel()
		c.forget(e)
	}
}

func (e *entry) finished() bool {
	select {
	case <-e.done:
		return true
	default:
		return false
	}
}

// The methods below need c.mu.

// forget hides e from later callers. Its memory counts until nothing holds it.
func (c *cache) forget(e *entry) {
	if c.entries[e.key] == e {
		delete(c.entries, e.key)
	}
	if e.finished() && (e.users == 0 || e.err != nil) {
		c.stats.Bytes -= e.bytes
		e.bytes = 0
	}
}

func (c *cache) charge(e *entry, bytes int64) error {
	if e.bytes+bytes > c.maxBytes {
		return protocol.Refuse(protocol.OverLimit,
			"this data set needs more than the prover's %s of index memory: use fewer rows or columns, raise --max-index, or give it --index-dir",
			humanize.IBytes(uint64(c.maxBytes)))
	}
	for c.stats.Bytes+bytes > c.maxBytes {
		if !c.evict() {
			return protocol.Refuse(protocol.Busy, "all index memory is in use")
		}
	}
	e.bytes += bytes
	c.stats.Bytes += bytes
	return nil
}

func (c *cache) evict() bool {
	var oldest *entry
	for _, e := range c.entries {
		if e.users == 0 && (oldest == nil || e.lastUsed < oldest.lastUsed) {
			oldest = e
		}
	}
	if oldest != nil {
		c.forget(oldest)
		c.stats.Evictions++
	}
	return oldest != nil
}
