package linalg

import (
	"runtime"
	"sync"
)

// inParallel cuts the range from 0 to n into one piece a core, each of at least grain items.
func inParallel(n, grain int, work func(from, to int)) {
	pieces := max(1, min(runtime.GOMAXPROCS(0), n/max(grain, 1)))
	var group sync.WaitGroup
	for piece := 1; piece < pieces; piece++ {
		group.Go(func() { work(piece*n/pieces, (piece+1)*n/pieces) })
	}
	work(0, n/pieces)
	group.Wait()
}
