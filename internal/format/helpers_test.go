package format

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/iotest"

	"github.com/sketchproof/sketchproof/internal/format/table"
)

type result struct {
	rows   [][]float64 // each followed by its weight, if any
	stats  table.Stats
	schema table.Schema
}

func (r *result) add(b table.Batch, dimension int) {
	for i, row := range slices.Collect(slices.Chunk(b.Values, dimension)) {
		row = slices.Clone(row)
		if b.Weights != nil {
			row = append(row, float64(b.Weights[i]))
		}
		r.rows = append(r.rows, row)
	}
}

func (r *result) noted(part string) bool {
	return strings.Contains(strings.Join(r.schema.Notes, "\n"), part)
}

func readAll(r io.Reader, o table.Options, workers int) (got result, err error) {
	t, err := table.Open("data", r, o)
	if err != nil {
		return got, err
	}
	var lock sync.Mutex
	got.stats, err = t.Each(context.Background(), workers, func(_ int, b table.Batch) error {
		lock.Lock()
		defer lock.Unlock()
		got.add(b, len(t.Schema().Columns))
		return nil
	})
	got.schema = t.Schema()
	return got, err
}

func readParts(data string, o table.Options, parts int) (got result, err error) {
	for part := range parts {
		t, err := table.Open("data", strings.NewReader(data), o)
		if err != nil {
			return got, err
		}
		if _, err = t.EachInPart(context.Background(), part, parts, func(b table.Batch) error {
			got.add(b, len(t.Schema().Columns))
			return nil
		}); err != nil {
			return got, err
		}
	}
	return got, nil
}

func sameRows(a, b [][]float64) bool { return slices.EqualFunc(a, b, slices.Equal) }

func sorted(rows [][]float64) [][]float64 {
	return slices.SortedFunc(slices.Values(rows), slices.Compare)
}

// expectRows reads data as a file, a byte at a time, gzipped, and in parts.
func expectRows(t *testing.T, data string, o table.Options, want [][]float64) result {
	t.Helper()
	var got result
	for _, r := range []io.Reader{iotest.OneByteReader(strings.NewReader(data)), strings.NewReader(gzipped(data)), strings.NewReader(data)} {
		var err error
		if got, err = readAll(r, o, 1); err != nil || !sameRows(got.rows, want) {
			t.Fatalf("read %v, %v; want %v", got.rows[:min(len(got.rows), 9)], err, want[:min(len(want), 9)])
		}
	}
	for _, parts := range []int{2, 7} {
		if got, err := readParts(data, o, parts); !errors.Is(err, table.ErrNotSplittable) && (err != nil || !sameRows(got.rows, want)) {
			t.Fatalf("in %d parts, read %d rows, %v; want %d", parts, len(got.rows), err, len(want))
		}
	}
	return got
}

func expectError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v; want one with %q", err, part)
		}
	}
}

func expectRefusal(t *testing.T, data string, o table.Options, parts ...string) {
	t.Helper()
	_, err := readAll(strings.NewReader(data), o, 3)
	expectError(t, err, parts...)
}

func gzipped(data string) string {
	var out bytes.Buffer
	w, _ := gzip.NewWriterLevel(&out, gzip.BestSpeed)
	_, _ = io.WriteString(w, data)
	_ = w.Close()
	return out.String()
}

func flags(pairs ...string) table.Options {
	o := table.Options{Dialect: map[string]string{}}
	for pair := range slices.Chunk(pairs, 2) {
		o.Dialect[pair[0]] = pair[1]
	}
	return o
}

func columns(names ...string) table.Options { return table.Options{Columns: names} }
