package table

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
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
	// MayBeNull allows a column that has no value in any row.
	MayBeNull bool
}

// Cursor fills values with some whole rows, with NaN for a
// missing value, and returns their number: 0 at the end.
type Cursor func(values []float64) (rows int, err error)

// ValueError is a Cursor's error about one value. Row counts from 0 within the
// call that returns it, and Column is an index of Fields.
type ValueError struct {
	Row, Column int
	Err         error
}

func (e *ValueError) Error() string { return e.Err.Error() }

// OpenTyped makes a Format's Open from a function that opens a Typed file, which
// is called twice. The file may have the methods Notes and EndNotes, each
// func() []string, for remarks before and after its rows are read.
func OpenTyped(open func(*Input, *Settings) (Typed, error)) func(*Input, *Settings) (*Contents, error) {
	return func(in *Input, s *Settings) (*Contents, error) { return openBinary(in, s, open) }
}

func openBinary(in *Input, s *Settings, open func(*Input, *Settings) (Typed, error)) (*Contents, error) {
	if len(in.Head) == 0 {
		return nil, errEmpty()
	}
	file, err := open(in, s)
	if err != nil {
		return nil, asProblem(err, nil, 0)
	}
	// The preview must not use up the stream, so it reads the head on its own.
	again, err := open(&Input{Name: in.Name, Head: in.Head, Ended: true, File: in.File}, s)
	if err != nil {
		again = nil
	}
	return TypedContents(file, again, s)
}

// TypedContents describes a file. The preview comes from the second, which may be the same or nil.
func TypedContents(file, previewed Typed, s *Settings) (*Contents, error) {
	c := &Contents{Fields: file.Fields(), Rows: file.Rows()}
	if len(s.Columns) == 0 && !slices.ContainsFunc(c.Fields, func(f Field) bool { return f.Kind == NumberField }) {
		return nil, NoNumbers(c)
	}
	if noted, ok := file.(interface{ Notes() []string }); ok {
		c.Notes = noted.Notes()
	}
	if previewed != nil && !s.Matrix {
		c.Preview = previewTyped(previewed)
	}
	c.Read = func(ctx context.Context, j *Job) ([]string, error) {
		read := readTyped
		if j.Picks || j.tracks {
			read = readTypedRows
		}
		err := read(ctx, file, j)
		if noted, ok := file.(interface{ EndNotes() []string }); ok && err == nil {
			return noted.EndNotes(), nil
		}
		return nil, err
	}
	return c, nil
}

// NoNumbers refuses a file whose columns are known, and of which none is numeric.
func NoNumbers(c *Contents) error {
	if c.Rows == 0 {
		return NoRows("the file has no rows")
	}
	described := make([]string, len(c.Fields))
	for i, f := range c.Fields {
		holds := map[FieldKind]string{IndexField: "a row index", EmptyField: "empty"}[f.Kind]
		described[i] = fmt.Sprintf("%s (%s)", Quote(fieldName(c.Fields, i)), cmp.Or(f.Example, holds))
	}
	return Problemf("the file has no column of numbers, but only %s; export the coordinates as integers or floats", List(described))
}

// List joins the first few items and counts the others.
func List(items []string) string { return list(items) }

func previewTyped(file Typed) (preview [][]string) {
	fields := file.Fields()
	q := Query{Parts: 1, RoundIntegers: true}
	for i, f := range fields {
		if f.Kind != TextField && f.Kind != EmptyField && f.Example == "" {
			q.Columns = append(q.Columns, i)
		}
	}
	next, err := file.Cursor(q)
	if err != nil || len(q.Columns) == 0 {
		return nil
	}
	values := make([]float64, len(q.Columns))
	for range PreviewRows {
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
		p, ok := errors.AsType[*Problem](e.Err)
		if !ok {
			p = Problemf("%v", e.Err)
		}
		p.Row, p.Column = rowsBefore+int64(e.Row)+1, DescribeColumn(fields, e.Column)
		return p
	}
	if _, ok := errors.AsType[*Problem](err); ok || err == nil || errors.Is(err, ErrNotSplittable) {
		return err
	}
	return &Problem{Text: err.Error(), Err: err}
}

// readTyped decodes in turn, while the workers check and
// deliver their rows at the same time.
func readTyped(ctx context.Context, file Typed, j *Job) error {
	next, err := file.Cursor(Query{Columns: j.Sources, Part: j.Part, Parts: j.Parts, RoundIntegers: j.RoundIntegers, MayBeNull: j.OneOfMany})
	if err != nil {
		return asProblem(err, j.Fields, 0)
	}
	// Column-major files are read one column at a time, so wide batches need enough rows.
	const leastRows, mostValues = 256, 1 << 20
	stride := len(j.Sources)
	batchRows := max(BatchValues/stride, min(leastRows, mostValues/stride), 1)
	// A worker takes many batches in its turn, so that the others are still busy
	// while it decompresses a page.
	const turnValues = 1 << 17
	turnRows := batchRows
	if len(j.Sinks) > 1 {
		turnRows = max(batchRows, int(min(int64(turnValues/stride), file.Rows())))
	}
	var rowsRead int64
	steps := make([]step, len(j.Sinks))
	for i, s := range j.Sinks {
		var values []float64
		var first int64
		var fault error // after those values
		steps[i].take = func() (last bool, _ error) {
			values, first = slices.Grow(values[:0], turnRows*stride), rowsRead
			for !last && len(values) < turnRows*stride {
				rows, err := next(values[len(values):min(len(values)+batchRows*stride, turnRows*stride)])
				if fault = asProblem(err, j.Fields, rowsRead); fault != nil {
					return true, nil //nolint:nilerr // work reports it, after the rows before it
				}
				values, rowsRead, last = values[:len(values)+rows*stride], rowsRead+int64(rows), rows == 0
			}
			return last, nil
		}
		steps[i].work = func() (int64, error) {
			for batch := range slices.Chunk(values, batchRows*stride) {
				if err := s.sendChecked(batch, first); err != nil {
					return 0, err
				}
				first += int64(batchRows)
			}
			return 0, fault
		}
	}
	return runSteps(ctx, 0, steps)
}

// allOrdinary reports that no value is NaN, infinite or the missing one.
func allOrdinary(values []float64, missing float64) bool {
	for _, v := range values {
		if v-v != 0 || v == missing {
			return false
		}
	}
	return true
}

// sendChecked delivers those rows that have no missing value.
func (s *Sink) sendChecked(values []float64, rowsBefore int64) error {
	stride, kept := len(s.Sources), 0
	if stride == s.dimension && allOrdinary(values, s.MissingValue) {
		return s.send(values)
	}
	for at := 0; at < len(values); at += stride {
		row, complete := values[at:at+stride], true
		for slot, v := range row {
			if v == s.MissingValue {
				v = math.NaN()
			}
			if math.Abs(v) <= math.MaxFloat64 && slot < s.dimension {
				continue
			}
			if fault := s.check(slot, v); fault != nil {
				return asProblem(&ValueError{Row: at / stride, Column: s.Sources[slot], Err: fault}, s.Fields, rowsBefore)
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
