package table

import (
	"bytes"
	"fmt"

	"github.com/sketchproof/sketchproof/internal/shared/table/number"
)

// delimiterRows is how many rows each candidate delimiter is tried on.
const delimiterRows = 128

// fit measures how well a delimiter splits the rows that have the usual width.
type fit struct {
	delimiter   byte
	rows        int // with the usual width, if that is more than one cell
	numberBytes int
	// texts counts text cells beside numbers, and joined those among them that
	// hold another delimiter.
	texts, joined int
}

func measureFit(s *settings, delimiter byte, text []byte) fit {
	f := fit{delimiter: delimiter}
	if bytes.IndexByte(text, delimiter) < 0 {
		return f
	}
	m := newSample(splitter{s, delimiter}, text, delimiterRows)
	if m.stopped != nil && len(m.rows) == 0 {
		f.rows = 1 // so that the fault is reported
	}
	for i := range m.rows {
		r := &m.rows[i]
		if len(r.cells) != m.width || m.width < 2 {
			continue
		}
		f.rows++
		if r.hasNumber() {
			f.addCells(r)
		}
	}
	return f
}

func (f *fit) addCells(r *sampleRow) {
	for i, cell := range r.cells {
		cell = number.Trim(cell)
		switch {
		case r.kinds[i] == number.Text:
			f.texts++
			if bytes.ContainsAny(cell, ",;|") {
				f.joined++
			}
		// "12,345 678,901" is more likely two numbers than three.
		case r.kinds[i] >= number.Finite && (f.delimiter != ',' || bytes.IndexByte(cell, ' ') < 0):
			f.numberBytes += len(cell)
		}
	}
}

// chooseDelimiter picks the delimiter that makes most of the text into numbers.
func chooseDelimiter(s *settings, given byte, text []byte) byte {
	if given != 0 {
		return given
	}
	best := fit{delimiter: ','}
	candidates := []byte("\t;|,")
	if s.mark == ',' && bytes.IndexByte(text, '"') < 0 {
		best.delimiter, candidates = ';', candidates[:3]
	}
	for _, delimiter := range candidates {
		f := measureFit(s, delimiter, text)
		if f.numberBytes > best.numberBytes || f.numberBytes == best.numberBytes && f.rows > best.rows {
			best = f
		}
	}
	// Spaces also occur inside cells, so they need a clearer case.
	spaces := measureFit(s, ' ', text)
	switch {
	case spaces.numberBytes <= best.numberBytes || spaces.rows < best.rows:
	case 2*best.rows <= spaces.rows,
		best.delimiter == '\t' && spaces.texts == 0,
		best.delimiter != '\t' && spaces.joined == 0:
		return ' '
	}
	return best.delimiter
}

// markVotes counts the cells that only one decimal mark can explain.
type markVotes struct {
	point, comma int
	// The first cells such as 1.234 and 1,234, which both marks explain.
	withPoint, withComma doubtfulCell
}

type doubtfulCell struct {
	text   []byte
	row    *sampleRow
	column string
}

func (v *markVotes) unsettled(delimiter byte) bool {
	return v.point+v.comma == 0 && (delimiter == ';' || v.withComma.row != nil)
}

func (m *sample) countMarks(fields []Field, body []sampleRow) *markVotes {
	v := &markVotes{}
	for i := range body {
		r := &body[i]
		for column, cell := range r.cells[:min(len(r.cells), len(fields))] {
			if fields[column].Kind != NumberField || r.kinds[column] < number.Finite {
				continue
			}
			asPoint, pointKind := m.parse(cell, '.')
			asComma, commaKind := m.parse(cell, ',')
			doubt := &v.withPoint
			switch {
			case commaKind == number.Text:
				v.point++
			case pointKind == number.Text:
				v.comma++
			case asPoint == asComma:
			case bytes.IndexByte(cell, ',') >= 0:
				doubt = &v.withComma
				fallthrough
			default:
				if doubt.row == nil {
					*doubt = doubtfulCell{cell, r, describeColumn(fields, column)}
				}
			}
		}
	}
	return v
}

// settleDecimal sets the decimal mark, unless the user did.
func (m *sample) settleDecimal(v *markVotes) (notes []string, fault *problem) {
	if m.decimal != 0 {
		return nil, nil
	}
	m.decimal = '.'
	grouped, other := v.withComma, "comma"
	switch {
	case v.comma > v.point:
		m.decimal = ','
		grouped, other = v.withPoint, "point"
	case v.point > 0:
	case v.withComma.row != nil:
		return nil, m.errDoubtful(v.withComma)
	case v.withPoint.row != nil && m.separator == ';':
		// Semicolons are the delimiter of the countries that write 1.234 for 1234.
		return nil, m.errDoubtful(v.withPoint)
	case v.withPoint.row != nil && m.separator != ',':
		grouped = v.withPoint
	}
	if grouped.row != nil {
		value, _ := m.parse(grouped.text, m.decimal)
		notes = append(notes, fmt.Sprintf("read %s in %s as %v; --decimal %s reads it otherwise", quote(grouped.text), grouped.column, value, other))
	}
	return notes, nil
}

func (m *sample) errDoubtful(cell doubtfulCell) *problem {
	asPoint, _ := m.parse(cell.text, '.')
	asComma, _ := m.parse(cell.text, ',')
	fault := problemf("%s is ambiguous; give --decimal point to read it as %v, or --decimal comma to read it as %v", quote(cell.text), asPoint, asComma)
	fault.column = cell.column
	return fault.atLine(m.lineOf(cell.row))
}
