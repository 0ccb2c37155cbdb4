package json

import (
	"bytes"
	"context"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/format/number"
	"github.com/sketchproof/sketchproof/internal/format/table"
)

// jsonFile reads the records of JSON Lines or of a JSON array, which start at
// the head of in.
type jsonFile struct {
	*table.Settings
	in           *table.Input
	inArray      bool
	geo, wrapped bool           // the records are features; their array is a member of a collection
	opening      byte           // of each record: '{', '[', or 0 for a bare value
	width        int            // of a record that is an array
	index        map[string]int // the column of each path
	late         []lateColumn
	linesBefore  int64
}

// lateColumn was asked for but is not in the head. It is unknown if it never occurs.
type lateColumn struct {
	column  int
	unknown *table.Problem
}

func (f *jsonFile) decimalMark() byte {
	if f.Mark == 0 {
		return '.'
	}
	return f.Mark
}

// eachRecord calls read at the start of each record, and checks what lies between them.
func (f *jsonFile) eachRecord(w *walker, last bool, read func() *table.Problem) *table.Problem {
	for !w.atEnd() && (!f.inArray || w.peek() != ']') {
		c := w.peek()
		if c != f.opening && (f.opening != 0 || c == '{' || c == '[' || !f.inArray) {
			return w.expected("a record: all objects, or all arrays")
		}
		if fault := read(); fault != nil {
			return fault
		}
		if f.inArray && w.peek() != ']' {
			if w.peek() != ',' {
				return w.expected("a comma or ]")
			}
			w.at++
		}
	}
	if !f.inArray || !last && w.atEnd() {
		return nil
	}
	if w.peek() != ']' {
		return w.expected("the closing ]")
	}
	if w.at++; f.wrapped {
		return leaveCollection(*w)
	}
	if !w.atEnd() {
		return w.expected("nothing after the closing ]")
	}
	return nil
}

func (f *jsonFile) read(ctx context.Context, j *table.Job) ([]string, error) {
	if j.Parts > 1 && (f.inArray || f.late != nil) {
		return nil, table.ErrNotSplittable
	}
	r, err := f.in.Part(j)
	if err != nil {
		return nil, err
	}
	chunks := &table.Chunker{Reader: r, Limits: f.Limits, Job: j, Cut: func(text []byte) int { return wholeJSON(text, f.inArray) }}
	var parsers []*recordParser
	var parse []table.ChunkParser
	for _, s := range j.Sinks {
		p := &recordParser{jsonFile: f, out: s, lastSeen: make([]int64, len(j.Fields)), properties: make([]float64, len(j.Sources))}
		if p.visit = p.store; j.Picks {
			p.visit = p.storePicked
		}
		p.walker.visit = p.visit
		parsers, parse = append(parsers, p), append(parse, p.parseChunk)
	}
	if err := chunks.Run(ctx, f.linesBefore, parse...); err != nil {
		return nil, err
	}
	for _, late := range f.late {
		if !slices.ContainsFunc(parsers, func(p *recordParser) bool { return p.lastSeen[late.column] > 0 }) {
			return nil, late.unknown
		}
	}
	return nil, nil
}

// recordParser turns chunks into one worker's rows.
type recordParser struct {
	*jsonFile
	walker   walker
	visit    func(path, value []byte) *table.Problem
	deferred *table.Problem // counts only if the row is admitted
	out      *table.Sink
	row      []float64
	records  int64
	lastSeen []int64 // for each column, the last record that had it

	feature    feature
	properties []float64 // a row without its coordinates
}

func (p *recordParser) parseChunk(text []byte, last bool) (lines int64, err error) {
	w := &p.walker
	w.text, w.at = text, 0
	counted := 0
	p.out.Line = 1
	fault := p.eachRecord(w, last, func() (fault *table.Problem) {
		if p.out.Places {
			p.out.Line, counted = p.out.Line+table.CountLines(text[counted:w.at]), w.at
		}
		if p.geo {
			fault, err = p.readFeature()
		} else if fault = p.readRow(); fault == nil {
			fault, err = p.keep()
		}
		if err != nil {
			return &table.Problem{} // only stops the walk
		}
		return fault
	})
	switch {
	case err != nil:
		return 0, err
	case fault != nil:
		return 0, fault.AtLine(w.line())
	}
	return table.CountLines(text), p.out.Flush()
}

func (p *recordParser) startRow(row []float64) {
	p.records, p.row = p.records+1, row
	for i := range row {
		row[i] = math.NaN()
	}
	for side := range p.out.Sides {
		p.out.SetSide(side, nil, '.')
	}
	p.deferred = nil
}

func (p *recordParser) readRow() *table.Problem {
	p.startRow(p.out.Space()[:len(p.out.Sources)])
	if fault := p.walker.record(); fault != nil {
		return fault
	}
	if n := p.walker.elements; p.opening == '[' && (n > p.width || n < p.width && !p.PadShortRows) {
		return table.Problemf("the row has %s, and the first has %d; if the absent ones are the last, give `short-rows=missing`", table.Plural(n, "value"), p.width)
	}
	if p.Matrix && slices.ContainsFunc(p.row, math.IsNaN) {
		return p.ErrNotFinite(math.NaN())
	}
	return nil
}

func (p *recordParser) store(path, value []byte) *table.Problem {
	column, known := p.index[string(path)]
	if !known {
		return p.checkNewKey(path, value)
	}
	slot := p.out.Slots[column]
	if slot == table.Ignored {
		return nil
	}
	if p.lastSeen[column] == p.records {
		return table.Problemf("the record has the key %s twice", table.Quote(path))
	}
	p.lastSeen[column] = p.records
	mark := byte('.')
	if w := &p.walker; w.text[w.at-1] == '"' {
		// Only a string can hold a number in a local style.
		if mark = p.decimalMark(); p.Mark == 0 && slot >= 0 && bytes.IndexByte(value, ',') >= 0 {
			return table.Ambiguousf("the key %s holds %s, with a comma; give `decimal=point` if it groups thousands, or `decimal=comma`", table.Quote(path), table.Quote(value))
		}
	}
	v, fault := p.out.Value(column, value, mark)
	if slot >= 0 {
		p.row[slot] = v
	}
	return fault
}

// checkNewKey refuses a number that the choice of columns did not foresee.
func (p *recordParser) checkNewKey(path, value []byte) *table.Problem {
	if _, kind := p.Parse(value, '.'); kind < number.Finite || p.opening == '[' && bytes.IndexByte(path, '.') < 0 {
		return nil // an array that is too long is reported as such
	}
	if string(path) == p.Weight {
		return table.Problemf("the `weight` key %s is absent from the first records; give it in every record", table.Quote(path))
	}
	if len(p.Columns) == 0 && !p.geo {
		return table.Ambiguousf("the key %s is absent from the first records and was left out, but here it holds %s; say which columns to read with `columns`", table.Quote(path), table.Quote(value))
	}
	for _, want := range p.Columns {
		if len(path) > len(want) && path[len(want)] == '.' && string(path[:len(want)]) == want {
			return table.Ambiguousf("%s has more members here than in the first records; name the members to read with `columns`", table.Quote(want))
		}
	}
	return nil
}
