// Package csv teaches package table to read delimited text.
package csv

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/format/number"
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
)

func init() { table.Register(table.Format{Name: "csv", Open: openDelimited}) }

// sample is the head of delimited text, split with one delimiter.
type sample struct {
	splitter
	text    []byte
	skipped int64          // lines before text
	rows    []sampleRow    // without comments and blank lines
	width   int            // the usual number of cells
	stopped *table.Problem // why splitting ended early
}

type sampleRow struct {
	record
	kinds      []number.Kind
	afterBlank bool
}

func (r *sampleRow) hasNumber() bool {
	return slices.ContainsFunc(r.kinds, func(k number.Kind) bool { return k >= number.Finite })
}

// newSample splits up to most rows of text.
func newSample(s splitter, text []byte, most int) *sample {
	m := &sample{splitter: s, text: text}
	var r record
	afterBlank := false
	for at := 0; at < len(text) && len(m.rows) < most; at = r.next {
		if fault := s.split(&r, text, at); fault != splitOK {
			m.stopped = s.problem(fault).AtLine(table.CountLines(text[:at]) + 1)
			break
		}
		if r.comment {
			continue
		}
		if r.blank() {
			afterBlank = true
			continue
		}
		m.add(r, afterBlank)
		afterBlank = false
	}
	m.width = m.usualWidth()
	return m
}

func (m *sample) add(r record, afterBlank bool) {
	row := sampleRow{record: r, kinds: make([]number.Kind, len(r.cells)), afterBlank: afterBlank}
	row.cells = slices.Clone(r.cells)
	for i, cell := range r.cells {
		if _, row.kinds[i] = m.parseEither(cell); row.kinds[i] == number.Text && table.IsAccountingNegative(cell) {
			row.kinds[i] = number.Finite // so that reading it is an error
		}
	}
	m.rows = append(m.rows, row)
}

// usualWidth is the commonest number of cells among the rows with numbers, or
// among all rows if there are none. The wider wins a tie.
func (m *sample) usualWidth() (width int) {
	numeric := slices.ContainsFunc(m.rows, func(r sampleRow) bool { return r.hasNumber() })
	counts := map[int]int{}
	for i := range m.rows {
		if r := &m.rows[i]; !numeric || r.hasNumber() {
			n := len(r.cells)
			if counts[n]++; counts[n] > counts[width] || counts[n] == counts[width] && n > width {
				width = n
			}
		}
	}
	return width
}

func (m *sample) lineOf(r *sampleRow) int64 { return table.CountLines(m.text[:r.start]) + 1 }

func openDelimited(in *table.Input, s *table.Settings) (*table.Contents, error) {
	skipped, delimiter, err := skipTop(in, s)
	if err != nil {
		return nil, err
	}
	for size := table.HeadBytes; ; size = max(2*size, table.LongHeadBytes) {
		if err := in.Peek(min(size, s.MaxLine+2)); err != nil {
			return nil, err
		}
		text := in.Head
		if !in.Ended {
			text = text[:table.WholeLines(text)]
		}
		const leastRows = 3
		canGrow := !in.Ended && len(in.Head) <= s.MaxLine
		if canGrow && table.CountLines(text) < leastRows {
			continue
		}
		separator, fault := chooseDelimiter(s, delimiter, text)
		if fault != nil {
			return nil, fault
		}
		m := newSample(newSplitter(s, separator), text, len(text))
		if canGrow && len(m.rows) < leastRows {
			continue
		}
		if len(text) == 0 && !in.Ended {
			return nil, s.ErrLongLine().AtLine(skipped + 1)
		}
		m.skipped = skipped
		d := &delimited{in: in, splitter: m.splitter}
		c, start, unsettled, fault := m.describe(d)
		if canGrow && size < table.LongHeadBytes && unsettled {
			continue
		}
		if fault != nil {
			if fault.Line > 0 {
				fault.Line += skipped
			}
			return nil, fault
		}
		d.linesBefore = skipped + table.CountLines(text[:start])
		in.Discard(start)
		return c, nil
	}
}

// skipTop drops the lines of `skip-lines`, and Excel's "sep=;" line. It returns
// the delimiter that the user or the file names, or 0.
func skipTop(in *table.Input, s *table.Settings) (lines int64, delimiter byte, err error) {
	for ; lines < int64(s.SkipLines); lines++ {
		_, found, err := in.TakeLine(s.Limits)
		if err != nil {
			return 0, 0, err
		}
		if !found {
			return 0, 0, table.Problemf("the file has only %s, and `skip-lines` is %d", table.Plural(lines, "line"), s.SkipLines).Because(usage.BadOption)
		}
	}
	if err := in.Peek(table.HeadBytes); err != nil {
		return 0, 0, err
	}
	delimiter = s.Delimiter
	end, next := table.LineEnd(in.Head, 0)
	if end == len("sep=;") && table.StartsWith(in.Head, "sep=") && strings.IndexByte(",;\t| ", in.Head[4]) >= 0 {
		if delimiter == 0 {
			delimiter = in.Head[4]
		}
		in.Discard(next)
		lines++
	}
	return lines, delimiter, nil
}

