package index

import (
	"context"
	"errors"
	"slices"
	"sort"
	"sync/atomic"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/parallel"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// A Cell is the range of points that share their first Depth variables.
type Cell struct {
	Start, End, Depth int
	// Unlisted marks a gap between the cells that a [Goal] asks for.
	Unlisted bool
}

// A Goal says how fine a partition must be. Each cell lies inside or outside Region.
type Goal struct {
	Region shape.Region
	// Witnesses are the sorted places of points that get a cell to themselves.
	Witnesses []int
	// Only, unless nil, holds the sorted places of the points that need a cell.
	Only     []int
	MinDepth int
	Borders  Borders
	Picture  *shard.Picture
	// MaxBytes, unless 0, gives up on a list that would be about this long.
	MaxBytes int
}

var errTooLong = errors.New("the list of cells is too long")

// Partition returns in order the largest cells that meet the goal. Every point is in
// one, unless the length of their list in bytes exceeds the goal's limit.
func (ix *Index) Partition(ctx context.Context, goal Goal) (cells []Cell, bytes int, err error) {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	var listBits atomic.Int64
	parts := make([][]Cell, parallel.Shards(ix.Len(), 1<<12))
	parallel.Each(ix.Len(), len(parts), func(part, from, to int) {
		p := partitioner{Goal: goal, ctx: ctx, stop: stop, ix: ix, walker: cell.NewWalker(ix.Layout), from: from, to: to, listBits: &listBits}
		p.visit(0, ix.Len(), 0)
		parts[part] = p.cells
	})
	if bytes, err = int(listBits.Load()/8), context.Cause(ctx); errors.Is(err, errTooLong) {
		return nil, bytes, nil
	}
	return slices.Concat(parts...), bytes, err
}

// A partitioner finds the cells that start between from and to.
type partitioner struct {
	Goal
	ctx      context.Context
	stop     context.CancelCauseFunc
	ix       *Index
	walker   *cell.Walker
	from, to int
	listBits *atomic.Int64
	cells    []Cell
}

// visit partitions a cell. The walker is on its way there, or on the cell.
func (p *partitioner) visit(start, end, depth int) {
	if end <= p.from || start >= p.to || p.ctx.Err() != nil {
		return
	}
	if start == 0 {
		depth = max(depth, p.Borders.First)
	}
	if end == p.ix.Len() {
		depth = max(depth, p.Borders.Last)
	}
	shared := p.ix.Shared(start, end-1)
	if p.Only != nil && depth <= shared && !meets(p.Only, start, end) {
		p.emit(Cell{start, end, depth, true}, 0)
		return
	}
	if enough, ok := p.shallowest(start, end, max(depth, p.MinDepth), shared); ok {
		const codeBits = 10
		p.emit(Cell{start, end, enough, false}, enough-depth+codeBits)
		return
	}
	middle := start + sort.Search(end-start, func(i int) bool { return p.ix.Bit(start+i, shared) })
	p.visit(start, middle, shared+1)
	p.walker.UpTo(min(p.walker.Depth(), shared))
	p.visit(middle, end, shared+1)
}

// shallowest searches the depths at which the range is a cell for one that meets the goal.
func (p *partitioner) shallowest(start, end, least, most int) (depth int, ok bool) {
	if least > most {
		return 0, false
	}
	witness, failed := meets(p.Witnesses, start, end), least-1
	for stride, depth := 1+p.ix.Points.Dim/2, least; ; depth, stride = min(most, depth+stride), 2*stride {
		if p.meetsGoal(start, end, depth, witness) {
			return failed + 1 + sort.Search(depth-failed-1, func(i int) bool { return p.meetsGoal(start, end, failed+1+i, witness) }), true
		}
		if failed = depth; depth == most {
			return most, end-start == 1
		}
	}
}

func (p *partitioner) meetsGoal(start, end, depth int, witness bool) bool {
	w := p.walker
	w.UpTo(min(w.Depth(), depth))
	for k := w.Depth(); k < depth; k++ {
		w.Down(p.ix.Bit(start, k))
	}
	if witness && !w.IsPoint() {
		return false
	}
	if fine := p.Picture; fine != nil {
		if side := shard.HalfSide(w.Lo, w.Hi); side > fine.Finest && (side > fine.Coarsest || p.ix.Count(start, end) > fine.Crowd) {
			return false
		}
	}
	return p.Region.Judge(w.Lo, w.Hi) != shape.Straddles
}

func (p *partitioner) emit(c Cell, bits int) {
	if c.Start < p.from {
		return
	}
	p.cells = append(p.cells, c)
	if p.MaxBytes > 0 && p.listBits.Add(int64(bits))/8 > int64(p.MaxBytes) {
		p.stop(errTooLong)
	}
}

func meets(sorted []int, start, end int) bool {
	i, _ := slices.BinarySearch(sorted, start)
	return i < len(sorted) && sorted[i] < end
}
