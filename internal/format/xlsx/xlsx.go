// Package xlsx teaches package table to read a sheet of an Excel workbook. Import it for
// that effect. The sheet becomes CSV, a line for each row, so that titles, headers and
// numbers stored as text follow the same rules.
package xlsx

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
	"github.com/xuri/nfp"

	"github.com/sketchproof/sketchproof/internal/format/table"
)

func init() { table.Register(table.Format{Name: "xlsx", Open: open}) }

// guard is deferred. It words an error about the file's structure, or a panic of the library.
func guard(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
	if _, ok := errors.AsType[*table.Problem](*err); !ok && *err != nil {
		*err = table.Problemf("the workbook is damaged (%q); open it in a spreadsheet program and save it again", (*err).Error())
	}
}

func open(in *table.Input, s *table.Settings) (*table.Contents, error) {
	lines, notes, err := openSheet(in, s)
	if err != nil {
		return nil, err
	}
	s.Delimiter, s.Quotes, s.Comments, s.Encoding = ',', "yes", "no", "utf-8"
	c, err := table.FormatNamed("csv").Open(table.Inner(in.Name, lines), s)
	if err != nil {
		return nil, err
	}
	if len(s.Columns) == 0 && !slices.ContainsFunc(c.Fields, func(f table.Field) bool { return f.Kind == table.NumberField }) {
		return nil, table.NoNumbers(c)
	}
	c.Notes = append(notes, c.Notes...)
	return c, nil
}

func openSheet(in *table.Input, s *table.Settings) (_ *sheet, notes []string, err error) {
	defer guard(&err)
	book, err := openWorkbook(in)
	if err != nil {
		return nil, nil, err
	}
	entry, notes, err := book.choose(s.Given["sheet"])
	if err != nil {
		return nil, nil, err
	}
	lines := &sheet{survey: survey{book: book, maxLine: s.MaxLine}, comma: s.Mark == ','}
	if err := lines.open(entry); err != nil {
		return nil, nil, err
	}
	if totals := lines.dropSummaries(); totals != nil {
		notes = append(notes, "left out, as formulas that sum up the rows above: row "+strings.Join(totals, ", row "))
	}
	if lines.hidden {
		notes = append(notes, "the sheet has hidden or filtered rows or columns, which are read like the others")
	}
	if at := slices.Index(lines.kinds, uncomputed); at >= 0 && len(s.Columns) == 0 {
		row := lines.rows[len(lines.rows)-1]
		if i := slices.IndexFunc(lines.rows, func(r surveyedRow) bool { return r.first > at }); i > 0 {
			row = lines.rows[i-1]
		}
		name, _ := excelize.CoordinatesToCellName(at-row.first+1, row.number)
		return nil, nil, table.Problemf("the formula in %s has no saved result; open the workbook in a spreadsheet program and save it, or choose other `columns`", name)
	}
	return lines, notes, nil
}

// A sheet is read as CSV.
type sheet struct {
	survey
	values       *excelize.Rows
	since1904    bool
	comma        bool // is the decimal mark
	next, number int  // of survey.rows, and the last row read
	pending      bytes.Buffer
}

func (s *sheet) open(entry sheetEntry) error {
	part := s.book.partOf(entry)
	if part == nil {
		return errors.New("it lacks the sheet " + table.Quote(entry.Name))
	}
	if err := s.book.admit(part); err != nil {
		return err
	}
	packed, err := s.book.repack(part)
	if err != nil {
		return err
	}
	// With equal limits the library writes no temporary file, so it need not be closed.
	file, err := excelize.OpenReader(packed, excelize.Options{RawCellValue: true, UnzipSizeLimit: maxBytes, UnzipXMLSizeLimit: maxBytes})
	if err != nil {
		return err
	}
	s.isDate = dateStyles(file)
	if err := s.book.walk(part, maxBytes, s.visit); err != nil {
		return err
	}
	if len(s.rows) == 0 {
		return table.NoRows("the sheet " + table.Quote(entry.Name) + " is empty")
	}
	if properties, err := file.GetWorkbookProps(); err == nil && properties.Date1904 != nil {
		s.since1904 = *properties.Date1904
	}
	s.values, err = file.Rows(entry.Name)
	return err
}

// dateStyles tells dates and times from other numbers, which only their format does.
func dateStyles(file *excelize.File) func(style int) bool {
	known := map[int]bool{}
	return func(index int) bool {
		if isDate, ok := known[index]; ok {
			return isDate
		}
		style, err := file.GetStyle(index)
		if err != nil {
			return false
		}
		n := style.NumFmt // those that ECMA-376 builds in, for every language
		known[index] = n >= 14 && n <= 22 || n >= 27 && n <= 36 || n >= 45 && n <= 47 || n >= 50 && n <= 58 || n >= 71 && n <= 81
		if code := style.CustomNumFmt; code != nil && len(*code) <= excelize.MaxFieldLength {
			parser := nfp.NumberFormatParser()
			sections := parser.Parse(*code)
			known[index] = len(sections) > 0 && slices.ContainsFunc(sections[0].Items, func(t nfp.Token) bool {
				return t.TType == nfp.TokenTypeDateTimes || t.TType == nfp.TokenTypeElapsedDateTimes
			})
		}
		return known[index]
	}
}

func (s *sheet) Read(p []byte) (int, error) {
	for s.pending.Len() < len(p) && s.next < len(s.rows) {
		if err := s.writeRow(); err != nil {
			return 0, err
		}
	}
	if s.pending.Len() == 0 {
		return 0, io.EOF
	}
	return s.pending.Read(p)
}

func (s *sheet) writeRow() (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the workbook is damaged (%v)", cause)
		}
	}()
	if s.number++; !s.values.Next() {
		return errors.New("the workbook is damaged: a sheet ends before its last row")
	}
	values, err := s.values.Columns()
	if err != nil {
		return err
	}
	if s.number == s.rows[s.next].number {
		kinds := s.kindsOf(s.next)
		for j := range s.width {
			if j > 0 {
				s.pending.WriteByte(',')
			}
			if j < min(len(kinds), len(values)) {
				s.pending.WriteString(s.spell(kinds[j], values[j]))
			}
		}
		s.next++
	}
	return s.pending.WriteByte('\n')
}

var inQuotes = strings.NewReplacer(`"`, `""`, "\r", " ", "\n", " ")

func (s *sheet) spell(k kind, value string) string {
	switch k {
	case number:
		if strings.ContainsAny(value, "\",\r\n") {
			break
		}
		if _, fraction, _ := strings.Cut(value, "."); len(fraction) == 3 && strings.Trim(fraction, "0123456789") == "" {
			value += "0" // so that nothing can take its point for a separator of thousands
		}
		if !s.comma {
			return value
		}
		value = strings.Replace(value, ".", ",", 1)
	case date:
		days, _ := strconv.ParseFloat(value, 64)
		moment, _ := excelize.ExcelDateToTime(days, s.since1904)
		return strings.TrimSuffix(moment.Format(time.DateTime), " 00:00:00")
	case boolean:
		return strings.ToUpper(strconv.FormatBool(value != "0"))
	case uncomputed:
		return "a formula with no saved result"
	case text:
		if value == "" {
			return ""
		}
	}
	return `"` + inQuotes.Replace(value) + `"`
}
