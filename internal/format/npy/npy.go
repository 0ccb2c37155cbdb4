// Package npy teaches package table to read NumPy arrays.
package npy

import (
	"cmp"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/sketchproof/sketchproof/internal/format/table"
)

const npyMagic = "\x93NUMPY"

func init() {
	table.Register(table.Format{
		Name: "npy", Binary: true, Open: table.OpenTyped(openNPY), OpenMatrix: openArray,
		Detect: func(head []byte, _ string) bool { return table.StartsWith(head, npyMagic) },
	})
}

// npyFile is a NumPy array of one or two dimensions. One dimension is a column.
type npyFile struct {
	in            *table.Input
	scalar        table.Scalar
	rows, columns int64
	columnMajor   bool
	headerBytes   int64
}

func openNPY(in *table.Input, s *table.Settings) (table.Typed, error) {
	f, err := parseNPY(in)
	if err != nil {
		return nil, err
	}
	if f.columns > int64(s.MaxColumns) {
		return nil, s.ErrManyColumns()
	}
	if f.columnMajor {
		if _, err = in.RandomAccess(); err == nil {
			err = f.checkSize()
		}
	}
	return f, err
}

// parseNPY reads the header from the head of the input. It returns an empty array with its error.
func parseNPY(in *table.Input) (*npyFile, error) {
	head := in.Head
	if !table.StartsWith(head, npyMagic) {
		return nil, table.Problemf("this is not a .npy file; check `format`")
	}
	if len(head) < 12 {
		return nil, table.ErrTruncated("it ends in its header")
	}
	start, length := int64(10), int64(binary.LittleEndian.Uint16(head[8:]))
	switch head[6] {
	case 1:
	case 2, 3:
		start, length = 12, int64(binary.LittleEndian.Uint32(head[8:]))
	default:
		return nil, table.Problemf("version %d of the .npy format is not supported", head[6])
	}
	switch {
	case start+length > table.HeadBytes:
		return nil, table.Problemf("the .npy header is longer than the limit of %d KiB", table.HeadBytes>>10)
	case start+length > int64(len(head)):
		return nil, table.ErrTruncated("it ends in its header")
	}
	f := &npyFile{in: in, headerBytes: start + length}
	dict := strings.NewReplacer(" ", "", `"`, "'").Replace(string(head[start : start+length]))
	if err := f.parseType(dict); err != nil {
		return nil, err
	}
	if err := f.parseShape(dict); err != nil {
		return f, err
	}
	return f, f.checkSize()
}

func between(text, before, after string) string {
	_, text, _ = strings.Cut(text, before)
	if text, _, ok := strings.Cut(text, after); ok {
		return text
	}
	return ""
}

func (f *npyFile) parseType(dict string) error {
	if strings.Contains(dict, "'descr':[") {
		return table.Problemf("this is a structured array; save a plain one, from numpy.lib.recfunctions.structured_to_unstructured")
	}
	descr := between(dict, "'descr':'", "'")
	if len(descr) < 2 || strings.IndexByte("<>|", descr[0]) < 0 {
		return table.Problemf("the .npy header is damaged: it names no type")
	}
	switch code := descr[1:]; code {
	case "f2", "f4", "f8", "i1", "i2", "i4", "i8", "u1", "u2", "u4", "u8":
		f.scalar = table.Scalar{Kind: code[0], Size: int(code[1] - '0'), BigEndian: descr[0] == '>'}
	case "b1":
		f.scalar = table.Scalar{Kind: 'u', Size: 1}
	case "c8", "c16", "c32":
		return table.Problemf("%s", table.ComplexText)
	default:
		return table.Problemf("the array's type is %s, not a float or an integer of up to 64 bits; save array.astype(float)", table.Quote(descr))
	}
	return nil
}

func (f *npyFile) parseShape(dict string) error {
	f.columnMajor = strings.Contains(dict, "'fortran_order':True")
	if !strings.Contains(dict, "'shape':(") || !f.columnMajor && !strings.Contains(dict, "'fortran_order':False") {
		return table.Problemf("the .npy header is damaged: it gives no shape or no order")
	}
	sides := strings.FieldsFunc(between(dict, "'shape':(", ")"), func(r rune) bool { return r == ',' })
	if len(sides) != 1 && len(sides) != 2 {
		return table.Problemf("the array has %d dimensions; reshape it to rows and columns", len(sides))
	}
	shape := [2]int64{1, 1}
	for i, side := range sides {
		n, err := strconv.ParseInt(strings.TrimSuffix(side, "L"), 10, 64)
		if err != nil || n < 0 {
			return table.Problemf("the .npy header is damaged: %s is not a size", table.Quote(side))
		}
		shape[i] = n
	}
	f.rows, f.columns = shape[0], shape[1]
	switch {
	case f.rows == 0 || f.columns == 0:
		return table.NoRows("the array is empty")
	case f.rows > math.MaxInt64/16/f.columns:
		return table.Problemf("the .npy header is damaged: no file holds %d×%d values", f.rows, f.columns)
	}
	f.columnMajor = f.columnMajor && f.rows > 1 && f.columns > 1
	return nil
}

