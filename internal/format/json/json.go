// Package json teaches package table to read JSON Lines and JSON arrays.
package json

import (
	"bytes"
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/sketchproof/sketchproof/internal/format/csv"
	"github.com/sketchproof/sketchproof/internal/format/number"
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
)

const jsonAdvice = `save one record for each row, as pandas does with to_json(orient="records")`

func init() { table.Register(table.Format{Name: "json", Detect: isJSON, Open: openJSON}) }

// isJSON looks past comments: JSON has none, but deserves an error that says it is JSON.
func isJSON(head []byte, _ string) bool {
	if head = table.AfterComments(bytes.TrimPrefix(head, []byte{recordSeparator})); len(head) < 2 {
		return false
	}
	start, next := bytes.ToLower(head[:min(len(head), 5)]), bytes.TrimSpace(head[1:])[0]
	return head[0] == '{' && (next == '"' || next == '}') || table.StartsWith(start, "[null") || table.StartsWith(start, "[nan") ||
		head[0] == '[' && strings.IndexByte(`[]{"-0123456789`, next) >= 0
}

// jsonSample gathers the columns of the records in the head of a file.
type jsonSample struct {
	*jsonFile
	walker
	paths   []string
	counts  []table.Census
	preview []map[int]string
	records int
	header  []string
	notes   []string
	flat    bool // some position has no altitude
	start   int  // of the rows
}

func openJSON(in *table.Input, s *table.Settings) (*table.Contents, error) {
	return openRecords(in, s, false)
}

func openRecords(in *table.Input, s *table.Settings, geo bool) (*table.Contents, error) {
	for size := table.LongHeadBytes / 4; ; size *= 2 {
		if err := in.Peek(min(size, s.MaxLine+2)); err != nil {
			return nil, err
		}
		m := &jsonSample{jsonFile: &jsonFile{in: in, Settings: s, geo: geo, index: map[string]int{}}, walker: walker{text: in.Head}}
		fault := m.walk()
		if !in.Ended && (fault == nil || m.ended) {
			if m.records < 2 && len(in.Head) <= s.MaxLine {
				continue
			}
			if fault = nil; m.records == 0 {
				return nil, table.Problemf("the first JSON record is longer than the limit of %d MiB; %s", s.MaxLine>>20, jsonAdvice).Because(usage.OverLimit)
			}
		}
		if fault != nil {
			return nil, fault.AtLine(m.line())
		}
		return m.describe()
	}
}

// walk reads the records of the head.
func (m *jsonSample) walk() *table.Problem {
	if m.inArray = m.startsArray(); m.geo {
		m.enterCollection()
	}
	if m.inArray {
		m.at++
	}
	m.start = m.at
	m.opening = m.peek()
	if m.opening != '{' && m.opening != '[' {
		m.opening = 0
	}
	if m.opening == '[' && !m.geo {
		if fault := m.takeHeader(); fault != nil {
			return fault
		}
	}
	if !m.in.Ended {
		// A record that is cut short would show keys and values that are not there.
		m.text = m.text[:m.at+wholeJSON(m.text[m.at:], m.inArray)]
	}
	read := m.record
	if m.visit = m.count; m.geo {
		read = m.countFeature
	}
	return m.eachRecord(&m.walker, m.in.Ended, func() *table.Problem {
		if m.records < table.PreviewRows {
			m.preview = append(m.preview, map[int]string{})
		}
		fault := read()
		if m.records++; m.records == 1 && m.header == nil {
			m.width = m.elements
		}
		return fault
	})
}

// startsArray tells one array that holds the records from JSON Lines of arrays.
func (m *jsonSample) startsArray() bool {
	if m.peek() != '[' {
		return false
	}
	rest := walker{text: m.text, at: m.at, visit: func(_, _ []byte) *table.Problem { return nil }}
	return rest.record() != nil || rest.peek() != '['
}

