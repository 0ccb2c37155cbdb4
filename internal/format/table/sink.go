package table

import (
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/format/number"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// A column's slot is its place in a row, or one of these.
const (
	Ignored = -1
	// Watched columns were left out for being empty in the head of the file.
	// A number in one shows that the default choice was wrong.
	Watched = -2
)

// BatchValues keeps a batch in the processor's cache while its receiver works on it.
const BatchValues = 8192

// Plan says where each column of a file goes. A row has dimension values, and
// then its weight if there is one.
type Plan struct {
	*Settings
	Fields    []Field
	Sources   []int // the column of each slot
	Slots     []int // the slot of each column
	dimension int
	picking
}

// NewPlan reads the chosen fields, and the weight unless it is -1.
func NewPlan(s *Settings, fields []Field, chosen []int, weight int) *Plan {
	p := &Plan{Settings: s, Fields: fields, Sources: chosen, dimension: len(chosen), Slots: make([]int, len(fields))}
	if weight >= 0 {
		p.Sources = append(p.Sources, weight)
	}
	for i, f := range fields {
		p.Slots[i] = Ignored
		if f.Kind == EmptyField && len(s.Columns) == 0 {
			p.Slots[i] = Watched
		}
	}
	for slot, i := range p.Sources {
		p.Slots[i] = slot
	}
	return p
}

// Weighted reports whether a row ends in a weight.
func (p *Plan) Weighted() bool { return len(p.Sources) > p.dimension }

// IsWeight reports whether v can be a multiplicity.
func IsWeight(v float64) bool { return v == math.Trunc(v) && math.Abs(v) < 1<<53 }

// Value reads the cell of a chosen or watched column. A missing value is NaN.
func (p *Plan) Value(column int, cell []byte, mark byte) (float64, *Problem) {
	v, kind := p.Parse(cell, mark)
	var fault *Problem
	switch slot := p.Slots[column]; {
	case slot == Watched:
		if kind >= number.Finite {
			fault = errLateNumber(cell)
		}
	case kind == number.Text:
		fault = ErrText(cell, mark)
	case kind == number.BigInteger && !p.RoundIntegers:
		fault = ErrBigInteger(string(number.Trim(cell)))
	default:
		fault = p.check(slot, v)
	}
	if fault != nil {
		fault.Column = DescribeColumn(p.Fields, column)
	}
	return v, fault
}

// check refuses a value that its slot cannot take.
func (p *Plan) check(slot int, v float64) *Problem {
	switch {
	case math.IsNaN(v) && !p.Matrix:
	case math.IsNaN(v) || math.IsInf(v, 0):
		return p.ErrNotFinite(v)
	case slot == p.dimension && !IsWeight(v):
		return Problemf("the weight %v is not a whole number below 2^53 in size", v).Because(usage.BadData)
	}
	return nil
}

// ErrNotFinite refuses NaN or an infinity.
func (s *Settings) ErrNotFinite(v float64) *Problem {
	switch {
	case math.IsNaN(v):
		return Problemf("a value is missing or NaN, and a matrix needs every entry")
	case s.Matrix:
		return Problemf("the value is infinite, or too large for float64, and a matrix needs finite entries")
	}
	return Problemf("the value is infinite, or too large for float64; remove it, or give `missing=%v` to count it as missing", v)
}

// ErrText refuses a cell that is no number with the given decimal mark.
func ErrText(cell []byte, mark byte) *Problem {
	other, name := byte(','), "comma"
	if mark == ',' {
		other, name = '.', "point"
	}
	if _, kind := number.Parse(cell, other); kind >= number.Finite {
		return Problemf("%s has a decimal %s, unlike the numbers expected here; correct it or, if the whole file is written so, give `decimal=%s`", Quote(cell), name, name)
	}
	if IsAccountingNegative(cell) {
		return Problemf("%s may be a negative number in an accountant's style; write it with a leading minus, or leave the column out with `columns`", Quote(cell))
	}
	if IsComplex(cell) {
		return Problemf("%s: %s", Quote(cell), ComplexText)
	}
	return Problemf("%s is not a number; correct it, name it with `missing`, or leave the column out with `columns`", Quote(cell))
}

// IsAccountingNegative recognises (1.5) and 1.5-.
func IsAccountingNegative(cell []byte) bool {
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

// IsComplex recognises 1+2i, and (1+2j) as NumPy writes it.
func IsComplex(cell []byte) bool {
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

// ErrBigInteger refuses an integer that float64 cannot hold.
func ErrBigInteger(digits string) *Problem {
	p := Problemf("float64 cannot hold the integer %s exactly; give `big-integers=round`, or leave the column out with `columns`", Quote(digits))
	p.digits = digits
	return p
}

func errLateNumber(cell []byte) *Problem {
	return Ambiguousf("the column is empty at the top of the file and was left out, but here it holds %s; say which columns to read with `columns`", Quote(cell))
}

// Sink gathers one worker's rows into batches.
type Sink struct {
	*Plan
	deliver func(Batch) error
	stats   Stats
	values  []float64 // whole rows, weights included
	weights []int64
	tracking
}

// Space returns room for the next rows, at least one. They count once kept.
func (s *Sink) Space() []float64 {
	if s.values == nil {
		s.values = make([]float64, 0, max(BatchValues/len(s.Sources), 1)*len(s.Sources))
	}
	return s.values[len(s.values):cap(s.values)]
}

// Keep adds the first n values of space, which are finite.
func (s *Sink) Keep(n int) error {
	s.values = s.values[:len(s.values)+n]
	if s.tracks {
		return s.track(n / len(s.Sources))
	}
	if len(s.values) < cap(s.values) {
		return nil
	}
	return s.Flush()
}

// KeepUnlessMissing adds the first row of space, or counts it as skipped.
func (s *Sink) KeepUnlessMissing() error {
	if slices.ContainsFunc(s.Space()[:len(s.Sources)], math.IsNaN) {
		s.stats.Skipped++
		s.row++
		return nil
	}
	return s.Keep(len(s.Sources))
}

// Flush delivers the rows kept so far. Tracked ones wait for the end of their chunk.
func (s *Sink) Flush() error {
	if s.tracks {
		return nil
	}
	return s.release()
}

// send delivers whole rows, which it may overwrite.
func (s *Sink) send(values []float64) error {
	rows := len(values) / len(s.Sources)
	if rows == 0 {
		return nil
	}
	s.stats.Rows += int64(rows)
	if !s.Weighted() {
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
