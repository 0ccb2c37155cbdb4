package json

import (
	"bytes"
	"encoding/json"
	"strconv"

	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
)

const (
	maxNesting      = 32
	recordSeparator = 0x1e // starts each record of an RFC 7464 sequence
)

// walker visits the scalars of JSON records. encoding/json cannot do the job:
// it allocates for each token, and refuses the NaN that Python writes.
type walker struct {
	text []byte
	at   int
	// path names the value being read: "x", "pos.x", "embedding.3", or a
	// number from 1 for an element of a record that is an array.
	path  []byte
	visit func(path, value []byte) *table.Problem
	// elements counts the members of the last record, and ended says that the
	// last fault was only that the text ran out.
	elements int
	nested   bool
	ended    bool
}

// peek skips white space and returns the next byte, or 0 at the end.
func (w *walker) peek() byte {
	for ; w.at < len(w.text); w.at++ {
		if c := w.text[w.at]; c != ' ' && c != '\t' && c != recordSeparator && !table.IsLineEnd(c) {
			return c
		}
	}
	return 0
}

func (w *walker) atEnd() bool { return w.peek() == 0 && w.at == len(w.text) }

func (w *walker) expected(what string) *table.Problem {
	if w.ended = w.atEnd(); w.ended {
		return table.ErrTruncated("the JSON ends where %s should be", what)
	}
	end, _ := table.LineEnd(w.text, w.at)
	if rest := w.text[w.at:end]; len(rest) > 0 && len(table.AfterComments(rest)) == 0 {
		return table.Problemf("invalid JSON: it can have no comments or Markdown fences; remove them")
	}
	return table.Problemf("invalid JSON: expected %s, found %s", what, table.Quote(w.text[w.at:end]))
}

// line returns the line of the text that the walker has reached, from 1.
func (w *walker) line() int64 {
	return table.CountLines(w.text[:min(w.at, len(bytes.TrimRight(w.text, " \t\r\n")))]) + 1
}

func (w *walker) record() *table.Problem {
	w.path, w.elements = w.path[:0], 1
	if c := w.peek(); c != '{' && c != '[' {
		w.path = append(w.path, '1')
	}
	return w.value(0)
}

func (w *walker) value(depth int) *table.Problem {
	switch w.peek() {
	case '{':
		return w.members(depth, '}')
	case '[':
		return w.members(depth, ']')
	case '"':
		text, fault := w.quoted()
		if fault != nil {
			return fault
		}
		return w.visit(w.path, text)
	}
	start := w.at
	for w.at < len(w.text) && isWordByte(w.text[w.at]) {
		w.at++
	}
	if w.at == start {
		return w.expected("a value")
	}
	return w.visit(w.path, w.text[start:w.at])
}

func isWordByte(c byte) bool {
	return c-'0' <= 9 || (c|0x20)-'a' < 26 || c == '.' || c == '-' || c == '+'
}

func (w *walker) members(depth int, closing byte) *table.Problem {
	if depth == maxNesting {
		return table.Problemf("the JSON is nested more than the limit of %d deep", maxNesting).Because(usage.OverLimit)
	}
	w.nested = w.nested || depth > 0
	w.at++
	parent := len(w.path)
	count := 0
	for ; w.peek() != closing; count++ {
		if count > 0 {
			if w.peek() != ',' {
				return w.expected("a comma or " + string(closing))
			}
			if w.at++; w.peek() == closing {
				return table.Problemf("invalid JSON: a comma stands before the closing %c; remove it", closing)
			}
		}
		if w.path = w.path[:parent]; depth > 0 {
			w.path = append(w.path, '.')
		}
		if closing == ']' {
			w.path = strconv.AppendInt(w.path, int64(count+1), 10)
		} else if fault := w.key(); fault != nil {
			return fault
		}
		if fault := w.value(depth + 1); fault != nil {
			return fault
		}
	}
	w.at++
	w.elements = count
	return nil
}

func (w *walker) key() *table.Problem {
	const maxPath = 1024
	if w.peek() != '"' {
		return w.expected("a key in quotes")
	}
	start := w.at
	key, fault := w.quoted()
	if fault != nil {
		return fault
	}
	if bytes.IndexByte(key, '\\') >= 0 {
		var unescaped string
		if json.Unmarshal(w.text[start:w.at], &unescaped) != nil {
			return table.Problemf("invalid JSON: a bad escape in the key %s", table.Quote(key))
		}
		key = []byte(unescaped)
	}
	if w.path = append(w.path, key...); len(w.path) > maxPath {
		return table.Problemf("the key %s is longer than the limit of %d bytes", table.Quote(w.path), maxPath).Because(usage.OverLimit)
	}
	if w.peek() != ':' {
		return w.expected("a colon")
	}
	w.at++
	return nil
}

// quoted reads a string, and leaves its escapes as they are.
func (w *walker) quoted() ([]byte, *table.Problem) {
	start := w.at + 1
	w.at = stringEnd(w.text, start)
	if w.at == len(w.text) || w.text[w.at] != '"' {
		return nil, w.expected("a closing quote")
	}
	w.at++
	return w.text[start : w.at-1], nil
}

// stringEnd returns the place of a string's closing quote, or of the line
// ending or the end of the text that cuts it short.
func stringEnd(text []byte, i int) int {
	for ; i < len(text) && text[i] != '"' && !table.IsLineEnd(text[i]); i++ {
		if text[i] == '\\' && i+1 < len(text) && !table.IsLineEnd(text[i+1]) {
			i++
		}
	}
	return i
}

// wholeJSON returns the length of the whole records that start text. Within an
// array, that includes the comma after the last.
func wholeJSON(text []byte, inArray bool) (n int) {
	depth := 0
	for i := 0; i < len(text) && depth >= 0; i++ {
		switch text[i] {
		case '"':
			i = stringEnd(text, i+1)
		case '{', '[':
			if depth++; depth > maxNesting {
				return len(text) // the parser reports it
			}
		case '}', ']':
			if depth--; depth <= 0 && !inArray {
				n = i + 1
			}
		case ',':
			if depth == 0 && inArray {
				n = i + 1
			}
		}
	}
	return n
}
