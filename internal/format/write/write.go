// Package write writes a dense matrix row by row as .npy, .csv or .mtx.
// Every value is written exactly.
package write

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"math/big"
	"path"
	"strconv"
	"strings"
)

// Format is a kind of matrix file.
type Format string

// The formats, named by their extensions.
const (
	NPY Format = ".npy"
	CSV Format = ".csv"
	MTX Format = ".mtx"
)

var errIntegerRow = errors.New("a row of integers in a matrix of floats")

// FormatOf picks the format from a file's name.
func FormatOf(name string) (Format, error) {
	switch f := Format(strings.ToLower(path.Ext(name))); f {
	case NPY, CSV, MTX:
		return f, nil
	}
	return "", fmt.Errorf("cannot tell which format to write to %q: end its name in .npy, .csv or .mtx", name)
}

// Writer writes one matrix. After an error its output is of no use.
type Writer struct {
	out           *bufio.Writer
	format        Format
	rows, columns int
	written       int
	integers      bool
}

// New starts a matrix of float64 values. Call Row for each row, then Close.
func New(w io.Writer, format Format, rows, columns int) (*Writer, error) {
	return start(w, &Writer{format: format, rows: rows, columns: columns})
}

// NewIntegers starts a matrix of int64 values, for exact results that float64
// would round. Call IntegerRow for each row, then Close.
func NewIntegers(w io.Writer, format Format, rows, columns int) (*Writer, error) {
	return start(w, &Writer{format: format, rows: rows, columns: columns, integers: true})
}

func start(out io.Writer, w *Writer) (*Writer, error) {
	if w.rows < 1 || w.columns < 1 {
		return nil, fmt.Errorf("cannot write a %d×%d matrix", w.rows, w.columns)
	}
	descr, field := "<f8", "real"
	if w.integers {
		descr, field = "<i8", "integer"
	}
	var header string
	switch w.format {
	case NPY:
		header = npyHeader(descr, w.rows, w.columns)
	case MTX:
		// The array layout runs down columns, so only coordinates can stream by rows.
		header = fmt.Sprintf("%%%%MatrixMarket matrix coordinate %s general\n%d %d %d\n",
			field, w.rows, w.columns, int64(w.rows)*int64(w.columns))
	case CSV:
	default:
		return nil, fmt.Errorf("unknown matrix format %q", w.format)
	}
	w.out = bufio.NewWriterSize(out, 64<<10)
	_, err := w.out.WriteString(header)
	return w, err
}

// npyHeader pads version 1.0 of the header to a multiple of 64 bytes.
func npyHeader(descr string, rows, columns int) string {
	const magic = "\x93NUMPY\x01\x00"
	dict := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%d, %d), }", descr, rows, columns)
	dict += strings.Repeat(" ", 63-(len(magic)+2+len(dict))%64) + "\n"
	return string(binary.LittleEndian.AppendUint16([]byte(magic), uint16(len(dict)))) + dict
}

// Row writes the next row of a matrix started by New.
func (w *Writer) Row(values []float64) error {
	if w.integers {
		return errors.New("a row of floats in a matrix of integers")
	}
	return w.row(len(values), func(b []byte, column int) []byte {
		if w.format == NPY {
			return binary.LittleEndian.AppendUint64(b, math.Float64bits(values[column]))
		}
		return appendFloat(b, values[column])
	})
}

// IntegerRow writes the next row of a matrix started by NewIntegers.
func (w *Writer) IntegerRow(values []int64) error {
	if !w.integers {
		return errIntegerRow
	}
	return w.row(len(values), func(b []byte, column int) []byte {
		if w.format == NPY {
			return binary.LittleEndian.AppendUint64(b, uint64(values[column]))
		}
		return strconv.AppendInt(b, values[column], 10)
	})
}

// BigRow is IntegerRow for integers of any size. A .npy file holds only 64 bits.
func (w *Writer) BigRow(values []*big.Int) error {
	if !w.integers {
		return errIntegerRow
	}
	for column, v := range values {
		if w.format == NPY && !v.IsInt64() {
			return fmt.Errorf("the entry in row %d, column %d does not fit the 64-bit integers of .npy; write a .csv or .mtx file", w.written+1, column+1)
		}
	}
	return w.row(len(values), func(b []byte, column int) []byte {
		if w.format == NPY {
			return binary.LittleEndian.AppendUint64(b, uint64(values[column].Int64()))
		}
		return values[column].Append(b, 10)
	})
}

// appendFloat writes the shortest text that reads back as v, without an
// exponent where the digits of a whole number are exact.
func appendFloat(b []byte, v float64) []byte {
	if size := math.Abs(v); size >= 1e-4 && size <= 1<<53 {
		return strconv.AppendFloat(b, v, 'f', -1, 64)
	}
	return strconv.AppendFloat(b, v, 'g', -1, 64)
}

func (w *Writer) row(length int, appendValue func(b []byte, column int) []byte) error {
	if length != w.columns || w.written == w.rows {
		return fmt.Errorf("row %d with %d values does not fit a %d×%d matrix", w.written+1, length, w.rows, w.columns)
	}
	w.written++
	for column := range length {
		b := w.out.AvailableBuffer()
		if w.format == MTX {
			b = append(strconv.AppendInt(b, int64(w.written), 10), ' ')
			b = append(strconv.AppendInt(b, int64(column+1), 10), ' ')
		}
		b = appendValue(b, column)
		switch {
		case w.format == CSV && column < length-1:
			b = append(b, ',')
		case w.format != NPY:
			b = append(b, '\n')
		}
		if _, err := w.out.Write(b); err != nil {
			return err
		}
	}
	return nil
}

// Close checks that every row was written and flushes. It does not close the
// underlying writer.
func (w *Writer) Close() error {
	if w.written != w.rows {
		return fmt.Errorf("only %d of %d rows were written", w.written, w.rows)
	}
	return w.out.Flush()
}
