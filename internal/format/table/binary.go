package table

import (
	"context"
	"errors"
	"math"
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
	c := &Contents{Fields: file.Fields(), Rows: file.Rows()}
	if noted, ok := file.(interface{ Notes() []string }); ok {
		c.Notes = noted.Notes()
	}
	// The preview must not use up the stream, so it reads the head on its own.
	head := &Input{Name: in.Name, Head: in.Head, Ended: true, File: in.File}
	if again, err := open(head, s); err == nil {
		c.Preview = previewTyped(again)
	}
	c.Read = func(ctx context.Context, j *Job) ([]string, error) {
		err := readTyped(ctx, file, j)
		if noted, ok := file.(interface{ EndNotes() []string }); ok && err == nil {
			return noted.EndNotes(), nil
		}
		return nil, err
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

// readTyped decodes in turn, which is quick, while the workers check and
// deliver their rows at the same time.
func readTyped(ctx context.Context, file Typed, j *Job) error {
	next, err := file.Cursor(Query{Columns: j.Sources, Part: j.Part, Parts: j.Parts, RoundIntegers: j.RoundIntegers})
	if err != nil {
		return asProblem(err, j.Fields, 0)
	}
	// Column-major files are read one column at a time, so wide batches need enough rows.
	const leastRows, mostValues = 256, 1 << 20
	stride := len(j.Sources)
	batchRows := max(BatchValues/stride, min(leastRows, mostValues/stride), 1)
	var rowsRead int64
	steps := make([]step, len(j.Sinks))
	for i, s := range j.Sinks {
		var values []float64
		var first int64
		steps[i].take = func() (bool, error) {
			if values == nil {
				values = make([]float64, batchRows*stride)
			}
			rows, err := next(values[:cap(values)])
			values, first = values[:rows*stride], rowsRead
			rowsRead += int64(rows)
			return rows == 0, asProblem(err, j.Fields, first)
		}
		steps[i].work = func() (int64, error) { return 0, s.sendChecked(values, first) }
	}
	return runSteps(ctx, 0, steps)
}

// sendChecked delivers those rows that have no missing value.
func (s *Sink) sendChecked(values []float64, rowsBefore int64) error {
	stride, kept := len(s.Sources), 0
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
