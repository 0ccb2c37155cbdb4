package shard

import (
	"context"

	"github.com/sketchproof/sketchproof/internal/core/boxes"
	"github.com/sketchproof/sketchproof/internal/core/field"
)

// A WeightedBox is a term that is Weight in a box, and 0 outside.
type WeightedBox struct {
	Box    boxes.Box
	Weight field.Element
}

// Count adds up the points in a box.
func (s *Set) Count(ctx context.Context, box boxes.Box) (count int64, err error) {
	parts, err := ask(ctx, s.shards, func(ctx context.Context, _ int, s Shard) (int64, error) { return s.Count(ctx, box) })
	for _, part := range parts {
		count += part
	}
	return count, err
}
