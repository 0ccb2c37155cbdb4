package shelf

import (
	"context"
	"errors"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/sketchproof/sketchproof/internal/oserr"
	"github.com/sketchproof/sketchproof/internal/server/bigslice"
	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Put writes an index. The file gets its name only once it is whole.
func (s *Shelf) Put(ctx context.Context, name string, draft index.Draft, progress func(points int64)) error {
	bytes := draft.Bytes()
	if err := s.setAside(bytes); err != nil {
		return err
	}
	defer func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		s.drafts -= bytes
	}()
	file, err := os.CreateTemp(s.dir, draftPattern)
	if err != nil {
		return bigslice.Explain(err)
	}
	defer func() { _ = os.Remove(file.Name()) }()
	// Nothing is synced: a file that a crash leaves short fails its checksums.
	failure := draft.Write(ctx, file, progress)
	if err = file.Close(); failure != nil {
		return failure
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.retire(name); err == nil {
		err = oserr.Retry(func() error { return os.Rename(file.Name(), s.path(name)) })
	}
	if err != nil {
		return bigslice.Explain(errors.Unwrap(err))
	}
	return nil
}

type stored struct {
	name  string
	bytes int64
	used  time.Time
	inUse bool
}

// list returns the files, from the least recently used on. It needs s.mu.
func (s *Shelf) list() (files []stored, bytes int64) {
	entries, _ := os.ReadDir(s.dir) // a folder that is gone fails the next write
	for _, entry := range entries {
		name, ours := strings.CutSuffix(entry.Name(), suffix)
		info, err := entry.Info()
		if !ours || err != nil {
			continue
		}
		file := stored{name: name, bytes: info.Size(), used: info.ModTime()}
		if v := s.volumes[name]; v != nil {
			file.used, file.inUse = v.used, v.users > 0
		}
		files, bytes = append(files, file), bytes+file.bytes
	}
	slices.SortFunc(files, func(a, b stored) int { return a.used.Compare(b.used) })
	return files, bytes
}

// setAside evicts unused files until a new one fits.
func (s *Shelf) setAside(bytes int64) error {
	const mostFiles = 1024
	if bytes > s.limits.DiskBytes {
		return protocol.Refuse(protocol.OverLimit, "the index of this data set needs %s, and the prover allows %s on disk: use fewer rows or columns, or raise --max-index-dir",
			humanize.IBytes(uint64(bytes)), humanize.IBytes(uint64(s.limits.DiskBytes)))
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	files, taken := s.list()
	count := len(files)
	fits := func() bool { return taken+s.drafts+bytes <= s.limits.DiskBytes && count < mostFiles }
	for _, file := range files {
		if fits() || file.inUse {
			continue
		}
		if s.retire(file.name); os.Remove(s.path(file.name)) == nil {
			taken, count, s.evictions = taken-file.bytes, count-1, s.evictions+1
		}
	}
	if !fits() {
		return protocol.Refuse(protocol.Busy, "all the room for indexes on disk is in use")
	}
	s.drafts += bytes
	return nil
}

// Stats describes a shelf.
type Stats struct{ Bytes, Evictions int64 }

// Stats returns the size of the files now, and the evictions so far.
func (s *Shelf) Stats() Stats {
	s.mu.Lock()
	defer s.mu.Unlock()
	_, bytes := s.list()
	return Stats{bytes, s.evictions}
}
