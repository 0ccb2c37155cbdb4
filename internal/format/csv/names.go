package csv

import (
	"bytes"
	"slices"
	"strings"
	"unicode"

	"github.com/sketchproof/sketchproof/internal/format/number"
	"github.com/sketchproof/sketchproof/internal/format/table"
)

// enoughRows show what a column usually holds. Shorter tables are often typed by hand, and start 1,2,3.
const enoughRows = 5

// HasHeader judges the first of some rows, whose cells point into text, for formats with arrays of cells.
func HasHeader(s *table.Settings, text []byte, rows [][][]byte) (isHeader bool, notes []string, fault *table.Problem) {
	m := &sample{splitter: splitter{Settings: s}, text: text, width: len(rows[0])}
	for _, cells := range rows {
		m.add(record{cells: cells}, false)
	}
	f, h := newHeadingFinder(m), &heading{}
	_, texts := f.count(&m.rows[0])
	isHeader, fault = f.judgeHeader(h, &m.rows[0], m.rows[1:], texts > 0)
	return isHeader, h.notes, fault
}

// judgeHeader decides whether the first row of the table holds names. hasText
// says that it has text above a column of numbers.
func (f *headingFinder) judgeHeader(h *heading, r *sampleRow, body []sampleRow, hasText bool) (bool, *table.Problem) {
	l := f.labels(r)
	header := func(why string) (bool, *table.Problem) {
		h.notes = append(h.notes, "took the first row for column names, as "+why+"; `header=no` reads it as data")
		return true, nil
	}
	switch {
	case f.Header == "yes", hasText && (len(l.values) == 0 || l.years || l.run), len(l.values) > 0 && f.holdsWantedName(r):
		return true, nil
	case hasText && !f.wantsUnnamedColumns():
		return false, table.Ambiguousf("this row has both text and numbers above numeric columns; give `header=yes` if it holds the column names, or correct it").AtLine(f.lineOf(r))
	case len(l.values) == 0 || len(body) == 0:
		return false, nil
	case len(r.cells[0]) == 0 && l.countsFromZero() && len(l.values) == len(r.cells)-1 &&
		(l.run && f.allIn(body, 0, isLabel) || f.allIn(body, 0, isIndex) && (l.run || len(body) > 2)):
		return header("pandas numbers them")
	}
	e := f.compare(r, l, body)
	switch {
	case f.wantsUnnamedColumns() && (len(r.cells) >= f.width || f.PadShortRows):
	case l.distinct && e.quotedAlone:
		return header("only its numbers are in quotes")
	case l.countsFromZero() && len(l.values) > 2 && !e.hasText && e.unlike > 0 && len(body) >= enoughRows && !e.square:
		return header("pandas numbers them")
	case l.years && l.run && len(l.values) > 2 && e.aboveYears == 0 && !e.labelAlike:
		return header("they are years")
	case e.looksLikeNames(l, len(body)):
		return false, table.Ambiguousf("the first row holds numbers, but they look like column names; give `header=yes` or `header=no`").AtLine(f.lineOf(r))
	}
	if e.hasText && !e.labelAlike || e.looksLikeNames(l, len(body)) {
		h.notes = append(h.notes, "read the first row as data; if it holds column names, give `header=yes`")
	}
	return false, nil
}

// wantsUnnamedColumns reports whether the columns are chosen as "column N",
// which is how Schema.Selection tells a copy that the original had no header.
func (f *headingFinder) wantsUnnamedColumns() bool {
	return len(f.Columns) > 0 && !slices.ContainsFunc(f.Columns, func(want string) bool { return !strings.HasPrefix(want, table.PositionPrefix) })
}

// wantedNames lists the chosen columns that cannot be positions.
func (f *headingFinder) wantedNames() []string {
	return slices.DeleteFunc(append([]string{f.Weight}, f.Columns...), func(want string) bool {
		first, last, ok := table.ParsePositions(want)
		return want == "" || ok && first >= 1 && last <= f.width
	})
}

func (f *headingFinder) holdsWantedName(r *sampleRow) bool {
	wanted := f.wantedNames()
	return len(wanted) > 0 && slices.ContainsFunc(r.cells, func(cell []byte) bool { return slices.Contains(wanted, f.cellText(cell)) })
}

func isIndex(cell []byte, _ number.Kind) bool { return table.IsCount(cell) }

func isLabel(_ []byte, kind number.Kind) bool { return kind == number.Text }

func (m *sample) allIn(rows []sampleRow, column int, test func([]byte, number.Kind) bool) bool {
	return !slices.ContainsFunc(rows, func(r sampleRow) bool { return column >= len(r.cells) || !test(r.cells[column], r.kinds[column]) })
}

// labels describes the numbers of a row as if they were column names.
type labels struct {
	values   []float64
	columns  []int
	whole    bool // all are written as counts
	years    bool // or months, as 202401
	distinct bool
	monotone bool
	even     bool // monotone, in equal steps
	run      bool // two or more counts, each 1 more than the last
}

func (l labels) countsFromZero() bool {
	return l.whole && l.values[0] == 0 && (l.run || len(l.values) == 1)
}

func isYear(v float64) bool {
	for _, scale := range []float64{1, 1e2, 1e4} {
		if month := int(v/max(scale/100, 1)) % 100; v >= 1900*scale && v <= 2100*scale && (scale == 1 || month >= 1 && month <= 12) {
			return true
		}
	}
	return false
}