// takeHeader takes a first row of strings as the names, and judges one with numbers as in delimited text.
func (m *jsonSample) takeHeader() *table.Problem {
	const mostRows = 128
	var rows [][][]byte
	var cells [][]byte
	w := walker{text: m.text, at: m.at, visit: func(_, value []byte) *table.Problem {
		if cells = append(cells, value); len(cells) > m.MaxColumns {
			return m.ErrManyColumns()
		}
		return nil
	}}
	var second int
	for len(rows) < mostRows && w.peek() == '[' && w.record() == nil && !w.nested && cells != nil {
		if w.peek() == ',' && m.inArray {
			w.at++
		}
		rows, cells, second = append(rows, cells), nil, cmp.Or(second, w.at)
	}
	if rows == nil || m.Header == "no" {
		return nil
	}
	if slices.ContainsFunc(rows[0], func(cell []byte) bool { _, kind := m.Parse(cell, '.'); return kind != number.Text }) {
		isHeader, notes, fault := csv.HasHeader(m.Settings, m.text, rows)
		if m.notes = notes; !isHeader {
			return fault
		}
	}
	for _, cell := range rows[0] {
		m.header = append(m.header, m.DecodeText(cell))
	}
	m.width, m.at, m.start = len(m.header), second, second
	return nil
}

func (m *jsonSample) count(path, value []byte) *table.Problem {
	column, ok := m.index[string(path)]
	if !ok {
		if len(m.paths) == m.MaxColumns {
			return table.Problemf("the records have more than the limit of %d different keys; %s", m.MaxColumns, jsonAdvice).Because(usage.OverLimit)
		}
		column = m.addColumn(string(path))
	}
	_, kind := m.Parse(value, m.decimalMark())
	if _, other := m.Parse(value, '.'+','-m.decimalMark()); kind == number.Text {
		kind = other
	}
	m.counts[column].Add(value, kind)
	if m.records < table.PreviewRows {
		m.preview[m.records][column] = m.DecodeText(value)
	}
	return nil
}

func (m *jsonSample) addColumn(path string) int {
	m.index[path] = len(m.paths)
	m.paths = append(m.paths, path)
	m.counts = append(m.counts, table.Census{})
	return len(m.paths) - 1
}

func (m *jsonSample) name(column int) string {
	path := m.DecodeText([]byte(m.paths[column]))
	if m.opening == '{' {
		return path
	}
	switch position, err := strconv.Atoi(path); {
	case err != nil:
		return table.PositionPrefix + path
	case position >= 1 && position <= len(m.header):
		return m.header[position-1]
	}
	return ""
}

func (m *jsonSample) describe() (*table.Contents, error) {
	switch {
	case m.records == 0:
		return nil, table.NoRows("the file has no rows")
	case m.records == 1 && m.nested && !m.geo && !m.inArray && m.opening == '{' && !m.isLoneRecord():
		return nil, table.Problemf("the JSON is one object that wraps its data; %s", jsonAdvice)
	}
	c := &table.Contents{Rows: -1, Read: m.read, Notes: m.notes}
	if m.opening == 0 {
		c.Notes = append(c.Notes, "read the flat JSON array as one column; write [[…]] for one row")
	}
	m.addLateColumns()
	for i := range m.paths {
		c.Fields = append(c.Fields, m.counts[i].Field(m.name(i), m.Settings))
	}
	if m.geo {
		m.chooseCoordinates(c.Fields)
	}
	for _, row := range m.preview[:min(len(m.preview), m.records)] {
		cells := make([]string, len(c.Fields))
		for column, text := range row {
			cells[column] = text
		}
		c.Preview = append(c.Preview, cells)
	}
	m.linesBefore = table.CountLines(m.in.Head[:m.start])
	m.in.Discard(m.start)
	return c, nil
}

// isLoneRecord reports whether the user named the columns of a single nested
// record one by one, and so knows that it is one row.
func (m *jsonSample) isLoneRecord() bool {
	return len(m.Columns) > 0 && !slices.ContainsFunc(m.Columns, func(want string) bool { return !slices.Contains(m.paths, want) })
}

// addLateColumns allows for chosen keys that first occur beyond the head.
func (m *jsonSample) addLateColumns() {
	if m.in.Ended || m.opening != '{' {
		return
	}
	fields := make([]table.Field, len(m.paths))
	for i := range fields {
		fields[i].Name = m.name(i)
	}
	finder := table.NewColumnFinder(fields)
	for _, want := range slices.Concat([]string{m.Weight}, m.Columns, m.SideNames()) {
		want = strings.TrimSpace(want)
		_, known := m.index[want]
		if found, err := finder.Find(want); want != "" && !known && found == nil && err == nil && (want != m.Weight || !m.OptionalWeight) {
			m.late = append(m.late, lateColumn{m.addColumn(want), finder.ErrUnknown(want)})
		}
	}
}
