package session

import (
	"fmt"
	"io"
	"math"
	"math/big"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/format/write"
	"github.com/sketchproof/sketchproof/internal/question"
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

func (o *MatrixOutput) start(rows, columns int, integers bool) question.Rows {
	w := &rowWriter{values: make([]float64, columns)}
	if o == nil {
		return w
	}
	if w.observe = o.Observe; o.Writer == nil {
		return w
	}
	format, _ := o.format() // it was checked with the question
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

// Set puts an entry into the current row, and returns how far it is from the float that stands for it.
func (w *rowWriter) Set(j int, entry *matrix.Exact) (distance float64) {
	if w.integers != nil { // a fraction here is a lie, and will be rejected
		w.integers[j].Lsh(&entry.Trim().Int, uint(max(entry.Exp, 0)))
	}
	w.values[j], distance = entry.Float()
	return distance
}

// Put writes a whole row of floats.
func (w *rowWriter) Put(values []float64) {
	copy(w.values, values)
	w.EndRow()
}

func (w *rowWriter) EndRow() {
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

func (w *rowWriter) Close() error {
	if w.err == nil && w.file != nil {
		w.err = w.file.Close()
	}
	if w.err != nil {
		return fmt.Errorf("the answer is proven, but cannot be delivered: %w", w.err)
	}
	return nil
}
