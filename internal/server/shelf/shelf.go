// Package shelf keeps indexes as mapped files in a folder, within a limit on their size.
package shelf

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"github.com/sketchproof/sketchproof/internal/oserr"
	"github.com/sketchproof/sketchproof/internal/server/bigslice"
	"github.com/sketchproof/sketchproof/internal/server/index"
)

const (
	suffix       = ".sketchproof-index"
	draftPattern = "draft-*.tmp"
	// subfolder holds everything, so that nothing else in the user's folder is ever removed.
	subfolder = "indexes-v1"
)

// Limits bound a shelf's files together, and the memory beside them.
type Limits struct{ DiskBytes, MemoryBytes int64 }

// A Shelf is safe for concurrent use. One process at a time has its folder.
type Shelf struct {
	dir    string
	limits Limits
	lock   *flock.Flock
	pool   *bigslice.Pool

	mu        sync.Mutex
	volumes   map[string]*volume // those that are mapped, by name
	drafts    int64              // bytes set aside for files being written
	evictions int64
}

// A volume is one mapping of a file.
type volume struct {
	source string
	info   fs.FileInfo
	open   func() (*index.Index, error)
	users  int
	used   time.Time
}

// Open makes the folder if need be, and removes what an interrupted process left in it.
func Open(dir string, limits Limits) (*Shelf, error) {
	s := &Shelf{dir: filepath.Join(dir, subfolder), limits: limits, volumes: map[string]*volume{}}
	s.lock, s.pool = flock.New(filepath.Join(s.dir, "lock")), bigslice.NewPool(s.dir, limits.MemoryBytes/4)
	err := os.MkdirAll(s.dir, 0o700)
	if err == nil {
		const predecessorExit = 2 * time.Second
		ctx, cancel := context.WithTimeout(context.Background(), predecessorExit)
		defer cancel()
		_, err = s.lock.TryLockContext(ctx, predecessorExit/100)
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return nil, fmt.Errorf("another prover is using the index folder %s: give each its own", dir)
	case err != nil && !oserr.Unsupported(err):
		return nil, fmt.Errorf("cannot use %s as the index folder: %w", dir, err)
	}
	for _, pattern := range []string{draftPattern, bigslice.ScratchPattern} {
		leftovers, _ := fs.Glob(os.DirFS(s.dir), pattern)
		for _, name := range leftovers {
			_ = os.Remove(filepath.Join(s.dir, name))
		}
	}
	return s, nil
}

// Close unmaps each index once its questions end, and frees the folder.
func (s *Shelf) Close() error {
	s.mu.Lock()
	defer s.mu.Unlock()
	for name := range s.volumes {
		s.retire(name)
	}
	return s.lock.Close()
}

// NewSorter returns a sorter whose runs spill into the folder. They last until free is called.
func (s *Shelf) NewSorter() (sorter *index.Sorter, space *bigslice.Space) {
	space = s.pool.Space()
	return index.NewSorter(space, s.SortBytes()), space
}

// SortBytes is the memory in which a sorter works.
func (s *Shelf) SortBytes() int64 { return min(256<<20, s.limits.MemoryBytes/4) }

func (s *Shelf) path(name string) string { return filepath.Join(s.dir, name+suffix) }

// Lend returns an index for one question. It is [index.ErrStale] if the file is
// missing, damaged, or of another source, and then there is no such file any more.
func (s *Shelf) Lend(name string, source []byte) (ix *index.Index, giveBack func(), err error) {
	v := s.enter(name, source)
	if v == nil {
		return nil, nil, index.ErrStale
	}
	if ix, err = v.open(); err != nil {
		s.leave(name, v, true)
		return nil, nil, index.ErrStale
	}
	ix, free := ix.Lend()
	return ix, func() {
		free()
		s.leave(name, v, false)
	}, nil
}

func (s *Shelf) enter(name string, source []byte) *volume {
	s.mu.Lock()
	defer s.mu.Unlock()
	path, v := s.path(name), s.volumes[name]
	if info, err := os.Stat(path); v != nil && (err != nil || v.source != string(source) || changed(v.info, info)) {
		s.retire(name)
		v = nil
	}
	if v == nil {
		_ = os.Chtimes(path, time.Time{}, time.Now()) // orders evictions after a restart
		info, err := os.Stat(path)
		if err != nil {
			return nil
		}
		s.unmapIdle()
		v = &volume{source: string(source), info: info, open: sync.OnceValues(func() (*index.Index, error) {
			file, err := os.Open(path)
			if err != nil {
				return nil, err
			}
			defer file.Close()
			return index.Open(file, source, s.pool)
		})}
		s.volumes[name] = v
	}
	v.users++
	return v
}

func changed(before, now fs.FileInfo) bool {
	return !os.SameFile(before, now) || before.Size() != now.Size() || !before.ModTime().Equal(now.ModTime())
}

func (s *Shelf) leave(name string, v *volume, bad bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if bad && s.volumes[name] == v {
		s.retire(name)
		_ = os.Remove(s.path(name))
	}
	if v.users, v.used = v.users-1, time.Now(); s.volumes[name] != v {
		v.closeIfIdle()
	}
}

// The methods below need s.mu.

// retire hides a mapping from later questions.
func (s *Shelf) retire(name string) {
	if v := s.volumes[name]; v != nil {
		delete(s.volumes, name)
		v.closeIfIdle()
	}
}

func (v *volume) closeIfIdle() {
	if v.users > 0 {
		return
	}
	if ix, err := v.open(); err == nil {
		ix.Close()
	}
}

// unmapIdle bounds the mappings, and with them what questions have cached beside each.
func (s *Shelf) unmapIdle() {
	const mostMapped = 16
	oldest := ""
	for name, v := range s.volumes {
		if v.users == 0 && (oldest == "" || v.used.Before(s.volumes[oldest].used)) {
			oldest = name
		}
	}
	if len(s.volumes) >= mostMapped {
		s.retire(oldest)
	}
}
