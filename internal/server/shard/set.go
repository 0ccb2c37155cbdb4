package shard

import (
	"cmp"
	"context"
	"slices"
	"sort"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/parallel"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A Set is a whole data set, for one question. It asks all its shards at once,
// and merges what they return. It has at least one point.
type Set struct {
	Info
	Dim int

	shards  []Shard
	infos   []Info
	corners [][]float64
}

// Join takes shards in the order of their ranges.
func Join(ctx context.Context, shards []Shard) (*Set, error) {
	infos, err := ask(ctx, shards, func(ctx context.Context, _ int, s Shard) (Info, error) { return s.Describe(ctx) })
	if err != nil {
		return nil, err
	}
	s := &Set{}
	for i, info := range infos {
		if info.Distinct == 0 {
			continue
		}
		if s.shards == nil {
			s.Dim, s.First, s.Summary = len(info.First), info.First, cell.NewSummary(len(info.First))
		}
		if len(info.First) != s.Dim {
			return nil, protocol.Refuse(protocol.BadData, "the parts of the data set differ in their number of columns")
		}
		if err := s.Summary.Merge(info.Summary); err != nil {
			return nil, protocol.Refuse(protocol.BadData, "%v", err)
		}
		s.shards, s.infos, s.Distinct, s.Last = append(s.shards, shards[i]), append(s.infos, info), s.Distinct+info.Distinct, info.Last
	}
	if s.shards == nil {
		return nil, protocol.Refuse(protocol.BadData, "the data set has no points")
	}
	return s, nil
}

// ask calls every shard at once. The first failure stops the others.
func ask[S, T any](ctx context.Context, shards []S, call func(context.Context, int, S) (T, error)) ([]T, error) {
	if len(shards) == 1 { // a search may ask a million times
		result, err := call(ctx, 0, shards[0])
		return []T{result}, cmp.Or(err, context.Cause(ctx))
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	results := make([]T, len(shards))
	parallel.Each(len(shards), len(shards), func(i, _, _ int) {
		var err error
		if results[i], err = call(ctx, i, shards[i]); err != nil {
			stop(err)
		}
	})
	return results, context.Cause(ctx)
}

// Place gives the shards one mask, which contains the set's own. Only [Set.Each] and [Set.Cut] may come before it.
func (s *Set) Place(ctx context.Context, mask cell.Mask) error {
	places := slices.Repeat([]Place{{Mask: mask, Total: s.Distinct, Points: s.Summary.Points}}, len(s.shards))
	for i, info := range s.infos[:len(places)-1] {
		places[i].Next, places[i+1].Previous, places[i+1].Earlier = s.infos[i+1].First, info.Last, places[i].Earlier+info.Distinct
	}
	_, err := ask(ctx, s.shards, func(ctx context.Context, i int, s Shard) (any, error) { return nil, s.Place(ctx, places[i]) })
	return err
}

// Each visits every stride-th distinct point in order, however the shards are cut.
func (s *Set) Each(ctx context.Context, stride int64, visit func(point []float64, count int64) error) error {
	span := Span{Stride: stride, Limit: int64(1 + min(1<<10, 1<<17/s.Dim))}
	for i, part := range s.shards {
		for span.Skip < s.infos[i].Distinct {
			batch, err := part.Rows(ctx, span)
			for j := 0; j < len(batch.Points) && err == nil; j++ {
				err = visit(batch.Points[j], batch.Counts[j])
			}
			if err := cmp.Or(err, context.Cause(ctx)); err != nil {
				return err
			}
			span.Skip += stride * int64(len(batch.Points))
		}
		span.Skip -= s.infos[i].Distinct
	}
	return nil
}

// Sample returns every stride-th distinct point.
func (s *Set) Sample(ctx context.Context, stride int64) ([][]float64, error) {
	sample := make([][]float64, 0, s.Distinct/stride+1)
	err := s.Each(ctx, stride, func(point []float64, _ int64) error {
		sample = append(sample, point)
		return nil
	})
	return sample, err
}

// Farthest returns one point for each block. A tie goes to the earlier shard.
func (s *Set) Farthest(ctx context.Context, g Gauge) ([]Far, error) {
	parts, err := ask(ctx, s.shards, func(ctx context.Context, _ int, s Shard) ([]Far, error) { return s.Farthest(ctx, g) })
	if err != nil {
		return nil, err
	}
	all := parts[0]
	for _, part := range parts[1:] {
		if last, next := &all[len(all)-1], part[0]; last.Block == next.Block {
			if next.Score > last.Score {
				*last, next = next, *last
			}
			last.RunnerUp, part = max(last.RunnerUp, next.Score), part[1:]
		}
		all = append(all, part...)
	}
	return all, nil
}

// Gather returns what the sieve leaves of each shard.
func (s *Set) Gather(ctx context.Context, sieve Sieve) ([][]float64, error) {
	parts, err := ask(ctx, s.shards, func(ctx context.Context, _ int, s Shard) ([][]float64, error) { return s.Sift(ctx, sieve) })
	return slices.Concat(parts...), err
}

// Sift passes what [Set.Gather] returns through the sieve again.
func (s *Set) Sift(ctx context.Context, sieve Sieve) ([][]float64, error) {
	points, err := s.Gather(ctx, sieve)
	if err != nil || len(s.shards) == 1 {
		return points, err
	}
	return sieve.Sift(ctx, shape.Points{Dim: s.Dim, Coords: slices.Concat(points...)})
}

// Extent returns the corners of the box around the points.
func (s *Set) Extent(ctx context.Context) (lo, hi []float64, err error) {
	if s.corners == nil {
		corners, err := s.Sift(ctx, Corners{s.Dim})
		if err != nil {
			return nil, nil, err
		}
		s.corners = corners
	}
	return s.corners[0], s.corners[1], nil
}

// Moments adds up the shards' moments.
func (s *Set) Moments(ctx context.Context) ([]matrix.Exact, error) {
	parts, err := ask(ctx, s.shards, func(ctx context.Context, _ int, s Shard) ([]matrix.Exact, error) { return s.Moments(ctx) })
	if err != nil {
		return nil, err
	}
	for _, part := range parts[1:] {
		for i := range part {
			parts[0][i].Add(&part[i])
		}
	}
	return parts[0], nil
}

// Partition strings the shards' partitions together.
func (s *Set) Partition(ctx context.Context, goal Goal) (Partition, error) {
	parts, err := ask(ctx, s.shards, func(ctx context.Context, _ int, s Shard) (Partition, error) { return s.Partition(ctx, goal) })
	if err != nil {
		return Partition{}, err
	}
	all := parts[0]
	for i, part := range parts[1:] {
		for _, c := range part.Cells {
			c.Shard = int32(i + 1)
			all.Cells = append(all.Cells, c)
		}
		for value, count := range part.Histogram {
			all.Histogram[value] += count
		}
		all.Bytes += part.Bytes
		all.Totals.Add(part.Totals)
	}
	return all, nil
}

// Begin starts a sum-check, and returns its first message.
func (s *Set) Begin(ctx context.Context, sum Sum) ([]field.Element, error) {
	first := func(shard int) int {
		return sort.Search(len(sum.Cells), func(c int) bool { return int(sum.Cells[c].Shard) >= shard })
	}
	return addShares(ask(ctx, s.shards, func(ctx context.Context, i int, s Shard) (Share, error) {
		own := sum
		own.Cells = sum.Cells[first(i):first(i+1)]
		return s.Begin(ctx, own)
	}))
}

// Bind takes a round's challenges, and returns the next message.
func (s *Set) Bind(ctx context.Context, challenges []field.Element) ([]field.Element, error) {
	return addShares(ask(ctx, s.shards, func(ctx context.Context, _ int, s Shard) (Share, error) { return s.Bind(ctx, challenges) }))
}

func addShares(shares []Share, err error) ([]field.Element, error) {
	if err != nil {
		return nil, err
	}
	add := func(sum, terms []field.Element) {
		for i, term := range terms {
			sum[i] = field.Add(sum[i], term)
		}
	}
	message, seams := make([]field.Element, len(shares[0].Message)), map[string]Seam{}
	for _, share := range shares {
		add(message, share.Message)
		for _, seam := range share.Seams {
			add(seam.F, seams[seam.Name].F)
			add(seam.W, seams[seam.Name].W)
			seams[seam.Name] = seam
		}
	}
	var products Multiplier
	for _, seam := range seams {
		products.Add(message, seam.F, seam.W)
	}
	return message, nil
}
