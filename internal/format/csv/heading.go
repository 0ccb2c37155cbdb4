package csv

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/sketchproof/sketchproof/internal/format/number"
	"github.com/sketchproof/sketchproof/internal/format/table"
)

// heading is what stands above the rows: perhaps a title, perhaps a header.
type heading struct {
	rows       int // of the sample
	firstData  int // the first row that is plainly data
	width      int
	names      []string
	byPosition bool
	notes      []string
}

// hasIndex recognises the unnamed first column that pandas and R write.
func (h *heading) hasIndex() bool {
	return len(h.names) > 1 && (h.names[0] == "" && h.names[1] != "" || h.names[0] == "Unnamed: 0")
}

// headingFinder judges rows by what they hold in the columns that are mostly numbers.
type headingFinder struct {
	*sample
	numeric   []int
	firstData int
}

func (f *headingFinder) count(r *sampleRow) (numbers, texts int) {
	for _, i := range f.numeric {
		switch {
		case i >= len(r.kinds):
		case r.kinds[i] == number.Text:
			texts++
		case r.kinds[i] != number.Missing:
			numbers++
		}
	}
	return numbers, texts
}

func newHeadingFinder(m *sample) *headingFinder {
	f := &headingFinder{sample: m, firstData: len(m.rows)}
	first := slices.IndexFunc(m.rows, func(r sampleRow) bool { return len(r.cells) == m.width && r.hasNumber() })
	if first < 0 {
		return f
	}
	for i, c := range takeCensus(m.rows[first:], m.width) {
		if c.Numeric(m.Settings) && c.Numbers >= c.Texts {
			f.numeric = append(f.numeric, i)
		}
	}
	// Details such as "Rows,150,," hold a number too, so a well-filled row is the better sign.
	for _, least := range []int{len(f.numeric)/2 + 1, 1} {
		for i := first; i < min(len(m.rows), first+delimiterRows); i++ {
			if numbers, texts := f.count(&m.rows[i]); texts == 0 && numbers >= least && len(m.rows[i].cells) >= m.width {
				f.firstData = i
				return f
			}
		}
	}
	f.firstData = first + 1
	return f
}

func (m *sample) findHeading() (*heading, *table.Problem) {
	f := newHeadingFinder(m)
	h := &heading{firstData: f.firstData, width: m.width}
	header := -1
	if m.Header != "no" {
		header = f.bestHeader()
	}
	title := header
	if header < 0 {
		title = f.titleRows()
		if fault := f.checkOneColumn(title); fault != nil {
			return nil, fault
		}
	}
	if title < len(m.rows) && m.Header != "no" {
		isHeader, fault := f.judgeHeader(h, &m.rows[title], m.rows[title+1:], header >= 0)
		if fault != nil {
			return nil, fault
		}
		if isHeader {
			header = title
		}
	}
	if fault := f.checkTitle(title); fault != nil {
		return nil, fault
	}
	h.rows = title
	if title > 0 {
		end, _ := table.LineEnd(m.text, m.rows[0].start)
		h.notes = append(h.notes, fmt.Sprintf("ignored %s above the table, starting with %s",
			table.Plural(title, "line"), table.Quote(m.DecodeText(m.text[m.rows[0].start:end]))))
	}
	if header >= 0 {
		h.rows++
		if fault := f.takeNames(h, header); fault != nil {
			return nil, fault
		}
	} else if m.Header == "" && title < len(m.rows) {
		f.takeCommentNames(h, &m.rows[title])
	}
	for i := range m.rows[:h.rows] {
		if fault := m.checkHiddenRows(m.text, &m.rows[i].record, m.width, f.numeric, 0); fault != nil {
			return nil, fault.AtLine(m.lineOf(&m.rows[i]))
		}
	}
	return h, nil
}

// bestHeader picks a row above the data that has text where the data has
// numbers, or returns -1. Between equals it takes the first after the last
// blank line: what follows a header is checked as data, and cannot be lost.
func (f *headingFinder) bestHeader() int {
	best, block := -1, 0
	var bestRank []int
	for i := range f.rows[:f.firstData] {
		r := &f.rows[i]
		if r.afterBlank && len(f.numeric) > 0 {
			block++
		}
		numbers, texts := f.count(r)
		fits := len(r.cells) == f.width || f.lacksOneName(i)
		if texts == 0 && len(f.numeric) > 0 || !fits && (len(r.cells) == 1 || f.separator == ' ' || numbers > 0) {
			continue
		}
		filled := r.filled()
		rank := []int{table.OneIf(fits && 2*filled > f.width), table.OneIf(numbers == 0), block, table.OneIf(fits), filled + table.OneIf(len(r.cells[0]) == 0)}
		if best < 0 || slices.Compare(rank, bestRank) > 0 && !f.isDirtyRow(r, &f.rows[best]) {
			best, bestRank = i, rank
		}
	}
	return best
}

