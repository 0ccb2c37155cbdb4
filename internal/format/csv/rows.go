package csv

import (
	"bytes"
	"context"
	"fmt"
	"strings"

	"github.com/sketchproof/sketchproof/internal/format/number"
	"github.com/sketchproof/sketchproof/internal/format/table"
)

// delimited reads the rows of delimited text, which start at the head of in.
type delimited struct {
	in *table.Input
	splitter
	decimal     byte
	unsettled   bool // the head of the file did not show the decimal mark
	linesBefore int64
	// headingLines is how many lines come before the first that is plainly data.
	headingLines int64
}

func (d *delimited) read(ctx context.Context, j *table.Job) ([]string, error) {
	r, err := d.in.Part(j)
	if err != nil {
		return nil, err
	}
	var scratch record
	chunks := &table.Chunker{Reader: r, Limits: d.Limits, Job: j, Cut: func(text []byte) int { return d.wholeRecords(&scratch, text) }}
	parsers := make([]table.ChunkParser, len(j.Sinks))
	for i, s := range j.Sinks {
		parsers[i] = newRowParser(d, s).parse
	}
	if err := chunks.Run(ctx, d.linesBefore, parsers...); err != nil {
		return nil, d.withHeadingHint(err)
	}
	if j.Part < j.Parts-1 {
		return nil, nil
	}
	return d.endNotes(j.Plan, chunks), nil
}

// endNotes reports what the last line suggests.
func (d *delimited) endNotes(p *table.Plan, chunks *table.Chunker) (notes []string) {
	var last record
	if d.split(&last, chunks.LastLine, 0) != splitOK || last.comment {
		return nil
	}
	if chunks.Unterminated && p.Slots[len(p.Slots)-1] >= 0 {
		notes = append(notes, table.CutShortNote)
	}
	for _, cell := range last.cells {
		switch strings.TrimSuffix(strings.ToLower(string(number.Trim(cell))), ":") {
		case "total", "totals", "grand total", "sum", "average", "mean", "summe", "gesamt":
			return append(notes, fmt.Sprintf("the last row is labelled %s and was read like any other; remove it if it is a summary", table.Quote(cell)))
		}
	}
	return notes
}

// rowParser turns chunks into one worker's rows.
type rowParser struct {
	*delimited
	out     *table.Sink
	stops   [256]bool // the bytes that end an unquoted cell
	scratch record
	// plainMark is the decimal mark that plainRows accepts.
	plainMark byte
}

func newRowParser(d *delimited, out *table.Sink) *rowParser {
	p := &rowParser{delimited: d, out: out, plainMark: d.decimal}
	if d.decimal == d.separator || d.doubtsPoints() {
		p.plainMark = '0' // never met after the digits, so fractions go to anyRow
	}
	for c := range p.stops {
		p.stops[c] = d.endsCell(byte(c))
	}
	return p
}

func (p *rowParser) parse(text []byte, _ bool) (lines int64, err error) {
	stride := len(p.out.Sources)
	for at := 0; at < len(text) && err == nil; {
		var rows int
		if p.out.Line = lines + 1; !p.out.Picks {
			at, rows = p.plainRows(text, at, p.out.Space())
		}
		if rows > 0 {
			lines += int64(rows)
			err = p.out.Keep(rows * stride)
			continue
		}
		if fault := p.split(&p.scratch, text, at); fault != splitOK {
			return 0, p.problem(fault).AtLine(lines + 1)
		}
		isRow, fault := p.anyRow(text, p.out.Space()[:stride])
		if fault != nil {
			return 0, fault.AtLine(lines + 1)
		}
		if isRow {
			err = p.out.KeepUnlessMissing()
		}
		at, lines = p.scratch.next, lines+p.scratch.lines
	}
	if err != nil {
		return 0, err
	}
	return lines, p.out.Flush()
}

// plainRows is the fast path. It fills space with rows of one line each, and
// stops before the first that needs a decision. Those are left to anyRow, which
// must agree with it on all others. The text ends in a line ending.
func (p *rowParser) plainRows(text []byte, at int, space []float64) (next, rows int) {
	slots, stride, weighted := p.out.Slots, len(p.out.Sources), p.out.Weighted()
	separator, mark, missing := p.separator, p.plainMark, p.MissingValue
	last := len(slots) - 1
	for ; at < len(text) && len(space) >= stride; space = space[stride:] {
		i := at
		for column, slot := range slots {
			end := -1
			if slot >= 0 {
				var v float64
				if v, end = number.Scan(text, i, mark); v == missing {
					return at, rows
				}
				space[slot] = v
			}
			if end < 0 {
				if end = p.otherCell(text, i, slot, mark, space); end < 0 {
					return at, rows
				}
			}
			i = end + 1
			if c := text[end]; column < last && c == separator || column == last && c == '\n' {
				continue
			}
			if i = p.otherEnding(text, end, column == last); i < 0 {
				return at, rows
			}
		}
		if weighted && !table.IsWeight(space[stride-1]) {
			return at, rows
		}
		at = i
		rows++
	}
	return at, rows
}