// describe finds the heading, the columns and the decimal mark, and sets up d.
// It returns where the rows start, and whether a longer head might say more.
func (m *sample) describe(d *delimited) (c *table.Contents, start int, unsettled bool, fault *table.Problem) {
	if len(m.rows) == 0 {
		return nil, 0, true, m.errNoRows("the file has no rows")
	}
	h, fault := m.findHeading()
	if fault != nil {
		return nil, 0, false, fault
	}
	body := m.rows[h.rows:]
	if len(body) == 0 {
		return nil, 0, true, m.errNoRows("the file has no numbers: it has a heading and no rows")
	}
	counts := takeCensus(body, h.width)
	c = &table.Contents{Notes: h.notes, ByPosition: h.byPosition, Rows: -1, Read: d.read, Fields: m.fields(h, counts)}
	if fault := m.refuseComplex(c.Fields, body); fault != nil {
		return nil, 0, false, fault
	}
	for _, r := range body[:min(len(body), table.PreviewRows*table.OneIf(!m.Matrix))] {
		cells := make([]string, h.width)
		for i, cell := range r.cells[:min(len(r.cells), h.width)] {
			cells[i] = m.cellText(cell)
		}
		c.Preview = append(c.Preview, cells)
	}
	votes := m.countMarks(c.Fields, body)
	c.Notes = append(c.Notes, d.settleDecimal(votes)...)
	if h.firstData < len(m.rows) {
		d.headingLines = m.skipped + m.lineOf(&m.rows[h.firstData]) - 1
	}
	if h.rows > 0 {
		start = m.rows[h.rows-1].next
	}
	unsettled = votes.needsMore(m.separator) || slices.ContainsFunc(c.Fields, func(f table.Field) bool { return f.Kind == table.EmptyField && f.Name != "" })
	// More rows may show that stray cells are codes.
	unsettled = unsettled || len(m.Columns) == 0 && slices.ContainsFunc(counts, func(c table.Census) bool { return c.Texts > 0 && c.Numeric(m.Settings) })
	return c, start, unsettled, nil
}

func (m *sample) errNoRows(text string) *table.Problem {
	if m.stopped != nil {
		return m.stopped
	}
	if m.Comments == "" && (table.StartsWith(m.text, "#") || bytes.Contains(m.text, []byte("\n#"))) {
		text += "; if the lines that start with # are rows, give `comments=no`"
	}
	return table.NoRows(text)
}

func (m *sample) cellText(cell []byte) string {
	if !m.isQuoted(cell) {
		return m.DecodeText(cell)
	}
	return strings.ReplaceAll(strings.ReplaceAll(m.DecodeText(cell), `""`, `"`), `\"`, `"`)
}

func takeCensus(rows []sampleRow, width int) []table.Census {
	counts := make([]table.Census, width)
	for _, r := range rows {
		for i, cell := range r.cells[:min(len(r.cells), width)] {
			counts[i].Add(cell, r.kinds[i])
		}
	}
	return counts
}

func (m *sample) fields(h *heading, counts []table.Census) []table.Field {
	fields := make([]table.Field, h.width)
	for i, count := range counts {
		var name string
		if i < len(h.names) {
			name = h.names[i]
		}
		fields[i] = count.Field(name, m.Settings)
	}
	if given := m.Given["row-names"]; (given == "yes" || given == "" && h.hasIndex()) && fields[0].Kind != table.EmptyField {
		fields[0].Kind = table.IndexField
	}
	return fields
}

// refuseComplex keeps complex columns of a matrix from being left out as text.
func (m *sample) refuseComplex(fields []table.Field, body []sampleRow) *table.Problem {
	if !m.Matrix || len(m.Columns) > 0 {
		return nil
	}
	for i, cell := range body[0].cells {
		if i < len(fields) && fields[i].Kind == table.TextField && table.IsComplex(cell) {
			return table.ErrText(cell, '.').AtLine(m.lineOf(&body[0]))
		}
	}
	return nil
}

// withHeadingHint adds the way out for a fault above the first plain row, such
// as a row of units.
func (d *delimited) withHeadingHint(err error) error {
	if p, ok := errors.AsType[*table.Problem](err); ok && p.File == "" && p.Line > 0 && p.Line <= d.headingLines {
		p.Text += fmt.Sprintf("; if this line belongs to the heading, `skip-lines=%d` starts below it", p.Line)
	}
	return err
}
