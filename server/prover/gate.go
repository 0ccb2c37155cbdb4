package prover

import (
	"context"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"
)

// patience lets a client that reconnects at once have the place it just left.
const patience = 100 * time.Millisecond

// gate admits a limited number of requests at a time, and turns the rest away
// rather than queueing them.
type gate struct {
	places *semaphore.Weighted
	// drain admits no more, and waits for those inside.
	drain func()
}

func newGate(places int) *gate {
	g := &gate{places: semaphore.NewWeighted(int64(places))}
	// The semaphore is first come, first served, so nobody gets in past this request.
	g.drain = sync.OnceFunc(func() { _ = g.places.Acquire(context.Background(), int64(places)) })
	return g
}

func (g *gate) enter() bool {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	return g.places.Acquire(ctx, 1) == nil
}

func (g *gate) leave() { g.places.Release(1) }
