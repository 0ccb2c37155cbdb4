package table

import (
	"context"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"strconv"

	"github.com/sketchproof/sketchproof/internal/format/number"
)

// Typed is a file whose header states its columns, their types and its rows.
type Typed interface {
	Fields() []Field
	Rows() int64
	// Cursor starts reading. Its errors are about the file's content.
	Cursor(q Query) (Cursor, error)
}

// Query says what to read from a Typed file.
type Query struct {
	Columns       []int
	Part, Parts   int
	RoundIntegers bool
}

// Cursor fills values with as many whole rows as fit or remain, with NaN for a
// missing value, and returns their number: 0 at the end.
type Cursor func(values []float64) (rows int, err error)

// ValueError is a Cursor's error about one value. Row counts from 0 within the
// call that returns it, and Column is an index of Fields.
type ValueError struct {
	Row, Column int
	Err         error
}

func (e *ValueError) Error() string { return e.Err.Error() }

// FromInteger converts an integer, given as a sign and a size. Unless round is
// set, it refuses one that float64 cannot hold.
func FromInteger(negative bool, size uint64, round bool) (float64, error) {
	v, sign := float64(size), ""
	if negative {
		v, sign = -v, "-"
	}
	if !round && !number.Holds(size) {
		return 0, errBigInteger(sign + strconv.FormatUint(size, 10))
	}
	return v, nil
}

// BigIntegerError refuses an integer that float64 cannot hold.
func BigIntegerError(digits string) error { return errBigInteger(digits) }

// FromSigned is FromInteger for an int64.
func FromSigned(n int64, round bool) (float64, error) {
	if n < 0 {
		return FromInteger(true, -uint64(n), round)
	}
	return FromInteger(false, uint64(n), round)
}

// FromHalf converts an IEEE 754 half-precision number.
func FromHalf(bits uint16) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	v := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		v = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		v = math.Inf(1)
	case exponent == 31:
		v = math.NaN()
	}
	return math.Copysign(v, 1-2*float64(bits>>15))
}

// scalar is the type of a number in a binary file.
type scalar struct {
	kind      byte // 'f', 'i' or 'u'
	size      int
	bigEndian bool
}

func (t scalar) decode(b []byte, round bool) (float64, error) {
	var word uint64
	switch {
	case t.size == 8 && !t.bigEndian:
		word = binary.LittleEndian.Uint64(b)
	case t.size == 4 && !t.bigEndian:
		word = uint64(binary.LittleEndian.Uint32(b))
	default:
		for i := range t.size {
			if !t.bigEndian {
				i = t.size - 1 - i
			}
			word = word<<8 | uint64(b[i])
		}
	}
	switch unused := 64 - 8*t.size; {
	case t.kind == 'u':
		return FromInteger(false, word, round)
	case t.kind == 'i':
		return FromSigned(int64(word<<unused)>>unused, round)
	case t.size == 8:
		return math.Float64frombits(word), nil
	case t.size == 4:
		return float64(math.Float32frombits(uint32(word))), nil
	}
	return FromHalf(uint16(word)), nil
}

var parquetOpener func(r io.ReaderAt, size int64, maxColumns int) (Typed, error)

// RegisterParquet is called by package format/parquet when it is imported.
func RegisterParquet(open func(r io.ReaderAt, size int64, maxColumns int) (Typed, error)) {
	parquetOpener = open
}

func openParquet(in *input, s *settings) (Typed, error) {
	if parquetOpener == nil {
		return nil, &problem{text: ErrNeedsParquet.Error(), cause: ErrNeedsParquet}
	}
	at, err := in.randomAccess()
	if err != nil {
		return nil, err
	}
	return parquetOpener(at, at.Size(), s.columns)
}