func (f *headingFinder) labels(r *sampleRow) labels {
	l := labels{whole: true, years: true, monotone: true, even: true}
	for i, kind := range r.kinds {
		if kind != number.Finite && kind != number.BigInteger {
			continue
		}
		v, _ := f.parseEither(r.cells[i])
		l.whole = l.whole && table.IsCount(r.cells[i])
		l.years = l.years && l.whole && isYear(v)
		if l.values, l.columns = append(l.values, v), append(l.columns, i); len(l.values) > 1 {
			ratio := (v - l.values[len(l.values)-2]) / (l.values[1] - l.values[0])
			l.monotone, l.even = l.monotone && ratio > 0, l.even && ratio > 0.999 && ratio < 1.001
		}
	}
	l.run = l.even && l.whole && len(l.values) > 1 && l.values[1] == l.values[0]+1
	l.distinct = l.monotone || len(slices.Compact(slices.Sorted(slices.Values(l.values)))) == len(l.values)
	return l
}

// evidence says how a first row differs from those below it.
type evidence struct {
	// These count the row's numbers that are: whole above fractions; beyond the
	// range of their column; far beyond it; and above a column of years.
	unlike, outside, far, aboveYears int
	// These say that other rows share a pattern of the labels.
	evenBelow, monotoneBelow bool
	quotedAlone              bool
	square                   bool // with this row, a matrix is square
	// The row's text may look like the text below it, or like its name.
	hasText, labelAlike, labelNames bool
}

func (e evidence) looksLikeNames(l labels, rows int) bool {
	n := len(l.values)
	sequence := n > 2 && l.even && !e.evenBelow
	switch {
	case e.labelAlike && !e.labelNames:
		return false
	case l.years && e.aboveYears == 0 && (e.hasText || n > 1 && l.monotone && l.values[1] > l.values[0]-10 || e.unlike+e.outside >= n && rows > 1):
		return true
	case !l.distinct:
		return false
	case e.labelNames, n > 6 && l.monotone && !e.monotoneBelow && !e.square:
		return true
	case e.hasText:
		return sequence || l.run && (e.unlike > 0 || !e.evenBelow) || n > 4 && l.monotone && !e.monotoneBelow ||
			rows > 2 && l.whole && (e.unlike == n || e.far == n)
	case e.square:
		return false
	case l.countsFromZero():
		return sequence || e.unlike == n || e.unlike > 0 && rows >= enoughRows || n > 1 && e.outside == n && e.far > 0 && rows > 2
	}
	return sequence && (e.unlike == n || rows >= enoughRows && (n > 3 || e.far == n || l.run && e.unlike > 0))
}

func (f *headingFinder) compare(r *sampleRow, l labels, body []sampleRow) evidence {
	e := evidence{quotedAlone: true, square: f.Matrix && len(body)+1 == len(l.values)}
	for j, column := range l.columns {
		var values []float64
		fractions, years := 0, 0
		for _, b := range body {
			if column < len(b.cells) && b.kinds[column] == number.Finite {
				v, _ := f.parseEither(b.cells[column])
				values = append(values, v)
				fractions += table.OneIf(bytes.ContainsAny(b.cells[column], ".,"))
				years += table.OneIf(isYear(v))
				e.quotedAlone = e.quotedAlone && !f.isQuoted(b.cells[column])
			}
		}
		e.quotedAlone = e.quotedAlone && values != nil && f.isQuoted(r.cells[column]) && !bytes.ContainsAny(r.cells[column], ", ")
		if values == nil {
			continue
		}
		least, most := slices.Min(values), slices.Max(values)
		gap := max(least-l.values[j], l.values[j]-most)
		e.unlike += table.OneIf(table.IsCount(r.cells[column]) && 10*fractions >= 9*len(values))
		e.outside += table.OneIf(gap > (most-least)/2)
		e.far += table.OneIf(gap > 5*(most-least))
		e.aboveYears += table.OneIf(2*years > len(values) && 2*fractions < len(values))
	}
	even, monotone, some := 0, 0, body[:min(len(body), delimiterRows)]
	for i := range some {
		if b := f.labels(&some[i]); len(b.values) == len(l.values) {
			even += table.OneIf(b.even && (len(b.values) > 2 || b.run))
			monotone += table.OneIf(b.monotone)
		}
	}
	// pandas writes 0,1,2 even above rows that count up from 0,1,2.
	repeated := l.countsFromZero() && slices.Equal(f.labels(&some[0]).values, l.values)
	e.evenBelow, e.monotoneBelow = 4*even >= len(some) && !repeated, 10*monotone >= len(some)
	for column, kind := range r.kinds {
		if kind == number.Text {
			f.compareText(&e, f.cellText(r.cells[column]), column, body)
		}
	}
	// A table of labelled rows often leaves its corner blank.
	e.hasText = e.hasText || len(r.cells[0]) == 0 && f.allIn(body, 0, isLabel)
	return e
}

func (f *headingFinder) compareText(e *evidence, text string, column int, body []sampleRow) {
	e.hasText = true
	stem := withoutDigits(text)
	numbered := stem == text // and all below it have digits
	for i, b := range body {
		if column >= len(b.cells) {
			continue
		}
		below := f.cellText(b.cells[column])
		numbered = numbered && below != withoutDigits(below)
		if stem != text && withoutDigits(below) != below || below == text || i == 0 && len(text) == 1 && below == string(text[0]+1) {
			e.labelAlike = true
			return
		}
	}
	e.labelNames = e.labelNames || len(text) > 1 && stem == text && !strings.ContainsRune(text, ' ') && (namesCounter(text) || namesLabel(text)) || numbered && len(body) > 2
}

func withoutDigits(text string) string {
	return strings.Join(strings.FieldsFunc(text, unicode.IsDigit), "")
}

// isQuoted finds a cell in the text by its capacity, as both end at the same place.
func (m *sample) isQuoted(cell []byte) bool {
	at := cap(m.text) - cap(cell)
	return at > 0 && at <= len(m.text) && m.text[at-1] == '"'
}
