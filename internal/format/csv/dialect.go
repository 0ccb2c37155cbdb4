package csv

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/sketchproof/sketchproof/internal/format/number"
	"github.com/sketchproof/sketchproof/internal/format/table"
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
	joinedNames   bool // a row without numbers has a cell that holds a comma
}

func measureFit(s *table.Settings, delimiter byte, text []byte) fit {
	f := fit{delimiter: delimiter}
	if bytes.IndexByte(text, delimiter) < 0 {
		return f
	}
	m := newSample(newSplitter(s, delimiter), text, delimiterRows)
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
		} else if slices.ContainsFunc(r.cells, func(cell []byte) bool { return bytes.IndexByte(cell, ',') >= 0 }) {
			f.joinedNames = true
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
func chooseDelimiter(s *table.Settings, given byte, text []byte) (byte, *table.Problem) {
	if given != 0 {
		return given, nil
	}
	best := fit{delimiter: ','}
	candidates := []byte("\t;|,")
	if s.Mark == ',' && bytes.IndexByte(text, '"') < 0 {
		best.delimiter, candidates = ';', candidates[:3]
	}
	if !slices.ContainsFunc([]byte("\t;| "), func(c byte) bool { return bytes.IndexByte(text, c) >= 0 }) {
		return best.delimiter, nil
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
	case 2*best.rows <= spaces.rows, best.delimiter == '\t' && spaces.texts == 0:
		return ' ', nil
	case best.delimiter == '\t' || spaces.joined > 0 || spaces.joinedNames && spaces.rows == best.rows:
	case spaces.texts > 0 && spaces.rows == best.rows:
		// "Apollo 11,5" holds either 5 or 11.5.
		return 0, table.Ambiguousf("the rows split evenly at commas and also at spaces; give `delimiter=comma`, or `delimiter=space` if the commas belong to the numbers")
	default:
		return ' ', nil
	}
	return best.delimiter, nil
}

// markVotes counts the cells that only one decimal mark can explain.
type markVotes struct {
	point, comma int
	// The first cells such as 1.234 and 1,234, which both marks explain.
	withPoint, withComma doubtfulCell
}

type doubtfulCell struct {
	text   []byte
	column string
}

// needsMore reports whether a longer head might settle a mark that matters.
func (v *markVotes) needsMore(delimiter byte) bool {
	return v.point+v.comma == 0 && (delimiter == ';' || v.withComma.text != nil)
}

func (m *sample) countMarks(fields []table.Field, body []sampleRow) *markVotes {
	const enoughVotes = 1024
	v := &markVotes{}
	for i := range body {
		r := &body[i]
		for column, cell := range r.cells[:min(len(r.cells), len(fields))] {
			if v.point+v.comma == enoughVotes {
				return v
			}
			if fields[column].Kind != table.NumberField || r.kinds[column] < number.Finite {
				continue
			}
			asPoint, pointKind := m.Parse(cell, '.')
			asComma, commaKind := m.Parse(cell, ',')
			doubt := &v.withPoint
			switch {
			case commaKind == number.Text && pointKind == number.Text:
			case commaKind == number.Text:
				v.point++
			case pointKind == number.Text:
				v.comma++
			case asPoint == asComma:
			case bytes.IndexByte(cell, ',') >= 0:
				doubt = &v.withComma
				fallthrough
			default:
				if doubt.text == nil {
					*doubt = doubtfulCell{cell, table.DescribeColumn(fields, column)}
				}
			}
		}
	}
	return v
}

// settleDecimal sets the decimal mark from the votes, unless the user chose it.
func (d *delimited) settleDecimal(v *markVotes) (notes []string) {
	if d.decimal = d.Mark; d.Mark != 0 {
		return nil
	}
	d.decimal, d.unsettled = '.', v.point+v.comma == 0
	doubtful, other := v.withComma, "comma"
	switch {
	case v.comma > v.point:
		d.decimal = ','
		doubtful, other = v.withPoint, "point"
	case d.unsettled && (d.separator == ',' || d.separator == ';'):
		return nil // nothing is assumed: checkDoubt refuses
	case d.unsettled:
		doubtful = v.withPoint
	}
	if doubtful.text == nil {
		return nil
	}
	value, _ := d.Parse(doubtful.text, d.decimal)
	return []string{fmt.Sprintf("read %s in %s as %v; `decimal=%s` reads it otherwise", table.Quote(doubtful.text), doubtful.column, value, other)}
}

// doubtsPoints reports whether 1.234 is as doubtful as 1,234. Semicolons are
// the delimiter of the countries that write it for 1234.
func (d *delimited) doubtsPoints() bool { return d.unsettled && d.separator == ';' }

// checkDoubt refuses a cell that the two marks read differently, when the head
// of the file did not show which it uses.
func (d *delimited) checkDoubt(cell []byte) *table.Problem {
	if !d.unsettled || bytes.IndexByte(cell, ',') < 0 && !d.doubtsPoints() {
		return nil
	}
	asPoint, pointKind := d.Parse(cell, '.')
	asComma, commaKind := d.Parse(cell, ',')
	if pointKind != number.Finite || commaKind != number.Finite || asPoint == asComma {
		return nil
	}
	return table.Ambiguousf("%s is ambiguous; give `decimal=point` to read it as %v, or `decimal=comma` to read it as %v", table.Quote(cell), asPoint, asComma)
}