func (f *npyFile) checkSize() error {
	if f.in.File == nil {
		return nil
	}
	switch extra := f.in.File.Size() - f.headerBytes - f.rows*f.columns*int64(f.scalar.Size); {
	case extra < 0:
		return f.errShort()
	case extra > 0:
		return errAfterArray()
	}
	return nil
}

func (f *npyFile) errShort() *table.Problem {
	return table.ErrTruncated("it holds fewer than the %d×%d values of its header", f.rows, f.columns)
}

func errAfterArray() *table.Problem {
	return table.Problemf("more data follows the array; if several were saved to one file, join them with numpy.concatenate")
}

func (f *npyFile) Rows() int64 { return f.rows }

func (f *npyFile) Fields() []table.Field {
	fields := make([]table.Field, f.columns)
	for i := range fields {
		fields[i].Kind = table.NumberField
	}
	return fields
}

// npyStream reads values in the order in which they are stored.
type npyStream struct {
	*npyFile
	r      io.Reader
	buffer []byte
}

func (f *npyFile) stream() *npyStream {
	f.in.Discard(int(f.headerBytes))
	return &npyStream{npyFile: f, r: f.in.Stream()}
}

// seek moves to a value, and needs random access.
func (s *npyStream) seek(value int64) {
	s.r = io.NewSectionReader(s.in.File, s.headerBytes+value*int64(s.scalar.Size), s.in.File.Size())
}

func (s *npyStream) next(values int) (_ []byte, err error) {
	n := values * s.scalar.Size
	if s.buffer, _, err = table.Fill(s.r, s.buffer[:0], n); err == nil && len(s.buffer) < n {
		err = s.errShort()
	}
	return s.buffer, err
}

// end checks that nothing follows, which also checks the sum of a gzip file.
func (s *npyStream) end() error {
	rest, _, err := table.Fill(s.r, nil, 1)
	if len(rest) > 0 {
		return errAfterArray()
	}
	return err
}

func (f *npyFile) Cursor(q table.Query) (table.Cursor, error) {
	if q.Parts > 1 && f.in.File == nil {
		return nil, table.ErrNotSplittable
	}
	s := f.stream()
	row, end := table.Share(f.rows, q.Part, q.Parts), table.Share(f.rows, q.Part+1, q.Parts)
	if q.Parts > 1 {
		s.seek(row * f.columns)
	}
	return func(values []float64) (rows int, err error) {
		rows = int(min(int64(len(values)/len(q.Columns)), end-row))
		switch {
		case rows == 0 && f.in.File == nil:
			err = s.end()
		case f.columnMajor:
			err = s.readColumns(q, row, rows, values)
		default:
			// Few columns may be chosen from many.
			rows = min(rows, max(1, int(table.LongHeadBytes/8/f.columns)))
			err = s.readRows(q, rows, values)
		}
		row += int64(rows)
		return rows, err
	}, nil
}

func (s *npyStream) readRows(q table.Query, rows int, values []float64) error {
	data, err := s.next(rows * int(s.columns))
	if err != nil {
		return err
	}
	return s.scalar.Gather(values, data, int(s.columns)*s.scalar.Size, q)
}

func (s *npyStream) readColumns(q table.Query, first int64, rows int, values []float64) error {
	for slot, column := range q.Columns {
		s.seek(int64(column)*s.rows + first)
		data, err := s.next(rows)
		if err != nil {
			return err
		}
		for row := range rows {
			if values[row*len(q.Columns)+slot], err = s.scalar.Decode(data[row*s.scalar.Size:], q.RoundIntegers); err != nil {
				return &table.ValueError{Row: row, Column: column, Err: err}
			}
		}
	}
	return nil
}

// Values returns a function that gives each value of an array as it is stored, and then io.EOF.
func Values(in *table.Input, round bool) (func() (float64, error), error) {
	f, err := parseNPY(in)
	if err != nil && !errors.Is(err, table.ErrNoRows) {
		return nil, err
	}
	s, left := f.stream(), f.rows*f.columns
	var data []byte
	return func() (v float64, err error) {
		if left == 0 {
			return 0, cmp.Or(s.end(), io.EOF)
		}
		if len(data) == 0 {
			if data, err = s.next(int(min(left, table.BatchValues))); err != nil {
				return 0, err
			}
		}
		v, err = f.scalar.Decode(data, round)
		data, left = data[f.scalar.Size:], left-1
		return v, err
	}, nil
}
