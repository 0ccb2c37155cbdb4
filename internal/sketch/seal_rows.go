package sketch

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// SealInputs reads files as one data set and seals it. It sorts the rows in memory.
func SealInputs(ctx context.Context, inputs ...Input) (_ *Seal, notes []string, err error) {
	points, err := New(Options{Tickets: 1, SkipPCA: true})
	if err != nil {
		return nil, nil, err
	}
	var kept keptRows
	inputs = slices.Clone(inputs)
	for i, in := range inputs {
		inputs[i].Observe = func(columns int, values []float64, weights []int64) {
			if kept.add(columns, values, weights); in.Observe != nil {
				in.Observe(columns, values, weights)
			}
		}
	}
	if _, err := points.ReadAll(ctx, inputs...); err != nil {
		return nil, nil, err
	}
	data := points.Snapshot()
	if err := data.CheckPoints(); err != nil {
		return nil, nil, err
	}
	values, counts, err := kept.distinct()
	if err != nil {
		return nil, nil, err
	}
	s := data.newSealer()
	if err := s.add(values, counts); err != nil {
		return nil, nil, err
	}
	seal, notes, err := s.finish()
	return seal, slices.Concat(data.Notes, notes), err
}

type keptRow struct {
	point  []float64
	weight int64
}

type keptRows struct {
	mu   sync.Mutex
	rows []keptRow
}

func (k *keptRows) add(columns int, values []float64, weights []int64) {
	k.mu.Lock()
	defer k.mu.Unlock()
	for point := range slices.Chunk(slices.Clone(values), columns) {
		row := keptRow{point, 1}
		if weights != nil {
			row.weight, weights = weights[0], weights[1:]
		}
		k.rows = append(k.rows, row)
	}
}

// distinct sorts the rows, and merges those that are equal.
func (k *keptRows) distinct() (values []float64, counts []int64, err error) {
	compare := func(a, b keptRow) int {
		switch fork, ascending := cell.Fork(a.point, b.point); {
		case fork == math.MaxInt:
			return 0
		case ascending:
			return -1
		}
		return 1
	}
	slices.SortFunc(k.rows, compare)
	for rows := k.rows; len(rows) > 0; {
		first, count := rows[0], int64(0)
		for ; len(rows) > 0 && compare(first, rows[0]) == 0; rows = rows[1:] {
			count += rows[0].weight
		}
		if count < 0 {
			return nil, nil, usage.Errorf(usage.BadData, "the point %v is deleted more often than it is inserted: remove the extra deletions", first.point[:min(len(first.point), 8)])
		}
		if count > 0 {
			values, counts = append(values, first.point...), append(counts, count)
		}
	}
	return values, counts, nil
}