func openBinary(in *input, s *settings, open func(*input, *settings) (Typed, error)) (*contents, error) {
	if len(in.head) == 0 {
		return nil, errEmpty()
	}
	file, err := open(in, s)
	if err != nil {
		return nil, asProblem(err, nil, 0)
	}
	c := &contents{fields: file.Fields(), rows: file.Rows()}
	ply, isPLY := file.(*plyFile)
	if isPLY && len(s.Columns) == 0 {
		c.notes = ply.notes()
	}
	// The preview must not use up the stream, so it reads the head on its own.
	head := &input{head: in.head, ended: true, at: in.at}
	if again, err := open(head, s); err == nil {
		c.preview = previewTyped(again)
	}
	c.read = func(ctx context.Context, j *job) ([]string, error) {
		if err := readTyped(ctx, file, j); err != nil || !isPLY || !ply.cutShort {
			return nil, err
		}
		return []string{cutShortNote}, nil
	}
	return c, nil
}

func previewTyped(file Typed) (preview [][]string) {
	fields := file.Fields()
	q := Query{Parts: 1, RoundIntegers: true}
	for i, f := range fields {
		if f.Kind != TextField && f.Example == "" {
			q.Columns = append(q.Columns, i)
		}
	}
	next, err := file.Cursor(q)
	if err != nil || len(q.Columns) == 0 {
		return nil
	}
	values := make([]float64, len(q.Columns))
	for range previewRows {
		if rows, err := next(values); rows == 0 || err != nil {
			break
		}
		cells := make([]string, len(fields))
		for i := range cells {
			cells[i] = "…"
		}
		for slot, i := range q.Columns {
			cells[i] = strconv.FormatFloat(values[slot], 'g', -1, 64)
		}
		preview = append(preview, cells)
	}
	return preview
}

// asProblem places an error of a Typed file, given the rows read before it.
func asProblem(err error, fields []Field, rowsBefore int64) error {
	if e, ok := errors.AsType[*ValueError](err); ok && fields != nil {
		p, ok := errors.AsType[*problem](e.Err)
		if !ok {
			p = problemf("%v", e.Err)
		}
		p.row, p.column = rowsBefore+int64(e.Row)+1, describeColumn(fields, e.Column)
		return p
	}
	if _, ok := errors.AsType[*problem](err); ok || err == nil || errors.Is(err, ErrNotSplittable) {
		return err
	}
	return &problem{text: err.Error(), cause: err}
}

// readTyped decodes in turn, which is quick, while the workers check and
// deliver their rows at the same time.
func readTyped(ctx context.Context, file Typed, j *job) error {
	next, err := file.Cursor(Query{Columns: j.sources, Part: j.part, Parts: j.parts, RoundIntegers: j.roundIntegers})
	if err != nil {
		return asProblem(err, j.fields, 0)
	}
	// Column-major files are read one column at a time, so wide batches need enough rows.
	const leastRows, mostValues = 256, 1 << 20
	stride := len(j.sources)
	batchRows := max(batchValues/stride, min(leastRows, mostValues/stride), 1)
	var rowsRead int64
	steps := make([]step, len(j.sinks))
	for i, s := range j.sinks {
		var values []float64
		var first int64
		steps[i].take = func() (bool, error) {
			if values == nil {
				values = make([]float64, batchRows*stride)
			}
			rows, err := next(values[:cap(values)])
			values, first = values[:rows*stride], rowsRead
			rowsRead += int64(rows)
			return rows == 0, asProblem(err, j.fields, first)
		}
		steps[i].work = func() (int64, error) { return 0, s.sendChecked(values, first) }
	}
	return runSteps(ctx, 0, steps)
}

// sendChecked delivers those rows that have no missing value.
func (s *sink) sendChecked(values []float64, rowsBefore int64) error {
	stride, kept := len(s.sources), 0
	for at := 0; at < len(values); at += stride {
		row, complete := values[at:at+stride], true
		for slot, v := range row {
			if v == s.missingValue {
				v = math.NaN()
			}
			if math.Abs(v) <= math.MaxFloat64 && slot < s.dimension {
				continue
			}
			if fault := s.check(slot, v); fault != nil {
				return asProblem(&ValueError{Row: at / stride, Column: s.sources[slot], Err: fault}, s.fields, rowsBefore)
			}
			complete = complete && !math.IsNaN(v)
		}
		if !complete {
			s.stats.Skipped++
			continue
		}
		if kept < at {
			copy(values[kept:], row)
		}
		kept += stride
	}
	return s.send(values[:kept])
}
