package store

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"runtime/debug"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/sketchproof/sketchproof/internal/format/dataset"
	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// maxBuilds bounds the readers' buffers. One build already uses every core;
// a few at once keep a small data set from queueing behind a large one.
const maxBuilds = 4

// source finds the files of a data set.
type source interface {
	resolve(name string) ([]dataset.File, error)
}

// Store is a [prove.Data] that indexes each data set once, and again when it changes.
type Store struct {
	// SearchesApart gives a search rows of its own, which are quicker to make than an index and far
	// smaller, but never leave memory. Labelled rows are always apart. Set it before any question.
	SearchesApart bool

	source  source
	indexer Indexer
	cache   *cache
	builds  *semaphore.Weighted
	// working bounds the memory of proofs under way. A proof's arrays grow with
	// its index, so each session is charged the size of the index that it uses.
	working *semaphore.Weighted
}

// New returns a store of the data sets in folder, with maxIndexBytes of memory for their indexes.
func New(folder *Folder, indexer Indexer, maxIndexBytes int64, log *slog.Logger) *Store {
	return newStore(folder, indexer, maxIndexBytes, log)
}

func newStore(from source, indexer Indexer, maxIndexBytes int64, log *slog.Logger) *Store {
	return &Store{
		source:  from,
		indexer: indexer,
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

// Points returns the shards of all the parts together. Call release once, when done with them.
func (s *Store) Points(ctx context.Context, parts []protocol.Part) (shards []shard.Shard, release func(), err error) {
	lent, err := s.lendFresh(ctx, parts, false, false)
	return lent.Shards, lent.GiveBack, err
}

func (s *Store) lendFresh(ctx context.Context, parts []protocol.Part, rows, labelled bool) (Lent, error) {
	const attempts = 3
	for range attempts {
		if lent, err := s.lend(ctx, parts, rows, labelled); !errors.Is(err, index.ErrStale) {
			return lent, err
		}
	}
	return Lent{}, protocol.Refuse(protocol.Busy, "the index keeps being evicted or damaged before it can be used")
}

func (s *Store) lend(ctx context.Context, parts []protocol.Part, rows, labelled bool) (Lent, error) {
	inputs, err := locate(ctx, s.source, parts)
	if err != nil {
		return Lent{}, err
	}
	key, version := sha256.Sum256(fmt.Appendf(nil, "%#v %v %v", parts, rows, labelled)), version(inputs)
	indexed, leave, err := s.cache.get(ctx, key, version, func(ctx context.Context, job Job) (Indexed, error) {
		job.Name, job.Version, job.Parts, job.Inputs = hex.EncodeToString(key[:16]), version[:], parts, inputs
		job.Rows, job.Labelled = rows, labelled
		return s.build(ctx, job)
	})
	if err != nil {
		return Lent{}, err
	}
	lent, err := indexed.Lend(ctx)
	if err != nil {
		if leave(); errors.Is(err, index.ErrStale) {
			s.cache.drop(key, indexed)
		}
		return Lent{}, err
	}
	// Arrays beside an index that is not in memory spill to disk, so a few large proofs may run at once.
	charge := min(lent.Bytes, max(indexed.Bytes(), s.cache.maxBytes/4))
	if err := s.working.Acquire(ctx, charge); err != nil {
		lent.GiveBack()
		leave()
		return Lent{}, context.Cause(ctx)
	}
	giveBack := lent.GiveBack
	lent.GiveBack = func() {
		giveBack()
		s.working.Release(charge)
		leave()
	}
	return lent, nil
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
	content, err := files[0].Content()
	if err != nil {
		return nil, asRefusal(err)
	}
	return content, nil
}

// Locate returns the files of a data set, in order.
func (f *Folder) Locate(ctx context.Context, parts []protocol.Part) ([]Input, error) {
	return locate(ctx, f, parts)
}

func locate(ctx context.Context, from source, parts []protocol.Part) ([]Input, error) {
	if len(parts) == 0 {
		return nil, protocol.Refuse(protocol.NoDataset, "the question names no data set: name one with `dataset`")
	}
	var inputs []Input
	for i := range parts {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		files, err := from.resolve(parts[i].Name)
		if err != nil {
			return nil, asRefusal(err)
		}
		if len(inputs)+len(files) > dataset.MaxFiles {
			return nil, protocol.Refuse(protocol.OverLimit, "%v", dataset.ErrManyFiles)
		}
		for _, file := range dataset.Copies(files, parts[i], len(parts) > 1) {
			inputs = append(inputs, Input{file})
		}
	}
	return inputs, nil
}

func (s *Store) build(ctx context.Context, job Job) (Indexed, error) {
	job.Report("indexing other data sets first")
	if err := s.builds.Acquire(ctx, 1); err != nil {
		return nil, err
	}
	defer s.builds.Release(1)
	job.Report("opening the data set")
	start := time.Now()
	indexed, err := s.indexer(ctx, job)
	if err != nil {
		return nil, err
	}
	s.cache.log.Info("indexed", "dataset", job.Parts[0].Name, "files", len(job.Inputs),
		"bytes", indexed.Bytes(), "seconds", time.Since(start).Seconds())
	return indexed, nil
}

// version changes when any of the files does. It is taken before they are
// read, so a file that changes during a build is read again the next time.
func version(inputs []Input) hash {
	digest := sha256.New()
	if build, ok := debug.ReadBuildInfo(); ok { // another release may read the same bytes differently
		fmt.Fprintln(digest, build.Main.Version)
	}
	for _, in := range inputs {
		fmt.Fprintf(digest, "%q %d %d %d\n", in.Path(), in.Bytes(), in.file.Info.ModTime().UnixNano(), changeTime(in.file.Info))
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
	if errors.Is(err, dataset.ErrManyFiles) {
		return protocol.Refuse(protocol.OverLimit, "%v", err)
	}
	return protocol.Refuse(protocol.BadData, "%v", err)
}
