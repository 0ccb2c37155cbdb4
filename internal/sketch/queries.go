package sketch

import (
	"context"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/near"
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// ReadQueries reads a table with a query in each row. If it has columns of these names, it takes
// them; otherwise it takes every numeric one. A single column as long as they are is one query.
func ReadQueries(ctx context.Context, in Input, columns []string) ([][]float64, error) {
	reader, err := table.Open(in.Name, in.Reader, table.Options{})
	if err != nil {
		return nil, err
	}
	own := reader.Schema().Columns
	var values []float64
	stats, err := reader.Each(ctx, 1, func(_ int, b table.Batch) error {
		if values = append(values, b.Values...); len(values) > len(own)*max(near.MaxQueries, len(columns)) {
			return usage.Errorf(usage.OverLimit, "%s has more than the %d `queries` that one question takes: ask them in batches", in.Name, near.MaxQueries)
		}
		return nil
	})
	switch {
	case stats.Skipped > 0:
		return nil, usage.Errorf(usage.BadData, "%s: a query has a NaN or a missing value, so nothing is nearest to it: mend it, or leave it out", in.Name)
	case err != nil:
		return nil, err
	case len(own) == 1 && len(values) == len(columns):
		return [][]float64{values}, nil
	}
	queries := slices.Collect(slices.Chunk(values, len(own)))
	if slices.Equal(own, columns) {
		return queries, nil
	}
	var places []int
	for _, name := range columns {
		place := slices.Index(own, name)
		if place < 0 || slices.Contains(places, place) {
			return queries, nil
		}
		places = append(places, place)
	}
	for i, query := range queries {
		queries[i] = nil
		for _, place := range places {
			queries[i] = append(queries[i], query[place])
		}
	}
	return queries, nil
}
