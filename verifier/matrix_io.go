package verifier

import (
	"context"
	"fmt"
	"io"
	"math"
	"math/big"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/format/write"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// A MatrixOutput receives a product, eigenvectors (one in each column) or principal components (one
// in each row). The rows arrive before they are proven: keep them aside, and use them only if the
// verdict is [Verified] or [Bounded].
type MatrixOutput struct {
	// Name ends in .npy, .csv or .mtx, which picks the format of what Writer receives.
	Name string
	// Writer may be nil.
	Writer io.Writer
	// Observe, unless nil, sees each row in order, rounded to float64. It must not keep values.
	Observe func(row int, values []float64)
}

// format returns the format to write. Without a writer, nothing limits the digits, as in CSV.
func (o *MatrixOutput) format() (write.Format, error) {
	if o == nil || o.Writer == nil {
		return write.CSV, nil
	}
	return write.FormatOf(o.Name)
}

// A rowWriter sends rows to a [MatrixOutput]. It holds back its first error, so that a lie which
// cannot be written is still rejected as a lie.
type rowWriter struct {
	observe func(row int, values []float64)
	file    *write.Writer
	err     error

	values   []float64
	integers []*big.Int // nil unless the file takes whole numbers
	row      int
}

func (o *MatrixOutput) start(rows, columns int, integers bool) *rowWriter {
	w := &rowWriter{values: make([]float64, columns)}
	if o == nil {
		return w
	}
	if w.observe = o.Observe; o.Writer == nil {
		return w
	}
	format, _ := o.format() // checkOptions has seen it
	if !integers {
		w.file, w.err = write.New(o.Writer, format, rows, columns)
		return w
	}
	w.file, w.err = write.NewIntegers(o.Writer, format, rows, columns)
	for range columns {
		w.integers = append(w.integers, new(big.Int))
	}
	return w
}

// set puts an entry into the current row, and returns how far it is from the float that stands for it.
func (w *rowWriter) set(j int, entry *matrix.Exact) (distance float64) {
	if w.integers != nil { // a fraction here is a lie, and will be rejected
		w.integers[j].Lsh(&entry.Trim().Int, uint(max(entry.Exp, 0)))
	}
	w.values[j], distance = entry.Float()
	return distance
}

// put writes a whole row of floats.
func (w *rowWriter) put(values []float64) {
	copy(w.values, values)
	w.endRow()
}

func (w *rowWriter) endRow() {
	if at := slices.IndexFunc(w.values, func(x float64) bool { return math.IsInf(x, 0) }); at >= 0 && w.err == nil {
		w.err = usage.Errorf(usage.BadData, "the entry in row %d, column %d is beyond float64: scale the matrices down", w.row+1, at+1)
	}
	if w.err != nil {
		return
	}
	if w.observe != nil {
		w.observe(w.row, w.values)
	}
	if w.row++; w.integers != nil {
		w.err = w.file.BigRow(w.integers)
	} else if w.file != nil {
		w.err = w.file.Row(w.values)
	}
}

func (w *rowWriter) close() error {
	if w.err == nil && w.file != nil {
		w.err = w.file.Close()
	}
	if w.err != nil {
		return fmt.Errorf("the answer is proven, but cannot be delivered: %w", w.err)
	}
	return nil
}

// A claimedMatrix is the user's claim, in memory, row after row.
type claimedMatrix struct {
	name          string
	rows, columns int
	values        []float64
}

// readClaimedMatrix reads a claim of at most limit entries.
func readClaimedMatrix(ctx context.Context, in Input, limit int) (*claimedMatrix, error) {
	file, err := openMatrix(in)
	if err != nil {
		return nil, err
	}
	rows, columns := file.Shape()
	tooLarge := usage.Errorf(usage.BadClaim, "the claim %s has more than %d entries: check it in blocks", in.Name, limit)
	if int64(rows)*int64(columns) > int64(limit) {
		return nil, tooLarge
	}
	values := make([]float64, max(rows, 0)*columns)
	repeated := map[int]*matrix.Exact{} // they add exactly, and are rounded once
	err = file.Each(ctx, func(entries table.Entries) error {
		for k, x := range entries.Values {
			i, j := entries.At(k)
			for i*columns >= len(values) {
				if values = slices.Grow(values, columns)[:len(values)+columns]; len(values) > limit {
					return tooLarge
				}
			}
			at := i*columns + j
			if values[at] == 0 && repeated[at] == nil {
				values[at] = x
				continue
			}
			if repeated[at] == nil {
				repeated[at] = new(matrix.Exact).SetFloat(values[at])
			}
			values[at], _ = repeated[at].Add(new(matrix.Exact).SetFloat(x)).Float()
		}
		return nil
	})
	if at := slices.IndexFunc(values, func(x float64) bool { return math.IsInf(x, 0) }); at >= 0 && err == nil {
		err = usage.Errorf(usage.BadClaim, "the claim's entries at row %d, column %d add up to more than a float64 holds", at/columns+1, at%columns+1)
	}
	if rows, columns = file.Shape(); err == nil && len(values) == 0 {
		err = usage.Errorf(usage.BadClaim, "the claim %s is empty", in.Name)
	}
	return &claimedMatrix{in.Name, rows, columns, values}, err
}

func (c *claimedMatrix) row(i int) []float64 { return c.values[i*c.columns:][:c.columns] }

func (c *claimedMatrix) transposed() *claimedMatrix {
	t := &claimedMatrix{c.name, c.columns, c.rows, make([]float64, len(c.values))}
	for at, x := range c.values {
		t.values[at%c.columns*c.rows+at/c.columns] = x
	}
	return t
}

// checkScale refuses vectors, one in each column, whose squares would overflow or vanish.
func (c *claimedMatrix) checkScale() error {
	peaks := make([]float64, c.columns)
	for at, x := range c.values {
		peaks[at%c.columns] = max(peaks[at%c.columns], math.Abs(x))
	}
	for j, peak := range peaks {
		if peak != 0 && (peak < 0x1p-200 || peak > 0x1p200) {
			return usage.Errorf(usage.BadClaim, "vector %d of the claim has entries of size %.3g: scale it to a length near 1", j+1, peak)
		}
	}
	return nil
}
