package csv

import (
	"github.com/sketchproof/sketchproof/internal/format/number"
	"github.com/sketchproof/sketchproof/internal/format/table"
)

func (s splitter) opensQuote(text []byte, i int) bool {
	return i < len(text) && text[i] == '"' && !s.bare
}

// closingQuote finds the quote that ends the cell whose text starts at i, or -1.
// Unless told, it settles the meaning of \" from the cell's first line alone,
// so that neither the order of the rows nor the end of a chunk matters.
func (s splitter) closingQuote(text []byte, i int) (at int, multiline bool) {
	first := i
	for first < len(text) && (text[first] > '"' || text[first] != '"' && !table.IsLineEnd(text[first])) {
		first++
	}
	switch {
	case s.Quotes == "backslash":
		return closeEscaped(text, i)
	case s.Quotes == "" && first < len(text) && text[first] == '"' && text[first-1] == '\\':
		// In "C:\dir\" the quote ends the cell, and in "a \"b\"" and "12\", long" it cannot.
		end, _ := table.LineEnd(text, first)
		at, _ = closeEscaped(text[:end], i)
		if at >= 0 && s.endsAfter(text, at) || !s.endsAfter(text, first) && text[first+1] != '"' {
			return closeEscaped(text, i)
		}
	}
	return closeDoubled(text, first)
}

// endsAfter reports whether a cell may end with the quote at text[i].
func (s splitter) endsAfter(text []byte, i int) bool {
	if i++; s.separator != ' ' {
		i = s.skipPadding(text, i)
	}
	return i == len(text) || s.endsCell(text[i])
}

func closeDoubled(text []byte, i int) (at int, multiline bool) {
	for ; i < len(text); i++ {
		switch c := text[i]; {
		case c > '"':
		case c == '"' && (i+1 == len(text) || text[i+1] != '"'):
			return i, multiline
		case c == '"':
			i++
		case table.IsLineEnd(c):
			multiline = true
		}
	}
	return -1, multiline
}

func closeEscaped(text []byte, i int) (at int, multiline bool) {
	for ; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			return i, multiline
		case c == '\\' && i+1 < len(text) && !table.IsLineEnd(text[i+1]):
			i++
		case table.IsLineEnd(c):
			multiline = true
		}
	}
	return -1, multiline
}

// checkHiddenRows refuses a record of several lines, more than allowed of which
// would be rows if its quotes were stray, as in `"Big hill` and, later, `pipe 12"`.
func (s splitter) checkHiddenRows(text []byte, r *record, width int, numeric []int, allowed int) *table.Problem {
	if r.lines == 1 || s.Quotes != "" {
		return nil
	}
	var line record
	bare, rows := s, 0
	bare.bare = true
	for at := r.start; at < r.next; {
		end, next := table.LineEnd(text, at)
		if s.split(&line, text[:end], at) != splitOK || len(line.cells) != width {
			bare.split(&line, text[:end], at)
		}
		rows, at = rows+table.OneIf(s.isRow(line.cells, width, numeric)), next
	}
	if rows <= allowed {
		return nil
	}
	return table.Ambiguousf("a quote opens here and hides %s that could be rows; give `quotes=no` if quotes are ordinary characters, or `quotes=yes` if this is one cell",
		table.Plural(r.lines, "line"))
}

func (s splitter) isRow(cells [][]byte, width int, numeric []int) (hasNumber bool) {
	if len(cells) < width || len(cells) > width && (&record{cells: cells[width:]}).filled() > 0 {
		return false
	}
	for _, column := range numeric {
		_, kind := s.parseEither(cells[column])
		if kind == number.Text {
			return false
		}
		hasNumber = hasNumber || kind >= number.Finite
	}
	return hasNumber
}
