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
	shares *shares
	// drain admits no more, and waits for those inside.
	drain func()
}

func newGate(places int) *gate {
	g := &gate{places: semaphore.NewWeighted(int64(places)), shares: newShares(places)}
	// The semaphore is first come, first served, so nobody gets in past this request.
	g.drain = sync.OnceFunc(func() { _ = g.places.Acquire(context.Background(), int64(places)) })
	return g
}

// enter admits the client at remote, who must leave once.
func (g *gate) enter(remote string) (leave func(), ok bool) {
	giveBack, ok := g.shares.take(remote)
	if !ok {
		time.Sleep(patience)
		if giveBack, ok = g.shares.take(remote); !ok {
			return nil, false
		}
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	if g.places.Acquire(ctx, 1) != nil {
		giveBack()
		return nil, false
	}
	return func() {
		giveBack()
		g.places.Release(1)
	}, true
}
