package table

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
)

// Reader reads one file, once.
type Reader struct {
	schema Schema
	rows   [][]string
	chosen []int
	weight int
}

// Open detects the form of a file and chooses its columns.
func Open(name string, r io.Reader, o Options) (*Reader, error) {
	rows, err := csv.NewReader(r).ReadAll()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if len(rows) == 0 {
		return nil, errors.New(name + " is empty")
	}
	t := &Reader{rows: rows, schema: Schema{Format: "csv", Weight: o.Weight}}
	names := slices.Clone(rows[0])
	if _, err := strconv.ParseFloat(names[0], 64); err != nil && len(rows) > 1 {
		t.rows = rows[1:]
	} else {
		for i := range names {
			names[i] = fmt.Sprint("column ", i+1)
		}
	}
	t.weight = slices.Index(names, o.Weight)
	for _, want := range o.Columns {
		i := slices.Index(names, want)
		if i < 0 {
			return nil, fmt.Errorf("%s has no column %q", name, want)
		}
		t.chosen = append(t.chosen, i)
	}
	for i, n := range names {
		_, err := strconv.ParseFloat(t.rows[0][i], 64)
		if len(o.Columns) == 0 && err == nil && i != t.weight {
			t.chosen = append(t.chosen, i)
		}
		t.schema.All = append(t.schema.All, Column{n, err == nil, slices.Contains(t.chosen, i)})
	}
	for _, i := range t.chosen {
		t.schema.Columns = append(t.schema.Columns, names[i])
	}
	t.schema.Selection = t.schema.Columns
	return t, nil
}

// Preview describes a file, even one that has no numeric column.
func Preview(name string, r io.Reader, o Options) (Schema, error) {
	t, err := Open(name, r, o)
	if err != nil {
		return Schema{}, err
	}
	return t.schema, nil
}

// Schema describes the file and the chosen columns.
func (r *Reader) Schema() Schema { return r.schema }

// Each passes every row to fn.
func (r *Reader) Each(_ context.Context, _ int, fn func(worker int, b Batch) error) (Stats, error) {
	var b Batch
	for _, row := range r.rows {
		for _, i := range r.chosen {
			v, err := strconv.ParseFloat(row[i], 64)
			if err != nil {
				return Stats{}, err
			}
			b.Values = append(b.Values, v)
		}
		if r.weight >= 0 {
			w, err := strconv.ParseInt(row[r.weight], 10, 64)
			if err != nil {
				return Stats{}, err
			}
			b.Weights = append(b.Weights, w)
		}
	}
	return Stats{Rows: int64(len(r.rows))}, fn(0, b)
}

// EachInPart reads one of several parts of the file.
func (r *Reader) EachInPart(_ context.Context, _, _ int, _ func(Batch) error) (Stats, error) {
	return Stats{}, ErrNotSplittable
}
