package rolled

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/sketchproof/sketchproof/internal/core/near"
	"github.com/sketchproof/sketchproof/internal/core/roll"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A Builder makes a table that needs no index, from any number of goroutines. It keeps
// the rows as they come, and as float32 where that changes none of a batch.
type Builder struct {
	// Share, from 0, picks the rows of one of Shares rollers, by their hashes. Zero Shares keep all.
	Share, Shares uint32

	mu      sync.Mutex
	list    list
	batches batches
	bytes   int64
	err     error
}

// batches hold a table's own values. A place is a batch, above a row in it.
type batches struct {
	dim    int
	wide   [][]float64
	narrow [][]float32
}

func (b *batches) at(place int64) ([]float64, []float32) {
	batch, start := place>>32, int(uint32(place))*b.dim
	if narrow := b.narrow[batch]; narrow != nil {
		return nil, narrow[start:][:b.dim]
	}
	return b.wide[batch][start:][:b.dim:b.dim], nil
}

// Add copies rows of finite values. Nil weights are all 1, and nil labels none. Build reports any error.
func (b *Builder) Add(columns int, values []float64, weights []int64, labels []string) {
	rounder := roll.NewRounder(columns)
	var keys []roll.Key
	var rows []int
	for i := range len(values) / columns {
		label := ""
		if labels != nil {
			label = labels[i]
		}
		if key := rounder.Key(values[i*columns:][:columns], label); b.Shares == 0 || binary.BigEndian.Uint32(key.Hash[16:])%b.Shares == b.Share {
			keys, rows = append(keys, key), append(rows, i)
		}
	}
	wide, narrow := []float64(nil), gather[float32](values, rows, columns)
	if narrow == nil {
		wide = gather[float64](values, rows, columns)
	}

	b.mu.Lock()
	defer b.mu.Unlock()
	if b.batches.dim != 0 && b.batches.dim != columns {
		b.err = errors.New("the files of the data set differ in their number of columns")
		return
	}
	for n, i := range rows {
		count, label := int64(1), ""
		if weights != nil {
			count = weights[i]
		}
		if labels != nil {
			if label = labels[i]; len(label) > near.MaxLabel {
				b.err = errors.New("a label is too long")
			}
		}
		b.list.add(keys[n], count, int64(len(b.batches.wide))<<32|int64(n), []byte(label))
	}
	b.batches = batches{columns, append(b.batches.wide, wide), append(b.batches.narrow, narrow)}
	b.bytes += int64(8*len(wide) + 4*len(narrow))
}

// gather copies some rows, or returns nil if that would change a value.
func gather[Float float32 | float64](values []float64, rows []int, columns int) []Float {
	if len(rows) == 0 || slices.ContainsFunc(values[rows[0]*columns:][:columns], func(x float64) bool { return float64(Float(x)) != x }) {
		return nil // before it takes any memory
	}
	copied := make([]Float, len(rows)*columns)
	for n, i := range rows {
		row := copied[n*columns:][:columns]
		for j, x := range values[i*columns:][:columns] {
			if row[j] = Float(x); float64(row[j]) != x {
				return nil
			}
		}
	}
	return copied
}

// Bytes estimates the most memory that Build will take for the rows so far.
func (b *Builder) Bytes() int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.bytes + 3*b.list.bytes()
}

// Build sorts the rows and merges equal ones. The builder cannot be used again.
func (b *Builder) Build() (*Table, error) {
	switch {
	case b.err != nil:
		return nil, protocol.Refuse(protocol.BadData, "%v", b.err)
	case len(b.list.Keys) > math.MaxInt32:
		return nil, protocol.Refuse(protocol.OverLimit, "one shard holds at most %d rows", math.MaxInt32)
	}
	values := b.batches
	t, err := b.list.table(values.dim, &values)
	if b.list = (list{}); err == nil {
		t.owned = b.bytes
	}
	return t, err
}
