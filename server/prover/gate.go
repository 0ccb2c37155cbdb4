package prover

import "sync"

// gate admits a limited number of requests at a time, and turns the rest away
// at once rather than queueing them.
type gate struct {
	mu     sync.Mutex
	free   int
	closed bool
	inside sync.WaitGroup
}

func (g *gate) enter() bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.closed || g.free == 0 {
		return false
	}
	g.free--
	g.inside.Add(1)
	return true
}

func (g *gate) leave() {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.free++
	g.inside.Done()
}

// drain admits no more, and waits for those inside.
func (g *gate) drain() {
	g.mu.Lock()
	g.closed = true
	g.mu.Unlock()
	g.inside.Wait()
}