// otherEnding extends plainRows to trailing spaces and carriage returns. It
// returns where the next cell or row starts, or -1.
func (p *rowParser) otherEnding(text []byte, end int, last bool) int {
	i := p.skipPadding(text, end)
	switch {
	case last && table.IsLineEnd(text[i]):
		_, next := table.LineEnd(text, i)
		return next
	case !last && p.separator == ' ' && i > end:
		return i
	case !last && text[i] == p.separator:
		return i + 1
	}
	return -1
}

// otherCell extends plainRows to padded, quoted and ignored cells. It returns
// where the cell ends, or -1.
func (p *rowParser) otherCell(text []byte, i, slot int, mark byte, row []float64) (end int) {
	i = p.skipPadding(text, i)
	quoted := p.opensQuote(text, i)
	switch {
	case slot >= 0 && quoted:
		if row[slot], end = number.Scan(text, i+1, mark); end < 0 || text[end] != '"' {
			return -1
		}
		end++
	case slot >= 0:
		row[slot], end = number.Scan(text, i, mark)
	case p.stops[text[i]] && p.separator != ' ':
		return i
	case slot == table.Watched || text[i] == '#' || p.stops[text[i]]:
		return -1
	case quoted:
		closing, multiline := p.closingQuote(text, i+1)
		if closing < 0 || multiline {
			return -1
		}
		return closing + 1
	default:
		for !p.stops[text[i]] {
			i++
		}
		return i
	}
	if row[slot] == p.MissingValue {
		return -1
	}
	return end
}

// anyRow reads the record in scratch, and reports whether it is a row to keep.
func (p *rowParser) anyRow(text []byte, row []float64) (isRow bool, fault *table.Problem) {
	r := &p.scratch
	if r.comment {
		return false, p.checkComment(text[r.start:r.next])
	}
	if r.blank() && (!p.Matrix || len(r.cells) == 1) {
		if len(r.cells) > 1 {
			p.out.PassBlank()
		}
		return false, nil
	}
	if fault := p.checkHiddenRows(text, r, len(p.out.Slots), p.out.Sources, 1); fault != nil {
		return false, fault
	}
	if fault := p.checkWidth(r.cells); fault != nil {
		return false, fault
	}
	if p.out.Picks {
		if admitted, fault := p.admit(text, r.cells); !admitted {
			return false, fault
		}
	}
	for column, slot := range p.out.Slots {
		if slot == table.Ignored {
			continue
		}
		var cell []byte
		if column < len(r.cells) {
			cell = r.cells[column]
		}
		v, fault := p.out.Value(column, cell, p.decimal)
		if fault != nil {
			return false, fault
		}
		if slot < 0 {
			continue
		}
		if fault := p.checkDoubt(cell); fault != nil {
			fault.Column = table.DescribeColumn(p.out.Fields, column)
			return false, fault
		}
		row[slot] = v
	}
	return true, nil
}

func (p *rowParser) checkWidth(cells [][]byte) *table.Problem {
	width := len(p.out.Slots)
	for len(cells) > width && len(number.Trim(cells[len(cells)-1])) == 0 {
		cells = cells[:len(cells)-1]
	}
	switch {
	case len(cells) > width:
		return table.Problemf("the row has %d cells, and the table has %s; put quotes around a cell that holds the delimiter, or check `delimiter`, `decimal`, `quotes` and `row-names`",
			len(cells), table.Plural(width, "column"))
	case len(cells) < width && !p.PadShortRows:
		return table.Problemf("the row has %s, and the table has %d columns; the file may be truncated, or give `short-rows=missing` if the absent cells are the last ones",
			table.Plural(len(cells), "cell"), width)
	}
	return nil
}

// checkComment refuses a line such as "#ff0000,1,2" in a table whose first
// column is text, since it may as well be a row.
func (p *rowParser) checkComment(line []byte) *table.Problem {
	line, marked := bytes.CutPrefix(bytes.TrimLeft(line, " \t"), []byte("#"))
	if !marked || p.Comments == "yes" || p.out.Fields[0].Kind == table.NumberField || p.out.Slots[0] >= 0 || len(line) == 0 || line[0] == ' ' {
		return nil
	}
	var r record
	if p.split(&r, bytes.TrimLeft(line, "#"), 0) != splitOK || len(r.cells) != len(p.out.Slots) {
		return nil
	}
	for _, column := range p.out.Sources {
		if _, kind := p.out.Parse(r.cells[column], p.decimal); kind == number.Text {
			return nil
		}
	}
	return table.Ambiguousf("the line starts with # and could be a comment or a row; give `comments=yes` or `comments=no`")
}
