// Package parallel spreads a range of work over the cores.
package parallel

import (
	"runtime"
	"sync"

	"github.com/sketchproof/sketchproof/internal/server/bigslice"
)

// Shards returns into how many shards to cut n items, so that each has at least grain.
func Shards(n, grain int) int { return max(1, min(runtime.GOMAXPROCS(0), n/grain)) }

// Each cuts [0, n) into equal shards and runs them at once. A panic in any
// reaches the caller, where a server can contain it.
func Each(n, shards int, work func(shard, from, to int)) {
	if shards == 1 {
		work(0, 0, n)
		return
	}
	var wg sync.WaitGroup
	panics := make([]any, shards)
	for shard := range shards {
		wg.Go(func() {
			defer func() { panics[shard] = recover() }()
			bigslice.Guard()
			work(shard, n*shard/shards, n*(shard+1)/shards)
		})
	}
	wg.Wait()
	for _, p := range panics {
		if p != nil {
			panic(p)
		}
	}
}
