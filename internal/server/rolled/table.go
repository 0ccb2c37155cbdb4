// Package rolled keeps a data set's rows in the order of their hashes, and scans them for the roll.
package rolled

import (
	"context"
	"slices"
	"sync"

	"github.com/sketchproof/sketchproof/internal/core/roll"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/parallel"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// RowBytes is the memory that a table holds for a row, beside its values and its label.
const RowBytes = 52

// A list is rows without their values. Its slices are flat, and hold no pointers.
type list struct {
	Keys   []roll.Key
	Counts []int64
	places []int64 // of the values
	// Label i ends at Ends[i] in Text. Both are empty if no row has a label.
	Ends []int64
	Text []byte
}

func (l *list) add(key roll.Key, count, place int64, label []byte) {
	if len(label) > 0 || len(l.Ends) > 0 {
		l.Text = append(l.Text, label...)
		l.Ends = append(append(l.Ends, make([]int64, len(l.Keys)-len(l.Ends))...), int64(len(l.Text)))
	}
	l.Keys, l.Counts, l.places = append(l.Keys, key), append(l.Counts, count), append(l.places, place)
}

// Label returns that of row i, which is read-only.
func (l *list) Label(i int) []byte {
	switch {
	case len(l.Ends) == 0:
		return nil
	case i == 0:
		return l.Text[:l.Ends[0]]
	}
	return l.Text[l.Ends[i-1]:l.Ends[i]]
}

func (l *list) bytes() int64 { return int64(RowBytes*len(l.Keys) + 8*len(l.Ends) + len(l.Text)) }

// A Table is distinct rows in the order of their hashes. It is immutable, and safe for concurrent use.
type Table struct {
	list
	Dim      int
	Points   int64
	Checksum uint64

	stored []int32 // the rows, in the order of their values in memory
	values values
	owned  int64 // bytes of values
}

// values hold the rows, each in one of the two forms.
type values interface {
	at(place int64) (wide []float64, narrow []float32)
}

// table sorts the rows, merges equal ones, and drops those that are deleted.
func (l *list) table(dim int, v values) (*Table, error) {
	type entry struct {
		hash roll.Hash
		row  int32
	}
	n := len(l.Keys)
	order := make([]entry, n)
	for i := range order {
		order[i] = entry{l.Keys[i].Hash, int32(i)}
	}
	slices.SortFunc(order, func(a, b entry) int { return a.hash.Compare(&b.hash) })
	t := &Table{Dim: dim, values: v, list: list{Keys: make([]roll.Key, 0, n), Counts: make([]int64, 0, n), places: make([]int64, 0, n)}}
	t.stored = slices.Repeat([]int32{-1}, n)
	var count int64
	for i, e := range order {
		row := int(e.row)
		if count += l.Counts[row]; i+1 < n && order[i+1].hash == e.hash {
			continue
		}
		if count < 0 {
			return nil, overDeleted(l.Label(row), count)
		}
		if count > 0 {
			t.stored[row] = int32(t.Len())
			t.add(l.Keys[row], count, l.places[row], l.Label(row))
			t.Points, t.Checksum = t.Points+count, t.Checksum+e.hash.Checksum(count)
		}
		count = 0
	}
	t.stored = slices.DeleteFunc(t.stored, func(i int32) bool { return i < 0 })
	return t, nil
}

func overDeleted(label []byte, count int64) error {
	if len(label) == 0 {
		return protocol.Refuse(protocol.BadData, "a point is deleted more often than it is inserted (its weights add up to %d): remove the extra deletions", count)
	}
	return protocol.Refuse(protocol.BadData,
		"the row labelled %.40q is deleted more often than it is inserted (its weights add up to %d): a deletion must have the label of the row that it deletes", label, count)
}

// Len is the number of distinct rows.
func (t *Table) Len() int { return len(t.Keys) }

// Bytes is the memory that the table holds.
func (t *Table) Bytes() int64 { return t.owned + t.bytes() }

// Point returns the values of row i, which are read-only.
func (t *Table) Point(i int) []float64 {
	wide, narrow := t.values.at(t.places[i])
	if narrow != nil {
		wide = make([]float64, len(narrow))
		for j, x := range narrow {
			wide[j] = float64(x)
		}
	}
	return wide
}

// borrowed values are those of an index.
type borrowed shape.Points

func (b borrowed) at(place int64) ([]float64, []float32) { return shape.Points(b).At(int(place)), nil }

// A Cache makes the table of an index's points when it is first wanted. The zero value is ready.
type Cache struct {
	mu    sync.Mutex
	table *Table
}

// Over returns the table of distinct points, which it shares. Every call gives the same points.
func (c *Cache) Over(ctx context.Context, points shape.Points, count func(i int) int64) (_ *Table, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.table != nil {
		return c.table, nil
	}
	n := points.Len()
	l := &list{Keys: make([]roll.Key, n), Counts: make([]int64, n), places: make([]int64, n)}
	parallel.Each(n, parallel.Shards(len(points.Coords), 1<<15), func(_, from, to int) {
		rounder := roll.NewRounder(points.Dim)
		for i := from; i < to && (i%1024 != 0 || ctx.Err() == nil); i++ {
			l.Keys[i], l.Counts[i], l.places[i] = rounder.Key(points.At(i), ""), count(i), int64(i)
		}
	})
	if err = context.Cause(ctx); err == nil {
		c.table, err = l.table(points.Dim, borrowed(points))
	}
	return c.table, err
}
