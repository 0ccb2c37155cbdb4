package cluster

import (
	"context"
	"crypto/rand"
	"errors"
	"reflect"

	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/server/memshard"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/internal/server/store"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

var opOpen = define("open", "", (*scope).open)

// held is what a worker has of a volume.
type held struct {
	Missing bool
	Info    shard.Info
	Bytes   int64
}

func (s *scope) open(ctx context.Context, v volume) (held, error) {
	ix, giveBack, err := s.worker.shelf.Lend(v.Name, v.Source)
	if err != nil {
		return held{Missing: true}, nil //nolint:nilerr // the coordinator builds it
	}
	s.shard, s.free = memshard.New(ix), giveBack
	info, err := s.shard.Describe(ctx)
	return held{Info: info, Bytes: ix.Bytes()}, err
}

// A remote is a shard on a worker, for one question. If the worker is lost, it builds the shard again
// and repeats the calls that left state. Their challenges are public already, so no ticket is needed.
type remote struct {
	data    *dataset
	at      address
	held    held
	history []func(context.Context) error
}

// open finds each worker's shard. Call end even after an error.
func (d *dataset) open(ctx context.Context) (remotes []*remote, end func(), err error) {
	for worker := range len(d.shards) {
		remotes = append(remotes, &remote{data: d, at: address{d.carrier, worker, rand.Text()}})
	}
	end = func() {
		scopes := make([]address, len(remotes))
		for worker, r := range remotes {
			scopes[worker] = r.at
		}
		endAll(scopes)
	}
	return remotes, end, d.each(ctx, func(ctx context.Context, worker int) (err error) {
		r := remotes[worker]
		if r.held, err = r.open(ctx); err == nil {
			d.noteRows(worker, r.held.Info.Distinct)
		}
		return err
	})
}

func (r *remote) open(ctx context.Context) (held, error) {
	if err := r.data.startAt(ctx, r.at); err != nil {
		return held{}, err
	}
	if d, worker := r.data, r.at.worker; d.job.Rows {
		return opOpenRows.call(ctx, r.at, rowShare{d.volume(worker), d.job.Parts, uint32(worker), uint32(len(d.shards))})
	}
	return opOpen.call(ctx, r.at, r.data.volume(r.at.worker))
}

// Lend implements [store.Indexed].
func (d *dataset) Lend(ctx context.Context) (store.Lent, error) {
	remotes, end, err := d.open(ctx)
	lent := store.Lent{GiveBack: end}
	for _, r := range remotes {
		if r.held.Missing || errors.Is(err, ErrLost) {
			err = index.ErrStale
		}
		lent.Shards, lent.Rollers, lent.Bytes = append(lent.Shards, r), append(lent.Rollers, r), max(lent.Bytes, r.held.Bytes)
	}
	if err != nil {
		end()
	}
	return lent, err
}

// revive brings the shard back to where it was.
func (r *remote) revive(ctx context.Context) error {
	if err := r.data.restore(ctx); err != nil {
		return err
	}
	endAll([]address{r.at}) // the worker may only have been out of reach
	r.at.scope = rand.Text()
	now, err := r.open(ctx)
	switch {
	case err != nil:
		return err
	case now.Missing:
		return ErrLost
	case !reflect.DeepEqual(now.Info, r.held.Info):
		return protocol.Refuse(protocol.Failed, "the data changed while a lost shard was built again: ask again")
	}
	for _, repeat := range r.history {
		if err := repeat(ctx); err != nil {
			return err
		}
	}
	return nil
}

// A method is an op on the scope's shard.
type method[A, R any] struct {
	op[A, R]
	// leavesState reports whether later calls depend on this one.
	leavesState func(A) bool
}

func always[A any](A) bool { return true }
func never[A any](A) bool  { return false }

func defineMethod[A, R any](name string, run func(shard.Shard, context.Context, A) (R, error), leavesState func(A) bool) method[A, R] {
	return method[A, R]{define(name, "", func(s *scope, ctx context.Context, argument A) (R, error) { return run(s.shard, ctx, argument) }), leavesState}
}

func (m method[A, R]) on(ctx context.Context, r *remote, argument A) (result R, err error) {
	// The caller may change the argument's slices afterwards, so the history keeps it encoded.
	call, err := encode(argument)
	if err != nil {
		return result, err
	}
	result, err = m.send(ctx, r.at, call)
	for attempt := 0; errors.Is(err, ErrLost); attempt++ {
		if attempt == attempts {
			return result, keepsFailing(err)
		}
		if err = r.revive(ctx); err == nil {
			result, err = m.send(ctx, r.at, call)
		}
	}
	if m.leavesState(argument) {
		r.history = append(r.history, func(ctx context.Context) error {
			_, err := m.send(ctx, r.at, call)
			return err
		})
	}
	return result, err
}
