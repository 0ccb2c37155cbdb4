package prover

import (
	"context"
	"errors"
	"io"

	"golang.org/x/sync/semaphore"

	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/internal/server/store"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// maxMatrixSessions is small because each uses every core, and holds its own copy of its matrices.
const maxMatrixSessions = 4

// sessionData is the store as one session sees it, from one goroutine.
type sessionData struct {
	prove.Data
	asked        string // the data set, for the log
	matrixPlaces *semaphore.Weighted
	hasPlace     bool
	tell         func(status string) // nil unless the verifier asked
}

func (d *sessionData) Points(ctx context.Context, parts []protocol.Part) ([]shard.Shard, func(), error) {
	if len(parts) > 0 {
		d.asked = parts[0].Name
	}
	return d.Data.Points(store.Watching(ctx, d.tell), parts)
}

func (d *sessionData) Rollers(ctx context.Context, parts []protocol.Part, labelled bool) ([]shard.Roller, func(), error) {
	data, ok := d.Data.(prove.RollData)
	if !ok || len(parts) == 0 {
		return nil, nil, errors.ErrUnsupported
	}
	d.asked = parts[0].Name
	return data.Rollers(store.Watching(ctx, d.tell), parts, labelled)
}

func (d *sessionData) Open(ctx context.Context, name string) (io.ReadCloser, error) {
	if !d.hasPlace {
		d.asked = name
		if err := d.matrixPlaces.Acquire(ctx, 1); err != nil {
			return nil, context.Cause(ctx)
		}
		d.hasPlace = true
	}
	return d.Data.Open(ctx, name)
}

func (d *sessionData) release() {
	if d.hasPlace {
		d.matrixPlaces.Release(1)
	}
}
