package memshard

import (
	"context"

	"github.com/sketchproof/sketchproof/internal/server/sealtree"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

func (m *memShard) Cut(ctx context.Context, c shard.Cutting) ([]sealtree.Piece, error) {
	closes, err := c.Closer(m.ix.Points.Dim)
	if err != nil {
		return nil, err
	}
	rows := sealtree.Rows{Points: m.ix.Points, Mask: m.ix.Summary.Mask, Count: m.ix.Count}
	tree, err := m.ix.Sealed.Get(ctx, rows)
	if err != nil {
		return nil, err
	}
	return tree.Pieces(ctx, rows, c.Previous, c.Next, closes)
}
