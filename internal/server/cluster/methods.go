package cluster

import (
	"context"

	"github.com/sketchproof/sketchproof/internal/core/boxes"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/server/sealtree"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

var (
	place      = defineMethod("Place", func(s shard.Shard, ctx context.Context, p shard.Place) (none, error) { return false, s.Place(ctx, p) }, always)
	moments    = defineMethod("Moments", func(s shard.Shard, ctx context.Context, _ none) ([]matrix.Exact, error) { return s.Moments(ctx) }, never)
	rows       = defineMethod("Rows", shard.Shard.Rows, never)
	farthest   = defineMethod("Farthest", shard.Shard.Farthest, func(g shard.Gauge) bool { _, hasBlocks := g.(shard.Rim); return hasBlocks })
	sift       = defineMethod("Sift", shard.Shard.Sift, never)
	assign     = defineMethod("Assign", shard.Shard.Assign, never)
	partition  = defineMethod("Partition", shard.Shard.Partition, always)
	count      = defineMethod("Count", shard.Shard.Count, never)
	histograms = defineMethod("Histograms", shard.Shard.Histograms, never)
	sealCut    = defineMethod("Cut", shard.Shard.Cut, never)
	begin      = defineMethod("Begin", shard.Shard.Begin, always)
	bind       = defineMethod("Bind", shard.Shard.Bind, always)
)

func (r *remote) Describe(context.Context) (shard.Info, error) { return r.held.Info, nil }

func (r *remote) Place(ctx context.Context, p shard.Place) error {
	_, err := place.on(ctx, r, p)
	return err
}

func (r *remote) Moments(ctx context.Context) ([]matrix.Exact, error) {
	return moments.on(ctx, r, false)
}

func (r *remote) Rows(ctx context.Context, span shard.Span) (shard.Batch, error) {
	return rows.on(ctx, r, span)
}

func (r *remote) Farthest(ctx context.Context, gauge shard.Gauge) ([]shard.Far, error) {
	return farthest.on(ctx, r, gauge)
}

func (r *remote) Sift(ctx context.Context, sieve shard.Sieve) ([][]float64, error) {
	return sift.on(ctx, r, sieve)
}

func (r *remote) Assign(ctx context.Context, a shard.Assignment) (shard.Totals, error) {
	return assign.on(ctx, r, a)
}

func (r *remote) Partition(ctx context.Context, goal shard.Goal) (shard.Partition, error) {
	return partition.on(ctx, r, goal)
}

func (r *remote) Count(ctx context.Context, box boxes.Box) (int64, error) {
	return count.on(ctx, r, box)
}

func (r *remote) Histograms(ctx context.Context, b shard.Binning) ([]shard.Bin, error) {
	return histograms.on(ctx, r, b)
}

func (r *remote) Cut(ctx context.Context, c shard.Cutting) ([]sealtree.Piece, error) {
	return sealCut.on(ctx, r, c)
}

func (r *remote) Begin(ctx context.Context, sum shard.Sum) (shard.Share, error) {
	return begin.on(ctx, r, sum)
}

func (r *remote) Bind(ctx context.Context, challenges []field.Element) (shard.Share, error) {
	return bind.on(ctx, r, challenges)
}
