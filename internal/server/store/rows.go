package store

import (
	"context"
	"errors"

	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/server/rolled"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// Rollers implements [prove.RollData].
func (s *Store) Rollers(ctx context.Context, parts []protocol.Part, labelled bool) ([]shard.Roller, func(), error) {
	if !labelled && !s.SearchesApart {
		return nil, nil, errors.ErrUnsupported
	}
	lent, err := s.lendFresh(ctx, parts, true, labelled)
	return lent.Rollers, lent.GiveBack, err
}

// RowsInMemory is the [Indexer] of a job that asks for rows.
func RowsInMemory(ctx context.Context, job Job) (Indexed, error) {
	var builder rolled.Builder
	if err := job.read(ctx, func(columns int, batch table.Batch) error {
		if !job.Labelled {
			batch.Labels = nil
		}
		builder.Add(columns, batch.Values, batch.Weights, batch.Labels)
		return job.Reserve(builder.Bytes())
	}); err != nil {
		return nil, err
	}
	rows, err := builder.Build()
	return residentRows{rows}, err
}

type residentRows struct{ *rolled.Table }

// Lend charges nothing for the question, which holds a page at a time, and may hold an index too.
func (r residentRows) Lend(context.Context) (Lent, error) {
	return Lent{Rollers: []shard.Roller{rolled.NewRoller(r.Table)}, GiveBack: func() {}}, nil
}

// PreloadRows makes a table the answer to every call of Rollers.
func (l *Local) PreloadRows(rows *rolled.Table) { l.rows = rows }

// Rollers returns the preloaded rows, or else those of the parts.
func (l *Local) Rollers(ctx context.Context, parts []protocol.Part, labelled bool) ([]shard.Roller, func(), error) {
	switch {
	case l.rows != nil:
		return []shard.Roller{rolled.NewRoller(l.rows)}, func() {}, nil
	case l.preloaded != nil:
		return nil, nil, errors.ErrUnsupported
	}
	return l.Store.Rollers(ctx, parts, labelled)
}
