package csv

import (
	"bytes"
	"encoding/binary"
	"runtime"

	"github.com/sketchproof/sketchproof/internal/format/number"
	"github.com/sketchproof/sketchproof/internal/format/table"
)

// record is one row of delimited text. Its cells point into the text.
type record struct {
	cells       [][]byte // without their quotes; doubled quotes stay doubled
	start, next int      // where it starts, and where the next one does
	lines       int64    // how many it takes up
	quoted      bool     // the first cell is in quotes
	comment     bool
}

// splitFault says why a record could not be split.
type splitFault uint8

const (
	splitOK splitFault = iota
	unclosedQuote
	strayQuote
	tooManyCells
)

// splitter finds the records and cells of delimited text. A space as delimiter
// stands for any run of spaces and tabs.
type splitter struct {
	*table.Settings
	separator byte
	bare      bool // quotes are ordinary characters
}

func newSplitter(s *table.Settings, separator byte) splitter {
	return splitter{s, separator, s.Quotes == "no"}
}

func (s splitter) problem(fault splitFault) *table.Problem {
	switch fault {
	case unclosedQuote:
		return table.Problemf("a quote opens here and is never closed; the file is truncated, or the quote is stray and needs `quotes=no`")
	case strayQuote:
		return table.Problemf("a quote opens here and closes in the middle of a cell on a later line; give `quotes=no` if quotes are ordinary characters, or double those within a cell")
	default:
		return s.ErrManyColumns()
	}
}

func (s splitter) endsCell(c byte) bool {
	return c == s.separator || table.IsLineEnd(c) || c == '\t' && s.separator == ' '
}

func (s splitter) skipPadding(text []byte, i int) int {
	for i < len(text) && (text[i] == ' ' || text[i] == '\t' && s.separator != '\t') {
		i++
	}
	return i
}

// split reads the record at text[start:] into r, whose cells it reuses.
func (s splitter) split(r *record, text []byte, start int) splitFault {
	*r = record{cells: r.cells[:0], start: start, lines: 1}
	i := s.skipPadding(text, start)
	if s.isComment(text[i:]) {
		r.comment = true
		_, r.next = table.LineEnd(text, i)
		return splitOK
	}
	r.quoted = s.opensQuote(text, i)
	for {
		if len(r.cells) == s.MaxColumns {
			return tooManyCells
		}
		cell, end, fault := s.splitCell(r, text, i)
		if fault != splitOK {
			return fault
		}
		r.cells = append(r.cells, cell)
		if i = end; s.separator == ' ' {
			i = s.skipPadding(text, i)
		}
		if i == len(text) || table.IsLineEnd(text[i]) {
			_, r.next = table.LineEnd(text, i)
			return splitOK
		}
		if s.separator != ' ' {
			i = s.skipPadding(text, i+1)
		}
	}
}

func (s splitter) splitCell(r *record, text []byte, start int) (cell []byte, end int, fault splitFault) {
	end = start
	if s.opensQuote(text, start) {
		closing, multiline := s.closingQuote(text, start+1)
		if closing < 0 {
			return nil, 0, unclosedQuote
		}
		cell, end = text[start+1:closing], closing+1
		if s.separator != ' ' {
			end = s.skipPadding(text, end)
		}
		if multiline {
			r.lines += table.CountLines(cell)
		}
		if end == len(text) || s.endsCell(text[end]) {
			return cell, end, splitOK
		}
		// Text after the quote, as in `"Big" Joe`, is harmless unless rows were swallowed.
		if multiline {
			return nil, 0, strayQuote
		}
	}
	for end < len(text) && !s.endsCell(text[end]) {
		end++
	}
	return text[start:end], end, splitOK
}

var spreadsheetErrors = []string{"#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!", "#SPILL!"}

func (s splitter) isComment(line []byte) bool {
	if table.StartsWith(line, "```") { // a Markdown fence, perhaps with the name of a language
		rest := bytes.TrimLeft(line[3:], "abcdefghijklmnopqrstuvwxyz")
		return len(rest) == 0 || table.IsLineEnd(rest[0])
	}
	if len(line) == 0 || line[0] != '#' || s.Comments == "no" {
		return false
	}
	for _, cell := range spreadsheetErrors {
		if table.StartsWith(line, cell) {
			return false
		}
	}
	return true
}

// blank reports whether the record holds nothing but delimiters and spaces.
func (r *record) blank() bool { return r.filled() == 0 && (!r.quoted || len(r.cells) > 1) }

// filled counts the cells that are not empty.
func (r *record) filled() (n int) {
	for _, cell := range r.cells {
		if len(number.Trim(cell)) > 0 {
			n++
		}
	}
	return n
}

// wholeRecords returns the length of the whole records that start text. Only
// a quote can hide a line ending, so only lines with an unusual one are split.
func (s splitter) wholeRecords(r *record, text []byte) int {
	text = text[:table.WholeLines(text)]
	for at := 0; ; {
		found := indexQuote(text[at:])
		if found < 0 || s.bare {
			return len(text)
		}
		if at += found; at == 0 || s.endsCell(text[at-1]) {
			if closing, multiline := s.closingQuote(text, at+1); closing >= 0 && !multiline {
				at = closing + 1
				continue
			}
		}
		start := table.LineStart(text, at)
		switch s.split(r, text, start) {
		case unclosedQuote:
			return start
		case strayQuote, tooManyCells:
			return len(text) // the parser reports it
		case splitOK:
			at = r.next
		}
	}
}

func indexQuote(text []byte) int {
	skipped := 0
	// In wasm, bytes.IndexByte looks at one byte at a time.
	for runtime.GOARCH == "wasm" && skipped+8 <= len(text) {
		word := binary.LittleEndian.Uint64(text[skipped:]) ^ 0x2222222222222222
		if (word-0x0101010101010101)&^word&0x8080808080808080 != 0 {
			break
		}
		skipped += 8
	}
	if i := bytes.IndexByte(text[skipped:], '"'); i >= 0 {
		return skipped + i
	}
	return -1
}

// parseEither counts a number with the wrong decimal mark as a number, so that
// it becomes an error and not a text column.
func (s splitter) parseEither(cell []byte) (float64, number.Kind) {
	v, kind := s.Parse(cell, '.')
	if kind == number.Text {
		return s.Parse(cell, ',')
	}
	return v, kind
}
