package cluster

import (
	"bytes"
	"context"
	"sync"

	"github.com/dustin/go-humanize"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/near"
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/server/rolled"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/internal/server/store"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

var (
	describeRoll = defineMethod("DescribeRoll", func(s shard.Shard, ctx context.Context, _ none) (shard.RollInfo, error) { return s.DescribeRoll(ctx) }, always)
	search       = defineMethod("Search", shard.Shard.Search, never)
	roundedSums  = defineMethod("RoundedSums", shard.Shard.RoundedSums, never)
	callRoll     = defineMethod("CallRoll", shard.Shard.CallRoll, always)
	nextPage     = defineMethod("NextPage", func(s shard.Shard, ctx context.Context, _ none) (shard.Page, error) { return s.NextPage(ctx) }, always)

	opOpenRows = define("open rows", "", (*scope).openRows)
)

func (r *remote) DescribeRoll(ctx context.Context) (shard.RollInfo, error) {
	return describeRoll.on(ctx, r, false)
}

func (r *remote) Search(ctx context.Context, s near.Search) (shard.Found, error) {
	return search.on(ctx, r, s)
}

func (r *remote) RoundedSums(ctx context.Context, centers [][]float64) ([]matrix.Exact, error) {
	return roundedSums.on(ctx, r, centers)
}

func (r *remote) CallRoll(ctx context.Context, call shard.Call) (shard.Page, error) {
	return callRoll.on(ctx, r, call)
}

func (r *remote) NextPage(ctx context.Context) (shard.Page, error) { return nextPage.on(ctx, r, false) }

// A rowShare is a worker's part of some labelled rows. Each worker reads every file,
// and keeps the rows whose hashes fall to it, so none has to move.
type rowShare struct {
	Volume        volume
	Parts         []protocol.Part
	Share, Shares uint32
}

// keptRows are the labelled rows that a worker was last asked for. They are in its memory.
type keptRows struct {
	mu     sync.Mutex
	volume volume
	table  *rolled.Table
}

// onlyRows is a shard that is asked for nothing but its roll.
type onlyRows struct {
	shard.Roller
	noPoints
}

type noPoints struct{ shard.Shard }

func (s *scope) openRows(ctx context.Context, own rowShare) (_ held, err error) {
	kept := &s.worker.rows
	kept.mu.Lock()
	defer kept.mu.Unlock()
	if kept.table == nil || kept.volume.Name != own.Volume.Name || !bytes.Equal(kept.volume.Source, own.Volume.Source) {
		kept.volume, kept.table = own.Volume, nil
		if kept.table, err = s.readRows(ctx, own); err != nil {
			return held{}, err
		}
	}
	s.shard = onlyRows{Roller: rolled.NewRoller(kept.table)}
	info := shard.Info{Distinct: int64(kept.table.Len())}
	info.Summary.Checksum = kept.table.Checksum
	return held{Info: info}, nil
}

func (s *scope) readRows(ctx context.Context, own rowShare) (*rolled.Table, error) {
	inputs, err := s.worker.folder.Locate(ctx, own.Parts)
	if err != nil {
		return nil, err
	}
	builder := rolled.Builder{Share: own.Share, Shares: own.Shares}
	if err := store.Read(ctx, inputs, len(inputs) > 1, func(columns int, batch table.Batch) error {
		builder.Add(columns, batch.Values, batch.Weights, batch.Labels)
		if limit := s.worker.memoryBytes; builder.Bytes() > limit {
			return protocol.Refuse(protocol.OverLimit, "a shard's labelled rows need more than its %s of memory: use more shards, or raise --max-index", humanize.IBytes(uint64(limit)))
		}
		return nil
	}); err != nil {
		return nil, err
	}
	return builder.Build()
}
