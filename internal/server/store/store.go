package store

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/server/memshard"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// maxBuilds bounds the readers' buffers. One build already uses every core;
// a few at once keep a small data set from queueing behind a large one.
const maxBuilds = 4

// source finds the files of a data set.
type source interface {
	resolve(name string) ([]file, error)
}

// Store is a proof.Data that indexes each data set once, and again when it changes.
type Store struct {
	source source
	cache  *cache
	builds *semaphore.Weighted
	// working bounds the memory of proofs under way. A proof's arrays grow with
	// its index, so each session is charged the size of the index that it uses.
	working *semaphore.Weighted
}

// New returns a store of the data sets in folder, with maxIndexBytes for their indexes.
func New(folder *Folder, maxIndexBytes int64, log *slog.Logger) *Store {
	return newStore(folder, maxIndexBytes, log)
}

func newStore(from source, maxIndexBytes int64, log *slog.Logger) *Store {
	return &Store{
		source:  from,
		cache:   &cache{maxBytes: maxIndexBytes, log: log, entries: map[hash]*entry{}},
		builds:  semaphore.NewWeighted(maxBuilds),
		working: semaphore.NewWeighted(maxIndexBytes),
	}
}

// Stats describes the cache of indexes.
func (s *Store) Stats() Stats {
	s.cache.mu.Lock()
	defer s.cache.mu.Unlock()
	stats := s.cache.stats
	stats.Indexes = int64(len(s.cache.entries))
	return stats
}

// Points returns all the parts together, as one shard. Call release once, when done with it.
func (s *Store) Points(ctx context.Context, parts []protocol.Part) (shards []shard.Shard, release func(), err error) {
	ix, release, err := s.index(ctx, parts)
	return memshard.Whole(ix), release, err
}

func (s *Store) index(ctx context.Context, parts []protocol.Part) (ix *index.Index, release func(), err error) {
	inputs, err := s.locate(ctx, parts)
	if err != nil {
		return nil, nil, err
	}
	key := sha256.Sum256(fmt.Appendf(nil, "%q", parts))
	ix, leave, err := s.cache.get(ctx, key, version(inputs), func(ctx context.Context, reserve func(int64) error) (*index.Index, error) {
		return s.build(ctx, inputs, reserve)
	})
	if err != nil {
		return nil, nil, err
	}
	if err := s.working.Acquire(ctx, ix.Bytes()); err != nil {
		leave()
		return nil, nil, context.Cause(ctx)
	}
	return ix, func() {
		s.working.Release(ix.Bytes())
		leave()
	}, nil
}

// Open returns the bytes of a data set that is one file.
func (s *Store) Open(_ context.Context, name string) (io.ReadCloser, error) {
	files, err := s.source.resolve(name)
	if err != nil {
		return nil, asRefusal(err)
	}
	if len(files) > 1 {
		return nil, protocol.Refuse(protocol.BadData, "%q is a folder of %d files, and a matrix must be one file", name, len(files))
	}
	content, err := files[0].open()
	if err != nil {
		return nil, asRefusal(err)
	}
	return content, nil
}

func (s *Store) locate(ctx context.Context, parts []protocol.Part) ([]input, error) {
	const maxFiles = 100_000
	if len(parts) == 0 {
		return nil, protocol.Refuse(protocol.NoDataset, "the question names no data set: name one with `dataset`")
	}
	var inputs []input
	for i := range parts {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		files, err := s.source.resolve(parts[i].Name)
		if err != nil {
			return nil, asRefusal(err)
		}
		if len(inputs)+len(files) > maxFiles {
			return nil, protocol.Refuse(protocol.OverLimit, "a data set may have at most %d files: join some of them", maxFiles)
		}
		for _, file := range files {
			inputs = append(inputs, input{file, &parts[i]})
		}
	}
	return inputs, nil
}

func (s *Store) build(ctx context.Context, inputs []input, reserve func(int64) error) (*index.Index, error) {
	if err := s.builds.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer s.builds.Release(1)
	start := time.Now()
	ix, err := readIndex(ctx, inputs, reserve)
	if err != nil {
		return nil, asRefusal(err)
	}
	s.cache.log.Info("indexed", "dataset", inputs[0].part.Name, "files", len(inputs),
		"bytes", ix.Bytes(), "seconds", time.Since(start).Seconds())
	return ix, nil
}

// version changes when any of the files does. It is taken before they are
// read, so a file that changes during a build is read again the next time.
func version(inputs []input) hash {
	digest := sha256.New()
	for _, in := range inputs {
		fmt.Fprintf(digest, "%q %d %d %d\n", in.path, in.info.Size(), in.info.ModTime().UnixNano(), changeTime(in.info))
	}
	return hash(digest.Sum(nil))
}

func asRefusal(err error) error {
	if _, ok := errors.AsType[*protocol.Refusal](err); ok {
		return err
	}
	if errors.Is(err, ErrNotFound) || errors.Is(err, ErrBadName) {
		return protocol.Refuse(protocol.NoDataset, "%v", err)
	}
	return protocol.Refuse(protocol.BadData, "%v", err)
}
