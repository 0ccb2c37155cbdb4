package table

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sketchproof/sketchproof/internal/format/number"
)

const jsonAdvice = `save one record for each row, as pandas does with to_json(orient="records")`

// jsonSample gathers the columns of the records in the head of a file.
type jsonSample struct {
	*jsonFile
	walker
	paths   []string
	counts  []census
	preview []map[int]string
	records int
	header  []string
	start   int // of the rows
}

func openJSON(in *input, s *settings) (*contents, error) {
	for size := longHeadBytes / 4; ; size *= 2 {
		if err := in.peek(min(size, s.line+2)); err != nil {
			return nil, err
		}
		m := &jsonSample{jsonFile: &jsonFile{in: in, settings: s, index: map[string]int{}}, walker: walker{text: in.head}}
		fault := m.walk()
		if !in.ended && (fault == nil || m.ended) {
			if m.records < 2 && len(in.head) <= s.line {
				continue
			}
			if fault = nil; m.records == 0 {
				return nil, problemf("the first JSON record is longer than the limit of %d MiB; %s", s.line>>20, jsonAdvice)
			}
		}
		if fault != nil {
			return nil, fault.atLine(m.line())
		}
		return m.describe()
	}
}

// walk reads the records of the head.
func (m *jsonSample) walk() *problem {
	m.inArray = m.startsArray()
	if m.inArray {
		m.at++
	}
	m.start = m.at
	m.opening = m.peek()
	if m.opening != '{' && m.opening != '[' {
		m.opening = 0
	}
	if m.opening == '[' {
		m.takeHeader()
	}
	if !m.in.ended {
		// A record that is cut short would show keys and values that are not there.
		m.text = m.text[:m.at+wholeJSON(m.text[m.at:], m.inArray)]
	}
	m.visit = m.count
	return m.eachRecord(&m.walker, m.in.ended, func() *problem {
		if m.records < previewRows {
			m.preview = append(m.preview, map[int]string{})
		}
		fault := m.record()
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
	rest := walker{text: m.text, at: m.at, visit: func(_, _ []byte) *problem { return nil }}
	return rest.record() != nil || rest.peek() != '['
}

// takeHeader takes a first row of strings as the names.
func (m *jsonSample) takeHeader() {
	var names []string
	allText := true
	first := walker{text: m.text, at: m.at, visit: func(_, value []byte) *problem {
		if len(names) == m.columns {
			return m.errManyColumns()
		}
		_, kind := m.parse(value, '.')
		allText = allText && kind == number.Text
		names = append(names, m.decodeText(value))
		return nil
	}}
	if first.record() != nil || first.nested || m.settings.header == "no" || !allText && m.settings.header != "yes" {
		return
	}
	if first.peek() == ',' && m.inArray {
		first.at++
	}
	m.header, m.width, m.at, m.start = names, len(names), first.at, first.at
}

func (m *jsonSample) count(path, value []byte) *problem {
	column, ok := m.index[string(path)]
	if !ok {
		if len(m.paths) == m.columns {
			return problemf("the records have more than the limit of %d different keys; %s", m.columns, jsonAdvice)
		}
		column = m.addColumn(string(path))
	}
	_, kind := m.parse(value, m.decimalMark())
	if _, other := m.parse(value, '.'+','-m.decimalMark()); kind == number.Text {
		kind = other
	}
	m.counts[column].add(value, kind)
	if m.records < previewRows {
		m.preview[m.records][column] = m.decodeText(value)
	}
	return nil
}

func (m *jsonSample) addColumn(path string) int {
	m.index[path] = len(m.paths)
	m.paths = append(m.paths, path)
	m.counts = append(m.counts, census{})
	return len(m.paths) - 1
}

func (m *jsonSample) name(column int) string {
	path := m.decodeText([]byte(m.paths[column]))
	if m.opening == '{' {
		return path
	}
	switch position, err := strconv.Atoi(path); {
	case err != nil:
		return positionPrefix + path
	case position >= 1 && position <= len(m.header):
		return m.header[position-1]
	}
	return ""
}

func (m *jsonSample) describe() (*contents, error) {
	switch {
	case m.records == 0:
		return nil, errNoRows("the file has no rows")
	case m.records == 1 && m.nested && !m.inArray && m.opening == '{' && !m.isLoneRecord():
		return nil, problemf("the JSON is one object that wraps its data; %s", jsonAdvice)
	}
	c := &contents{rows: -1, read: m.read}
	if m.opening == 0 {
		c.notes = append(c.notes, "read the flat JSON array as one column; write [[…]] for one row")
	}
	m.addLateColumns()
	for i := range m.paths {
		c.fields = append(c.fields, m.counts[i].field(m.name(i), m.settings))
	}
	for _, row := range m.preview[:min(len(m.preview), m.records)] {
		cells := make([]string, len(c.fields))
		for column, text := range row {
			cells[column] = text
		}
		c.preview = append(c.preview, cells)
	}
	m.linesBefore = countLines(m.in.head[:m.start])
	m.in.discard(m.start)
	return c, nil
}

// isLoneRecord reports whether the user named the columns of a single nested
// record one by one, and so knows that it is one row.
func (m *jsonSample) isLoneRecord() bool {
	return len(m.Columns) > 0 && !slices.ContainsFunc(m.Columns, func(want string) bool { return !slices.Contains(m.paths, want) })
}

// addLateColumns allows for chosen keys that first occur beyond the head.
func (m *jsonSample) addLateColumns() {
	if m.in.ended || m.opening != '{' {
		return
	}
	fields := make([]Field, len(m.paths))
	for i := range fields {
		fields[i].Name = m.name(i)
	}
	finder := newColumnFinder(fields)
	for _, want := range append([]string{m.Weight}, m.Columns...) {
		want = strings.TrimSpace(want)
		_, known := m.index[want]
		if found, err := finder.find(want); want != "" && !known && found == nil && err == nil && (want != m.Weight || !m.OptionalWeight) {
			m.late = append(m.late, lateColumn{m.addColumn(want), finder.errUnknown(want)})
		}
	}
}
