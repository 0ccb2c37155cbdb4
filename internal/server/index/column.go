package index

import (
	"context"

	"github.com/sketchproof/sketchproof/internal/core/cell"
)

// Column holds each point's values of the variables of one column, in the index's order of points.
type Column struct{ ix Index }

// Load computes them, in the memory of the column that c held before.
func (c *Column) Load(ctx context.Context, ix *Index, variables []cell.Variable) error {
	spare := c.ix.keys[:cap(c.ix.keys)]
	c.ix = Index{Points: ix.Points, Layout: &cell.Layout{Variables: variables}}
	return c.ix.computeKeys(ctx, spare)
}

// Slice is like [Index.Slice], with the variables numbered within the column.
func (c *Column) Slice(start, end int) Slice { return c.ix.Slice(start, end) }
