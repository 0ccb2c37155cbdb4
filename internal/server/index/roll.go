package index

import (
	"context"

	"github.com/sketchproof/sketchproof/internal/server/rolled"
)

// Rolled returns the points in the order of their hashes. It is valid for as long as the index is.
func (ix *Index) Rolled(ctx context.Context) (*rolled.Table, error) {
	return ix.rolled.Over(ctx, ix.Points, func(i int) int64 { return ix.Count(i, i+1) })
}
