package store

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync/atomic"

	"github.com/dustin/go-humanize"

	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/server/memshard"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/internal/server/shelf"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// An Indexer makes a data set ready for questions: in memory, on disk, or on a cluster.
type Indexer func(context.Context, Job) (Indexed, error)

// A Job is a data set to index.
type Job struct {
	// Name stands for the parts, and Version for the state of their files.
	Name    string
	Version []byte
	Parts   []protocol.Part
	Inputs  []Input
	// Rows asks for [Lent.Rollers] in place of shards, and Labelled for their labels. See [RowsInMemory].
	Rows, Labelled bool
	// Reserve is told how much of this process's memory the job will need in all.
	Reserve func(bytes int64) error
	// Report tells those who wait how far the job is.
	Report func(status string)
}

// An Indexed is a data set that is ready for questions.
type Indexed interface {
	// Bytes is the memory that it holds in this process.
	Bytes() int64
	// Lend returns its shards for one question. After [index.ErrStale], it is indexed again.
	Lend(context.Context) (Lent, error)
}

// Lent is the shards of one question.
type Lent struct {
	Shards  []shard.Shard
	Rollers []shard.Roller
	// Bytes is the size of the largest, to which a proof's arrays are in proportion.
	Bytes    int64
	GiveBack func()
}

// ReadingStatus words the first stage of a build.
func ReadingStatus(rows int64) string {
	return fmt.Sprintf("indexing: %s rows read", humanize.Comma(rows))
}

// SortingStatus follows [ReadingStatus].
func SortingStatus(done, all int64) string {
	return fmt.Sprintf("indexing: %d%% sorted", min(100, 100*done/max(1, all)))
}

// read passes all the job's rows to add, and reports their number.
func (j Job) read(ctx context.Context, add func(columns int, batch table.Batch) error) error {
	var rows atomic.Int64
	return Read(ctx, j.Inputs, len(j.Inputs) > 1, func(columns int, batch table.Batch) error {
		j.Report(ReadingStatus(rows.Add(int64(len(batch.Values) / columns))))
		return add(columns, batch)
	})
}

// InMemory is the [Indexer] that keeps nothing on disk.
func InMemory(ctx context.Context, job Job) (Indexed, error) {
	if job.Rows {
		return RowsInMemory(ctx, job)
	}
	builder := index.NewBuilder()
	if err := job.read(ctx, func(columns int, batch table.Batch) error {
		builder.Add(columns, batch.Values, batch.Weights)
		return job.Reserve(builder.Bytes())
	}); err != nil {
		return nil, err
	}
	const worthReturning = 16 << 20
	if builder.Bytes() > worthReturning {
		defer debug.FreeOSMemory() // the unsorted rows would otherwise stay resident
	}
	ix, err := builder.Build(ctx)
	return resident{ix}, err
}

type resident struct{ *index.Index }

func (r resident) Lend(context.Context) (Lent, error) {
	return Lent{Shards: memshard.Whole(r.Index), Bytes: r.Bytes(), GiveBack: func() {}}, nil
}

// OnDisk returns the [Indexer] that keeps each index on a shelf, and finds it there after a restart.
func OnDisk(s *shelf.Shelf) Indexer {
	return func(ctx context.Context, job Job) (Indexed, error) {
		if job.Rows {
			return RowsInMemory(ctx, job)
		}
		kept := &shelved{s, job.Name, job.Version}
		lent, err := kept.Lend(ctx)
		if errors.Is(err, index.ErrStale) {
			if err = kept.write(ctx, job); err == nil {
				lent, err = kept.Lend(ctx)
			}
		}
		if err != nil {
			return nil, err
		}
		defer lent.GiveBack()
		if info, _ := lent.Shards[0].Describe(ctx); info.Distinct == 0 {
			return nil, index.ErrAllDeleted
		}
		return kept, nil
	}
}

type shelved struct {
	shelf   *shelf.Shelf
	name    string
	version []byte
}

func (*shelved) Bytes() int64 { return 0 }

func (s *shelved) Lend(context.Context) (Lent, error) {
	ix, giveBack, err := s.shelf.Lend(s.name, s.version)
	if err != nil {
		return Lent{}, err
	}
	return Lent{Shards: memshard.Whole(ix), Bytes: ix.Bytes(), GiveBack: giveBack}, nil
}

func (s *shelved) write(ctx context.Context, job Job) error {
	if err := job.Reserve(s.shelf.SortBytes()); err != nil {
		return err
	}
	defer debug.FreeOSMemory()
	sorter, space := s.shelf.NewSorter()
	defer space.Free()
	if err := job.read(ctx, func(columns int, batch table.Batch) error {
		return sorter.Add(ctx, columns, batch.Values, batch.Weights)
	}); err != nil {
		return err
	}
	runs, summary, err := sorter.Finish(ctx)
	if err != nil {
		return err
	}
	if len(runs) == 0 {
		return index.ErrNoRows
	}
	draft := index.Draft{Source: s.version, Runs: runs, Mask: summary.Mask}
	return s.shelf.Put(ctx, s.name, draft, func(points int64) { job.Report(SortingStatus(points, draft.Rows())) })
}
