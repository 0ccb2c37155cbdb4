package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/server/store"
)

// A dataset is a data set whose shards are on the workers' shelves, unless they have been lost.
type dataset struct {
	*Cluster
	job      store.Job
	building *semaphore.Weighted
}

// Index is the [store.Indexer] of a cluster.
func (c *Cluster) Index(ctx context.Context, job store.Job) (store.Indexed, error) {
	d := &dataset{c, job, semaphore.NewWeighted(1)}
	return d, d.restore(ctx)
}

func (*dataset) Bytes() int64 { return 0 }

func (d *dataset) volume(worker int) volume {
	return volume{d.job.Name, fmt.Appendf(nil, "%x, shard %d of %d", d.job.Version, worker, len(d.shards))}
}

// restore builds the shards that are missing: at first, all.
func (d *dataset) restore(ctx context.Context) (err error) {
	if err := d.building.Acquire(ctx, 1); err != nil {
		return context.Cause(ctx)
	}
	defer d.building.Release(1)
	for range attempts {
		if err = d.await(ctx); err == nil {
			err = d.build(ctx)
		}
		if !errors.Is(err, ErrLost) {
			return err
		}
		d.log.Warn("build interrupted", "dataset", d.job.Parts[0].Name, "error", err)
		d.job.Report("waiting for a shard to restart")
	}
	return keepsFailing(err)
}

func (d *dataset) build(ctx context.Context) error {
	opened, end, err := d.open(ctx)
	if end(); err != nil || !slices.ContainsFunc(opened, func(r *remote) bool { return r.held.Missing }) {
		return err
	}
	scopes, end, err := d.start(ctx)
	defer end()
	if err != nil {
		return err
	}
	d.log.Info("building shards", "dataset", d.job.Parts[0].Name)

	shares, read := d.shareFiles(), make([]readShare, len(scopes))
	if err := d.stage(ctx, scopes[0].scope, store.ReadingStatus, func(ctx context.Context, worker int) (err error) {
		read[worker], err = opRead.call(ctx, scopes[worker], shares[worker])
		return err
	}); err != nil {
		return err
	}
	var all cell.Summary
	var points sample
	for _, r := range read {
		if err := index.AddSummary(&all, r.Summary); err != nil {
			return err
		}
		points = append(points, r.Sample...)
	}
	if all.Mask == nil {
		return index.ErrNoRows
	}
	spans, rows := points.spans(len(scopes)), d.poll(ctx, scopes[0].scope)

	d.job.Report("indexing: moving rows to their shards")
	if err := d.each(ctx, func(ctx context.Context, to int) error {
		if !opened[to].held.Missing {
			return nil
		}
		return gather(ctx, scopes, read, to, spans[to])
	}); err != nil {
		return err
	}
	sorted := func(done int64) string { return store.SortingStatus(done, rows) }
	if err := d.stage(ctx, scopes[0].scope, sorted, func(ctx context.Context, worker int) (err error) {
		if opened[worker].held.Missing {
			_, err = opWrite.call(ctx, scopes[worker], order{d.volume(worker), spans[worker], all.Mask})
		}
		return err
	}); err != nil {
		return err
	}
	return d.logShards(ctx)
}

// shareFiles gives each file, from the largest on, to the worker that has least to read.
func (d *dataset) shareFiles() []share {
	inputs, shares, load := d.job.Inputs, make([]share, len(d.shards)), make([]int64, len(d.shards))
	for worker := range shares {
		shares[worker] = share{d.job.Parts, map[int]string{}, len(shares)}
	}
	places := make([]int, len(inputs))
	for place := range places {
		places[place] = place
	}
	slices.SortStableFunc(places, func(a, b int) int { return cmp.Compare(inputs[b].Bytes(), inputs[a].Bytes()) })
	for _, place := range places {
		worker := slices.Index(load, slices.Min(load))
		shares[worker].Files[place] = inputs[place].Path()
		load[worker] += inputs[place].Bytes()
	}
	return shares
}

// gather brings a worker its range of every other worker's runs. Each begins with its neighbour, to spread the load.
func gather(ctx context.Context, scopes []address, read []readShare, to int, own span) error {
	const inFlight = 2
	pipes, ctx := errgroup.WithContext(ctx)
	pipes.SetLimit(inFlight)
	for step := 1; step < len(scopes); step++ {
		from := (to + step) % len(scopes)
		for run := range read[from].Runs {
			pipes.Go(func() error { return opSend.pipe(ctx, scopes[from], to, cut{run, own}) })
		}
	}
	return pipes.Wait()
}

// stage runs work on every worker, and reports their progress meanwhile.
func (d *dataset) stage(ctx context.Context, scope string, word func(rows int64) string, work func(context.Context, int) error) error {
	var polling sync.WaitGroup
	done := make(chan struct{})
	defer polling.Wait()
	defer close(done)
	polling.Go(func() {
		for {
			select {
			case <-done:
				return
			case <-time.After(time.Second):
				d.job.Report(word(d.poll(ctx, scope)))
			}
		}
	})
	return d.each(ctx, work)
}

func (d *dataset) logShards(ctx context.Context) error {
	_, end, err := d.open(ctx)
	if end(); err != nil {
		return err
	}
	for worker, s := range d.Stats() {
		d.log.Info("shard", "shard", worker, "dataset", d.job.Parts[0].Name, "rows", s.Rows, "memory_bytes", s.MemoryBytes, "disk_bytes", s.DiskBytes, "restarts", s.Restarts)
	}
	return nil
}
