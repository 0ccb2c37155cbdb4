package xlsx

import (
	"encoding/xml"
	"errors"
	"regexp"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"
)

// maxCells bounds the rectangle of a sheet's rows that have values, and maxText their text.
const maxCells, maxText = 1 << 27, 1 << 30

// A kind is what a cell's stored value does not show.
type kind uint8

const (
	text kind = iota
	number
	date
	boolean
	uncomputed // a formula whose result was not saved
)

// A survey is a pass through a sheet, before the library reads its values.
type survey struct {
	book    *workbook
	isDate  func(style int) bool
	maxLine int

	rows   []surveyedRow // those with values
	kinds  []kind        // of their cells, each row's up to its last value
	width  int
	hidden bool // some rows or columns are
	total  int  // bytes of text

	row      surveyedRow
	rowStart int64
	shared   int // bytes of the row's shared strings
	cell     cell
	into     *[]byte // takes the text of the current element
}

type surveyedRow struct {
	number, first int  // in the sheet, and in kinds
	summary       bool // it has a formula that sums up the column above it
}

type cell struct {
	column, style      int
	storedType         string
	value, formula     []byte
	hasFormula, inline bool
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

var errOrder = errors.New("its rows or cells are out of order")

func (s *survey) visit(token xml.Token, offset int64) error {
	switch token := token.(type) {
	case xml.StartElement:
		if s.rowStart > 0 && int(offset-s.rowStart)+s.shared > s.maxLine || s.total > maxText {
			return errLimit("has more text in a row, or in all, than the limit")
		}
		return s.start(token, offset)
	case xml.CharData:
		if s.into != nil {
			*s.into = append(*s.into, token...)
		}
	case xml.EndElement:
		switch s.into = nil; token.Name.Local {
		case "c":
			return s.endCell()
		case "row":
			if s.rowStart = 0; len(s.kinds) > s.row.first {
				s.rows = append(s.rows, s.row)
			}
		}
	}
	return nil
}

func (s *survey) start(e xml.StartElement, offset int64) (err error) {
	switch e.Name.Local {
	case "row":
		number := s.row.number + 1
		if stated := attribute(e, "r"); stated != "" {
			number, err = strconv.Atoi(stated)
		}
		if number <= s.row.number || number > excelize.TotalRows || s.rowStart > 0 {
			return errOrder
		}
		s.row, s.rowStart, s.shared, s.cell.column = surveyedRow{number: number, first: len(s.kinds)}, offset, 0, 0
		fallthrough
	case "col":
		hidden, _ := strconv.ParseBool(attribute(e, "hidden"))
		s.hidden = s.hidden || hidden
	case "c":
		column := s.cell.column + 1
		if stated := attribute(e, "r"); stated != "" {
			column, _, err = excelize.CellNameToCoordinates(stated)
		}
		if column <= s.cell.column || column > excelize.MaxColumns || s.rowStart == 0 {
			return errOrder
		}
		s.cell = cell{column: column, storedType: attribute(e, "t"), value: s.cell.value[:0], formula: s.cell.formula[:0]}
		if style := attribute(e, "s"); style != "" && err == nil {
			s.cell.style, err = strconv.Atoi(style)
		}
	case "v":
		s.into = &s.cell.value
	case "f":
		s.into, s.cell.hasFormula = &s.cell.formula, true
	case "is":
		s.cell.inline = true
	}
	return err
}

func (s *survey) endCell() error {
	c, k := &s.cell, text
	switch {
	// Libraries that cannot compute a formula save nothing, or 0 and a request to compute it.
	case c.hasFormula && (len(c.value) == 0 && c.storedType != "str" && !c.inline || string(c.value) == "0" && s.book.Calculation.OnLoad):
		k = uncomputed
	case len(c.value) == 0 && !c.inline:
		return nil
	case c.storedType == "s":
		index, err := strconv.Atoi(strings.TrimSpace(string(c.value)))
		if err != nil || index < 0 || index >= len(s.book.stringBytes) {
			return errors.New("a cell refers to a string that it lacks")
		}
		s.shared, s.total = s.shared+s.book.stringBytes[index], s.total+s.book.stringBytes[index]
	case c.storedType == "b":
		k = boolean
	case c.storedType != "" && c.storedType != "n":
	case s.isDate(c.style):
		k = date
	default:
		k = number
	}
	gap := s.row.first + c.column - 1 - len(s.kinds)
	if s.width = max(s.width, c.column); gap < 0 || (len(s.rows)+1)*s.width > maxCells {
		return errLimit("has a sheet whose rows times its columns are over the limit of 134,217,728")
	}
	s.kinds = append(append(s.kinds, make([]kind, gap)...), k)
	s.row.summary = s.row.summary || c.sumsUp(s.row.number)
	return nil
}

var summaryFormula = regexp.MustCompile(`^=?(?:SUBTOTAL\(\d+,[^()]*\[|(?:SUBTOTAL\(\d+, ?|(?:SUM|AVERAGE|MEDIAN|MIN|MAX|COUNTA?|(?:_xlfn\.)?(?:STDEV|VAR)[.A-Z]*)\()\$?([A-Z]+)\$?\d+:\$?([A-Z]+)\$?(\d+)\)$)`)

// sumsUp recognises the total of a table, and a function of cells above this one alone.
func (c *cell) sumsUp(row int) bool {
	match := summaryFormula.FindSubmatch(c.formula)
	if match == nil || match[1] == nil {
		return match != nil
	}
	column, _ := excelize.ColumnNumberToName(c.column)
	last, _ := strconv.Atoi(string(match[3]))
	return string(match[1]) == column && string(match[2]) == column && last < row
}

// kindsOf returns those of the i-th row with values.
func (s *survey) kindsOf(i int) []kind {
	if i+1 < len(s.rows) {
		return s.kinds[s.rows[i].first:s.rows[i+1].first]
	}
	return s.kinds[s.rows[i].first:]
}

// dropSummaries removes the rows of totals that end a sheet, and returns their numbers.
func (s *survey) dropSummaries() (numbers []string) {
	kept := len(s.rows)
	for kept > 1 && s.rows[kept-1].summary {
		kept--
	}
	if kept == 1 || len(s.rows)-kept > maxSummaries { // they are the data, such as a forecast
		return nil
	}
	for _, row := range s.rows[kept:] {
		numbers = append(numbers, strconv.Itoa(row.number))
	}
	if numbers != nil {
		s.rows, s.kinds = s.rows[:kept], s.kinds[:s.rows[kept].first]
	}
	return numbers
}

const maxSummaries = 8