// isDirtyRow reports whether r is better taken for a faulty row under header
// than for a header under a title.
func (f *headingFinder) isDirtyRow(r, header *sampleRow) bool {
	numbers, _ := f.count(r)
	return numbers > 0 && !r.afterBlank && header.filled() > 1
}

// titleRows counts the rows of words above a table that has no header.
func (f *headingFinder) titleRows() (n int) {
	for ; n < f.firstData; n++ {
		r := &f.rows[n]
		numbers, texts := f.count(r)
		if len(r.cells) == f.width || r.kinds[0] != number.Text || numbers > 0 && numbers >= texts {
			break
		}
	}
	return n
}

// checkTitle refuses to ignore a row of numbers, which may be another table.
func (f *headingFinder) checkTitle(title int) *table.Problem {
	for i := range f.rows[:title] {
		if r := &f.rows[i]; r.hasNumber() && r.filled() > 1 && !slices.Contains(r.kinds, number.Text) {
			return table.Ambiguousf("these numbers stand above what looks like the table's header; to ignore them, give `skip-lines=%d`",
				f.skipped+f.lineOf(&f.rows[title])-1).AtLine(f.lineOf(r))
		}
	}
	return nil
}

// checkOneColumn refuses "x" above "1,5" and "2,25": it is either a name above
// one column or a title above two.
func (f *headingFinder) checkOneColumn(title int) *table.Problem {
	if title == 0 || title == len(f.rows) || f.rows[title].afterBlank || len(f.rows[title-1].cells) > 1 ||
		f.Delimiter != 0 || f.Header == "no" {
		return nil
	}
	for _, r := range f.rows[title:] {
		if _, kind := f.parseEither(f.text[r.start:r.next]); kind == number.Text {
			return nil
		}
	}
	name := "comma"
	if f.separator == ' ' {
		name = "space"
	}
	return table.Ambiguousf("this could be one number or %d; give `delimiter=%s` for %[1]d columns under a title, or `delimiter=tab` for one column",
		f.width, name).AtLine(f.lineOf(&f.rows[title]))
}

func (f *headingFinder) takeNames(h *heading, header int) *table.Problem {
	r := &f.rows[header]
	for _, cell := range r.cells {
		h.names = append(h.names, f.cellText(cell))
	}
	if f.lacksOneName(header) {
		if fault := f.placeShortHeader(h, header); fault != nil {
			return fault
		}
	}
	for len(h.names) > f.width && h.names[len(h.names)-1] == "" {
		h.names = h.names[:len(h.names)-1]
	}
	h.width = len(h.names)
	if f.Encoding == "" && !utf8.Valid(f.text[r.start:r.next]) {
		h.notes = append(h.notes, "the column names are not UTF-8 and were read as windows-1252; `encoding` changes that")
	}
	return nil
}

// takeCommentNames uses a header such as NumPy's "# x,y". A comment of words
// between spaces may be a sentence, so it counts only if the user asks for a name.
func (f *headingFinder) takeCommentNames(h *heading, first *sampleRow) {
	above := bytes.TrimRight(f.text[:first.start], "\r\n")
	line := bytes.TrimSpace(above[table.LineStart(above, len(above)):])
	var r record
	if !table.StartsWith(line, "#") || !f.isComment(line) || f.split(&r, bytes.TrimLeft(line, "#"), 0) != splitOK || len(r.cells) != f.width {
		return
	}
	wantsName := len(f.wantedNames()) > 0
	var names []string
	for _, cell := range r.cells {
		name := f.cellText(cell)
		_, kind := f.parseEither(cell)
		if kind >= number.Finite || !wantsName && (f.separator == ' ' || f.width == 1 || strings.Contains(name, " ")) {
			return
		}
		names = append(names, name)
	}
	h.names, h.byPosition = names, true
}
