package table

import (
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/format/number"
)

// A column's slot is its place in a row, or one of these.
const (
	ignored = -1
	// watched columns were left out for being empty in the head of the file.
	// A number in one shows that the default choice was wrong.
	watched = -2
)

// batchValues keeps a batch in the processor's cache while its receiver works on it.
const batchValues = 8192

// plan says where each column of a file goes. A row has dimension values, and
// then its weight if there is one.
type plan struct {
	*settings
	fields    []Field
	sources   []int // the column of each slot
	slots     []int // the slot of each column
	dimension int
}

func newPlan(s *settings, fields []Field, chosen []int, weight int) *plan {
	p := &plan{settings: s, fields: fields, sources: chosen, dimension: len(chosen), slots: make([]int, len(fields))}
	if weight >= 0 {
		p.sources = append(p.sources, weight)
	}
	for i, f := range fields {
		p.slots[i] = ignored
		if f.Kind == EmptyField && len(s.Columns) == 0 {
			p.slots[i] = watched
		}
	}
	for slot, i := range p.sources {
		p.slots[i] = slot
	}
	return p
}

func (p *plan) weighted() bool { return len(p.sources) > p.dimension }

func isWeight(v float64) bool { return v == math.Trunc(v) && math.Abs(v) < 1<<53 }

// value reads the cell of a chosen or watched column. A missing value is NaN.
func (p *plan) value(column int, cell []byte, mark byte) (float64, *problem) {
	v, kind := p.parse(cell, mark)
	var fault *problem
	switch slot := p.slots[column]; {
	case slot == watched:
		if kind >= number.Finite {
			fault = errLateNumber(cell)
		}
	case kind == number.Text:
		fault = errText(cell, mark)
	case kind == number.BigInteger && !p.roundIntegers:
		fault = errBigInteger(string(number.Trim(cell)))
	default:
		fault = p.check(slot, v)
	}
	if fault != nil {
		fault.column = describeColumn(p.fields, column)
	}
	return v, fault
}

// check refuses a value that its slot cannot take.
func (p *plan) check(slot int, v float64) *problem {
	switch {
	case math.IsNaN(v) && !p.matrix:
	case math.IsNaN(v) || math.IsInf(v, 0):
		return p.errNotFinite(v)
	case slot == p.dimension && !isWeight(v):
		return problemf("the weight %v is not a whole number below 2^53 in size", v)
	}
	return nil
}

func (s *settings) errNotFinite(v float64) *problem {
	switch {
	case math.IsNaN(v):
		return problemf("a value is missing or NaN, and a matrix needs every entry")
	case s.matrix:
		return problemf("the value is infinite, or too large for float64, and a matrix needs finite entries")
	}
	return problemf("the value is infinite, or too large for float64; remove it, or give --missing=%v to count it as missing", v)
}

func errText(cell []byte, mark byte) *problem {
	other, name := byte(','), "comma"
	if mark == ',' {
		other, name = '.', "point"
	}
	if _, kind := number.Parse(cell, other); kind >= number.Finite {
		return problemf("%s has a decimal %s, unlike the numbers expected here; correct it or, if the whole file is written so, give --decimal %s", quote(cell), name, name)
	}
	if isAccountingNegative(cell) {
		return problemf("%s may be a negative number in an accountant's style; write it with a leading minus, or leave the column out with --columns", quote(cell))
	}
	if isComplex(cell) {
		return problemf("%s: %s", quote(cell), complexText)
	}
	return problemf("%s is not a number; correct it, name it with --missing, or leave the column out with --columns", quote(cell))
}

// isAccountingNegative recognises (1.5) and 1.5-.
func isAccountingNegative(cell []byte) bool {
	cell = number.Trim(cell)
	switch n := len(cell); {
	case n > 2 && cell[0] == '(' && cell[n-1] == ')':
		cell = cell[1 : n-1]
	case n > 1 && cell[n-1] == '-':
		cell = cell[:n-1]
	default:
		return false
	}
	_, withPoint := number.Parse(cell, '.')
	_, withComma := number.Parse(cell, ',')
	return withPoint == number.Finite || withComma == number.Finite
}

// isComplex recognises 1+2i, and (1+2j) as NumPy writes it.
func isComplex(cell []byte) bool {
	cell = number.Trim(cell)
	if n := len(cell); n > 2 && cell[0] == '(' && cell[n-1] == ')' {
		cell = cell[1 : n-1]
	}
	n := len(cell) - 1
	if n < 3 || n > 64 || cell[n] != 'i' && cell[n] != 'j' {
		return false
	}
	for i, c := range cell {
		if c == '+' || c == '-' {
			_, re := number.Parse(cell[:i], '.')
			_, im := number.Parse(cell[i:n], '.')
			if re == number.Finite && im == number.Finite {
				return true
			}
		}
	}
	return false
}

func errBigInteger(digits string) *problem {
	return problemf("float64 cannot hold the integer %s exactly; give --big-integers round, or leave the column out with --columns", quote(digits))
}

func errLateNumber(cell []byte) *problem {
	return problemf("the column is empty at the top of the file and was left out, but here it holds %s; say which columns to read with --columns", quote(cell))
}

// sink gathers one worker's rows into batches.
type sink struct {
	*plan
	deliver func(Batch) error
	stats   Stats
	values  []float64 // whole rows, weights included
	weights []int64
}

// space returns room for the next rows, at least one. They count once kept.
func (s *sink) space() []float64 {
	if s.values == nil {
		s.values = make([]float64, 0, max(batchValues/len(s.sources), 1)*len(s.sources))
	}
	return s.values[len(s.values):cap(s.values)]
}

// keep adds the first n values of space, which are finite.
func (s *sink) keep(n int) error {
	s.values = s.values[:len(s.values)+n]
	if len(s.values) < cap(s.values) {
		return nil
	}
	return s.flush()
}

// keepUnlessMissing adds the first row of space, or counts it as skipped.
func (s *sink) keepUnlessMissing() error {
	if slices.ContainsFunc(s.space()[:len(s.sources)], math.IsNaN) {
		s.stats.Skipped++
		return nil
	}
	return s.keep(len(s.sources))
}

func (s *sink) flush() error {
	values := s.values
	s.values = s.values[:0]
	return s.send(values)
}

// send delivers whole rows, which it may overwrite.
func (s *sink) send(values []float64) error {
	rows := len(values) / len(s.sources)
	if rows == 0 {
		return nil
	}
	s.stats.Rows += int64(rows)
	if !s.weighted() {
		return s.deliver(Batch{Values: values})
	}
	d := s.dimension
	s.weights = s.weights[:0]
	for i := range rows {
		row := values[i*(d+1):][:d+1]
		s.weights = append(s.weights, int64(row[d]))
		copy(values[i*d:], row[:d])
	}
	return s.deliver(Batch{Values: values[:rows*d], Weights: s.weights})
}
