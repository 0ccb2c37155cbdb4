package table

import (
	"bytes"
	"slices"
	"unicode"

	"github.com/sketchproof/sketchproof/internal/format/number"
)

// manyTexts is how many different texts are more than a few stray cells.
const manyTexts = 8

// Census counts what the head of a file holds in one column.
type Census struct {
	Numbers, Texts, missing int
	fractional              bool   // some number is more than digits
	example                 []byte // the first text
	// words holds the first different texts without their digits, so that "<5"
	// and "<10" are one. codes holds those such as "PC 17" and "a41", whole.
	words, codes []string
}

// Add counts a cell.
func (c *Census) Add(cell []byte, kind number.Kind) {
	switch {
	case kind >= number.Finite:
		c.Numbers++
		c.fractional = c.fractional || !IsCount(cell)
	case kind == number.Text:
		if c.Texts++; c.Texts == 1 {
			c.example = cell
		}
		if cell = number.Trim(cell); len(c.codes) < manyTexts && isCode(cell) {
			c.codes = addNew(c.codes, cell)
		}
		if len(c.words) < manyTexts {
			c.words = addNew(c.words, bytes.Join(bytes.FieldsFunc(cell, func(r rune) bool { return unicode.IsDigit(r) || r == '.' || r == ',' || r == '-' }), nil))
		}
	case len(cell) > 0:
		c.missing++
	}
}

func addNew(texts []string, text []byte) []string {
	if slices.Contains(texts, string(text)) {
		return texts
	}
	return append(texts, string(text))
}

// isCode recognises letters and then digits, but not a number with a remark or a unit: "about 5", "5kg".
func isCode(cell []byte) bool {
	letter, digit := bytes.IndexFunc(cell, unicode.IsLetter), bytes.LastIndexFunc(cell, unicode.IsDigit)
	return letter >= 0 && digit > letter && (!bytes.ContainsAny(cell, " .") || !bytes.ContainsFunc(cell, unicode.IsLower))
}

// holdsCodes tells identifiers, some of which look like numbers, from a measurement with stray cells.
func (c *Census) holdsCodes() bool {
	total := c.Numbers + c.Texts
	if len(c.words) == manyTexts && 10*c.Texts >= total {
		return true
	}
	return !c.fractional && (len(c.codes) == manyTexts || len(c.codes) > 1 && 20*c.Texts >= total || len(c.words) > 3 && 4*c.Texts >= total)
}

// Numeric reports whether a quarter of the values are numbers, so that a few bad
// cells are an error and do not make the column vanish. Codes are not numeric,
// but for a matrix, where leaving them out would shift the other columns.
func (c *Census) Numeric(s *Settings) bool {
	return c.Numbers > 0 && 3*c.Numbers >= c.Texts && (s.Matrix || !c.holdsCodes())
}

// Field describes the column.
func (c *Census) Field(name string, s *Settings) Field {
	switch {
	case c.Numeric(s), s.Matrix && c.missing > 0 && c.Texts == 0:
		return Field{Name: name, Kind: NumberField}
	case c.Texts == 0:
		return Field{Name: name, Kind: EmptyField}
	case 3*c.Numbers >= c.Texts:
		return Field{Name: name, Kind: TextField, Example: "codes such as " + Quote(s.DecodeText(c.example))}
	}
	return Field{Name: name, Kind: TextField, Example: Quote(s.DecodeText(c.example))}
}
