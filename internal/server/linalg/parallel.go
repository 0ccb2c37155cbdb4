package linalg

import "github.com/sketchproof/sketchproof/internal/server/parallel"

// inParallel cuts the range from 0 to n into one piece a core, each of at least grain items.
func inParallel(n, grain int, work func(from, to int)) {
	parallel.Each(n, parallel.Shards(n, max(grain, 1)), func(_, from, to int) { work(from, to) })
}
