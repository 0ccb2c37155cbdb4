// Package linalg is the prover's linear algebra: exact products and approximate eigenpairs. It
// knows no protocol.
package linalg

import (
	"context"
	"fmt"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/format/matrixfile"
	"github.com/sketchproof/sketchproof/internal/format/table"
)

// MaxEntries is the most entries that a matrix in memory may store.
const MaxEntries = 1 << 27

// ErrTooLarge means that a matrix is beyond MaxEntries or matrix.MaxDimension.
var ErrTooLarge = fmt.Errorf("a matrix may have at most %d stored entries, and %d rows or columns", MaxEntries, matrix.MaxDimension)

// A Matrix is dense, row after row, or in compressed sparse rows. Sparse entries at one place are
// kept apart, because their sum may not be a float.
type Matrix struct {
	Rows, Columns int
	values        []float64
	starts        []int32 // where each sparse row starts in values, and the end; nil if dense
	columns       []int32 // the column of each sparse value; 0, 1, 2… for one dense row
}

// Dense wraps values, which hold row after row.
func Dense(rows, columns int, values []float64) *Matrix {
	m := &Matrix{Rows: rows, Columns: columns, values: values, columns: make([]int32, columns)}
	for j := range m.columns {
		m.columns[j] = int32(j)
	}
	return m
}

func (m *Matrix) sparse() bool { return m.starts != nil }

func (m *Matrix) row(i int) (columns []int32, values []float64) {
	if m.sparse() {
		return m.columns[m.starts[i]:m.starts[i+1]], m.values[m.starts[i]:m.starts[i+1]]
	}
	return m.columns, m.values[i*m.Columns:][:m.Columns]
}

// Size summarises the magnitudes of the entries.
func (m *Matrix) Size() matrix.Size {
	var sizer matrix.Sizer
	for i := range m.Rows {
		columns, values := m.row(i)
		if !m.sparse() {
			sizer.Add(table.Entries{Row: i, Values: values})
			continue
		}
		for k, j := range columns {
			sizer.Add(table.Entries{Rows: []int{i}, Columns: []int{int(j)}, Values: values[k : k+1]})
		}
	}
	return sizer.Size(m.Rows, m.Columns)
}

// Load reads a matrix, and returns it with its public checksum. It calls reserve before it takes
// more memory, and stops at its first error.
func Load(ctx context.Context, file matrixfile.File, reserve func(bytes int64) error) (*Matrix, uint64, error) {
	var checksum matrix.Checksum
	var list triples
	var dense []float64
	rows, columns := file.Shape()
	if max(rows, columns) > matrix.MaxDimension || !file.Sparse() && int64(rows)*int64(columns) > MaxEntries {
		return nil, 0, ErrTooLarge
	}
	if err := reserve(shapeBytes(max(rows, 0), columns, file.Sparse())); err != nil {
		return nil, 0, err
	}
	if !file.Sparse() && rows > 0 {
		dense = make([]float64, rows*columns)
	}
	err := file.Each(ctx, func(entries table.Entries) error {
		checksum.Add(entries)
		if file.Sparse() {
			if err := reserve(sparseEntryBytes * int64(len(entries.Values))); err != nil {
				return err
			}
			return list.add(entries)
		}
		for k, x := range entries.Values {
			i, j := entries.At(k)
			for i*columns+j >= len(dense) {
				if i >= matrix.MaxDimension || len(dense)+columns > MaxEntries {
					return ErrTooLarge
				}
				if err := reserve(DenseEntryBytes * int64(columns)); err != nil {
					return err
				}
				dense = slices.Grow(dense, columns)[:len(dense)+columns]
			}
			dense[i*columns+j] = x
		}
		return nil
	})
	if err != nil {
		return nil, 0, err
	}
	rows, columns = file.Shape()
	if file.Sparse() {
		return list.compress(rows, columns).denseIfFull(), checksum.Value(), nil
	}
	return Dense(rows, columns, dense), checksum.Value(), nil
}

type triples struct {
	rows, columns []int32
	values        []float64
}

func (t *triples) add(entries table.Entries) error {
	if len(t.values)+len(entries.Values) > MaxEntries {
		return ErrTooLarge
	}
	for k, x := range entries.Values {
		if i, j := entries.At(k); x != 0 {
			t.rows, t.columns, t.values = append(t.rows, int32(i)), append(t.columns, int32(j)), append(t.values, x)
		}
	}
	return nil
}

// compress sorts by row, by counting.
func (t *triples) compress(rows, columns int) *Matrix {
	m := &Matrix{rows, columns, make([]float64, len(t.values)), make([]int32, rows+1), make([]int32, len(t.values))}
	for _, i := range t.rows {
		m.starts[i+1]++
	}
	for i := range rows {
		m.starts[i+1] += m.starts[i]
	}
	next := slices.Clone(m.starts)
	for k, i := range t.rows {
		m.columns[next[i]], m.values[next[i]] = t.columns[k], t.values[k]
		next[i]++
	}
	return m
}

// denseIfFull returns a dense copy if at least half of the entries are stored, none of them twice.
func (m *Matrix) denseIfFull() *Matrix {
	if size := int64(m.Rows) * int64(m.Columns); size > min(2*int64(len(m.values)), MaxEntries) {
		return m
	}
	dense := make([]float64, m.Rows*m.Columns)
	for i := range m.Rows {
		columns, values := m.row(i)
		for k, j := range columns {
			if dense[i*m.Columns+int(j)] != 0 {
				return m
			}
			dense[i*m.Columns+int(j)] = values[k]
		}
	}
	return Dense(m.Rows, m.Columns, dense)
}
