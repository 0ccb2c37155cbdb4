// Package memshard is a shard over an index in this process.
package memshard

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/floats"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/bigslice"
	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/server/parallel"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

type memShard struct {
	shard.Roller

	ix      *index.Index
	place   shard.Place
	borders index.Borders

	// What a call leaves for the next of its kind:
	scale   float64
	scaled  shape.Points
	tree    *boxTree // of scaled, as nearest is
	nearest *nearestCenters
	blocks  []ballBlock
	tally   *tallied
	sum     *sumCheck
	boxes   *boxCheck
}

// New returns a shard for one question. Many may share an index. A nil index has no points.
func New(ix *index.Index) shard.Shard { return &memShard{ix: ix} }

// Whole returns one shard that holds a whole data set.
func Whole(ix *index.Index) []shard.Shard { return []shard.Shard{New(ix)} }

func (m *memShard) Describe(context.Context) (shard.Info, error) {
	if m.ix == nil || m.ix.Len() == 0 {
		return shard.Info{}, nil
	}
	n := m.ix.Len()
	return shard.Info{Summary: m.ix.Summary, Distinct: int64(n), First: m.ix.Points.At(0), Last: m.ix.Points.At(n - 1)}, nil
}

func (m *memShard) Place(ctx context.Context, place shard.Place) error {
	ix, err := m.ix.Widen(ctx, place.Mask)
	if err == nil {
		m.ix, m.place, m.borders = ix, place, ix.Borders(place.Previous, place.Next)
	}
	return err
}

func (m *memShard) Rows(_ context.Context, span shard.Span) (shard.Batch, error) {
	b := shard.Batch{Points: make([][]float64, 0, span.Limit), Counts: make([]int64, 0, span.Limit)}
	for i := int(span.Skip); i < m.ix.Len() && len(b.Points) < cap(b.Points); i += int(span.Stride) {
		b.Points, b.Counts = append(b.Points, m.ix.Points.At(i)), append(b.Counts, m.ix.Count(i, i+1))
	}
	return b, nil
}

func (m *memShard) Farthest(ctx context.Context, gauge shard.Gauge) ([]shard.Far, error) {
	switch g := gauge.(type) {
	case shard.Rim:
		return m.rim(ctx, g)
	case shard.Nearest:
		return m.farthestFromCenters(ctx, g)
	case shard.Peak:
		if m.rescale(g.Scale); m.tree == nil {
			m.tree = newBoxTree(m.scaled)
		}
		i, score := m.tree.highest(g.Score)
		return []shard.Far{{Point: m.ix.Points.At(i), Score: score}}, nil
	}
	return nil, errors.ErrUnsupported
}

func (m *memShard) rescale(scale float64) {
	if scale != m.scale {
		m.scale, m.tree, m.nearest = scale, nil, nil
		if m.scaled = m.ix.Points; scale != 1 {
			m.scaled.Coords = floats.ScaleTo(bigslice.In[float64](m.ix.Scratch, len(m.scaled.Coords)), scale, m.scaled.Coords)
		}
	}
}

func (m *memShard) Sift(ctx context.Context, sieve shard.Sieve) ([][]float64, error) {
	return sieve.Sift(ctx, m.ix.Points)
}

func (m *memShard) Moments(ctx context.Context) ([]matrix.Exact, error) {
	return m.ix.Moments(ctx)
}

// parallelWork is the number of coordinates below which a goroutine costs more
// than it saves.
const parallelWork = 1 << 15

// eachBlock calls visit(0) … visit(blocks−1), on all cores if the work, counted
// in coordinates, is large.
func eachBlock(ctx context.Context, blocks, work int, visit func(block int)) error {
	parallel.Each(blocks, min(blocks, parallel.Shards(work, parallelWork)), func(_, from, to int) {
		for b := from; b < to && ctx.Err() == nil; b++ {
			visit(b)
		}
	})
	return ctx.Err()
}
