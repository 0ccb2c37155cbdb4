package cluster

import (
	"context"
	"runtime/debug"
	"sync"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/server/bigslice"
	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/server/store"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A worker's part in a build: it reads some files into runs, sends each other
// worker the pieces in its range, and merges what it has of its own range.
var (
	opRead    = define("read", "", (*scope).read)
	opSend    = define("send", string(opReceive), (*scope).send)
	opReceive = define("receive", "", (*scope).receive)
	opWrite   = define("write", "", (*scope).write)
)

type sorting struct {
	space *bigslice.Space
	runs  []index.Run

	mu       sync.Mutex
	received []index.Run
}

// A share is the files of a data set that one worker reads.
type share struct {
	Parts []protocol.Part
	// Files are paths, by their place among all the data set's.
	Files  map[int]string
	Shards int
}

type readShare struct {
	Summary cell.Summary
	Runs    int
	Sample  sample
}

func (s *scope) read(ctx context.Context, own share) (result readShare, err error) {
	all, err := s.worker.folder.Locate(ctx, own.Parts)
	if err != nil {
		return result, err
	}
	var inputs []store.Input
	for place, in := range all {
		if own.Files[place] == in.Path() {
			inputs = append(inputs, in)
		}
	}
	if len(inputs) != len(own.Files) {
		return result, protocol.Refuse(protocol.BadData, "the nodes see different files in %q: put it on a shared disk, and ask again once it has stopped changing", own.Parts[0].Name)
	}
	sorter, space := s.worker.shelf.NewSorter()
	s.space, s.free = space, func() {
		s.runs, s.received = nil, nil
		space.Free()
		debug.FreeOSMemory()
	}
	err = store.Read(ctx, inputs, len(all) > 1, func(columns int, batch table.Batch) error {
		s.progress.Add(int64(len(batch.Values) / columns))
		return sorter.Add(ctx, columns, batch.Values, batch.Weights)
	})
	if err == nil {
		s.runs, result.Summary, err = sorter.Finish(ctx)
	}
	result.Runs, result.Sample = len(s.runs), sampleOf(s.runs, own.Shards)
	return result, err
}

// A span is the points from Low up to, but not including, High. A nil limit is none.
type span struct{ Low, High []float64 }

type cut struct {
	Run  int
	Span span
}

// A piece is a part of a run as it lies in memory, since gob is slow on many numbers.
type piece struct {
	Columns        int
	Coords, Counts []byte
}

func (s *scope) send(_ context.Context, c cut) (piece, error) {
	run := s.runs[c.Run].Between(c.Span.Low, c.Span.High)
	return piece{run.Dim, bigslice.Bytes(run.Coords), bigslice.Bytes(run.Counts)}, nil
}

func (s *scope) receive(_ context.Context, p piece) (none, error) {
	run := index.Run{Points: shape.Points{Dim: p.Columns, Coords: bigslice.View[float64](p.Coords)}, Counts: bigslice.View[int64](p.Counts)}.CopyTo(s.space)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.received = append(s.received, run)
	return false, nil
}

// A volume is one shard of a data set on a worker's shelf.
type volume struct {
	Name   string
	Source []byte
}

type order struct {
	Volume volume
	Span   span
	Mask   cell.Mask
}

func (s *scope) write(ctx context.Context, o order) (none, error) {
	draft := index.Draft{Source: o.Volume.Source, Runs: s.received, Mask: o.Mask}
	for _, run := range s.runs {
		draft.Runs = append(draft.Runs, run.Between(o.Span.Low, o.Span.High))
	}
	s.progress.Store(0)
	return false, s.worker.shelf.Put(ctx, o.Volume.Name, draft, s.progress.Store)
}
