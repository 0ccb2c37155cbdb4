package table

import (
	"context"
	"errors"
	"sync"
)

// step is one worker's pair of moves. take fetches the next piece of the file,
// alone and in order, and reports whether it is the last. work then handles it
// beside the other workers, and returns how many lines it held.
type step struct {
	take func() (last bool, err error)
	work func() (lines int64, err error)
}

// relay runs steps and puts their outcomes back into the file's order.
type relay struct {
	taking sync.Mutex
	taken  int
	ended  bool

	settling sync.Mutex
	pending  map[int]outcome
	settled  int
	lines    int64 // before the first piece that is not settled
	failed   bool
	err      error
	panicked any
}

type outcome struct {
	lines int64
	err   error
}

// runSteps runs each step in a goroutine until the file ends. It returns the
// error of the earliest piece, with its line counted from the top of the file,
// given the lines that precede the first piece.
func runSteps(ctx context.Context, lines int64, steps []step) error {
	r := &relay{lines: lines, pending: map[int]outcome{}}
	var group sync.WaitGroup
	for _, s := range steps[1:] {
		group.Go(func() { r.run(ctx, s) })
	}
	r.run(ctx, steps[0])
	group.Wait()
	if r.panicked != nil {
		panic(r.panicked) // on the caller's goroutine, where a server can recover
	}
	return r.err
}

func (r *relay) run(ctx context.Context, s step) {
	defer func() {
		if cause := recover(); cause != nil {
			r.settling.Lock()
			defer r.settling.Unlock()
			r.failed, r.panicked = true, cause
		}
	}()
	for {
		var o outcome
		var piece int
		if piece, o.err = r.take(ctx, s); piece < 0 {
			return
		}
		if o.err == nil {
			o.lines, o.err = s.work()
		}
		if !r.settle(piece, o) {
			return
		}
	}
}

// take returns the number of the piece, or -1 after the last.
func (r *relay) take(ctx context.Context, s step) (piece int, err error) {
	r.taking.Lock()
	defer r.taking.Unlock()
	if r.ended {
		return -1, nil
	}
	r.ended = true // stays so if take panics
	if err = ctx.Err(); err == nil {
		r.ended, err = s.take()
	}
	r.ended = r.ended || err != nil
	r.taken++
	return r.taken - 1, err
}

// settle records an outcome and reports whether to go on.
func (r *relay) settle(piece int, o outcome) bool {
	r.settling.Lock()
	defer r.settling.Unlock()
	r.pending[piece] = o
	r.failed = r.failed || o.err != nil
	for r.err == nil {
		next, ok := r.pending[r.settled]
		if !ok {
			break
		}
		delete(r.pending, r.settled)
		if r.err = next.err; r.err != nil {
			if p, ok := errors.AsType[*Problem](r.err); ok && p.Line > 0 && p.File == "" {
				p.Line += r.lines
			}
		}
		r.lines += next.lines
		r.settled++
	}
	return !r.failed
}
