// Package cluster spreads each data set over workers, as the shards of one prover.
// It does the arithmetic and keeps the books. Ray, behind a [Carrier], does all that crosses machines.
package cluster

import (
	"context"
	"crypto/rand"
	"errors"
	"log/slog"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A Carrier takes messages to the [Worker.Handle] of each worker, and restarts those that die.
// Its errors include [ErrLost] while one is away.
type Carrier interface {
	Workers(context.Context) (int, error)
	Call(ctx context.Context, worker int, request []byte) (reply []byte, err error)
	// Pipe calls one worker, and then another with the first one's reply.
	Pipe(ctx context.Context, from, to int, request []byte) (reply []byte, err error)
}

const (
	// patience is how long a lost worker may take to come back.
	patience = 2 * time.Minute
	// attempts bounds the losses that one build, or one call, goes on after.
	attempts = 5
	// statusTimeout keeps a dead node from holding up metrics and progress.
	statusTimeout = 2 * time.Second
)

// A Cluster is the coordinator's view of the workers.
type Cluster struct {
	carrier  Carrier
	settings Settings
	log      *slog.Logger

	mu     sync.Mutex
	shards []Stats
}

// Stats describes a worker.
type Stats struct {
	Up bool
	// Rows counts its distinct points of the data set that was last asked about.
	Rows                   int64
	MemoryBytes, DiskBytes int64
	Restarts               int64

	incarnation string
}

// New checks that every worker can reach the data and its index folder.
func New(ctx context.Context, carrier Carrier, settings Settings, log *slog.Logger) (*Cluster, error) {
	workers, err := carrier.Workers(ctx)
	if err != nil {
		return nil, err
	}
	c := &Cluster{carrier: carrier, settings: settings, log: log, shards: make([]Stats, workers)}
	if err := c.await(ctx); err != nil {
		return nil, err
	}
	_, end, err := c.start(ctx)
	end()
	return c, err
}

// each calls work for every worker at once. The first failure stops the others.
func (c *Cluster) each(ctx context.Context, work func(ctx context.Context, worker int) error) error {
	group, ctx := errgroup.WithContext(ctx)
	for worker := range len(c.shards) {
		group.Go(func() error { return work(ctx, worker) })
	}
	return group.Wait()
}

// start makes a scope on every worker. Call end even after an error.
func (c *Cluster) start(ctx context.Context) (scopes []address, end func(), err error) {
	name := rand.Text()
	for worker := range len(c.shards) {
		scopes = append(scopes, address{c.carrier, worker, name})
	}
	err = c.each(ctx, func(ctx context.Context, worker int) error { return c.startAt(ctx, scopes[worker]) })
	return scopes, func() { endAll(scopes) }, err
}

func (c *Cluster) startAt(ctx context.Context, at address) error {
	_, err := opStart.call(ctx, at, seat{c.settings, at.worker, len(c.shards)})
	return err
}

// endAll frees scopes. It does not wait long for a worker that is away, but keeps trying in case that still has one.
func endAll(scopes []address) {
	var ending sync.WaitGroup
	for _, at := range scopes {
		ending.Add(1)
		done := sync.OnceFunc(ending.Done)
		go func() {
			defer time.AfterFunc(statusTimeout, done).Stop()
			ctx, cancel := context.WithTimeout(context.Background(), patience)
			defer cancel()
			_ = whileLost(ctx, func() error {
				defer done()
				_, err := opEnd.call(ctx, at, false)
				return err
			})
		}()
	}
	ending.Wait()
}

// whileLost repeats a call until the worker is back, or ctx ends.
func whileLost(ctx context.Context, call func() error) error {
	for {
		if err := call(); !errors.Is(err, ErrLost) {
			return err
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-time.After(200 * time.Millisecond):
		}
	}
}

// await returns once every worker answers.
func (c *Cluster) await(ctx context.Context) error {
	return c.each(ctx, func(ctx context.Context, worker int) error {
		ctx, cancel := context.WithTimeoutCause(ctx, patience,
			protocol.Refuse(protocol.Failed, "shard %d has been away for %v: see whether the Ray cluster has a node for it", worker, patience))
		defer cancel()
		return whileLost(ctx, func() error {
			_, err := c.status(ctx, address{c.carrier, worker, ""})
			return err
		})
	})
}

// status asks a worker how it is, and notes that.
func (c *Cluster) status(ctx context.Context, at address) (status, error) {
	now, err := opStatus.call(ctx, at, false)
	c.mu.Lock()
	defer c.mu.Unlock()
	s := &c.shards[at.worker]
	if s.Up = err == nil; !s.Up {
		return now, err
	}
	if s.incarnation != "" && s.incarnation != now.Incarnation {
		s.Restarts++
		c.log.Warn("shard restarted", "shard", at.worker, "restarts", s.Restarts)
	}
	s.incarnation, s.MemoryBytes, s.DiskBytes = now.Incarnation, now.MemoryBytes, now.DiskBytes
	return now, nil
}

// poll asks every worker for its status, and adds up their progress in a scope.
func (c *Cluster) poll(ctx context.Context, scope string) (progress int64) {
	ctx, cancel := context.WithTimeout(ctx, statusTimeout)
	defer cancel()
	each := make([]int64, len(c.shards))
	_ = c.each(ctx, func(ctx context.Context, worker int) error {
		now, _ := c.status(ctx, address{c.carrier, worker, scope}) // it shows as not up
		each[worker] = now.Progress
		return nil
	})
	for _, rows := range each {
		progress += rows
	}
	return progress
}

// Stats describes each worker as it is now.
func (c *Cluster) Stats() []Stats {
	c.poll(context.Background(), "")
	c.mu.Lock()
	defer c.mu.Unlock()
	return slices.Clone(c.shards)
}

func (c *Cluster) noteRows(worker int, rows int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.shards[worker].Rows = rows
}

func keepsFailing(err error) error {
	return protocol.Refuse(protocol.Failed, "shards were lost %d times over, perhaps for want of memory (last: %v)", attempts, err)
}
