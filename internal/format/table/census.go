package table

import "github.com/sketchproof/sketchproof/internal/format/number"

// Census counts what the head of a file holds in one column.
type Census struct {
	Numbers, Texts, missing int
	example                 []byte // the first text
}

// Add counts a cell.
func (c *Census) Add(cell []byte, kind number.Kind) {
	switch {
	case kind >= number.Finite:
		c.Numbers++
	case kind == number.Text:
		if c.Texts++; c.Texts == 1 {
			c.example = cell
		}
	case len(cell) > 0:
		c.missing++
	}
}

// Field calls a column numeric if a quarter of its values are numbers, so that
// a few bad cells are an error and do not make the column vanish.
func (c *Census) Field(name string, s *Settings) Field {
	switch {
	case c.Numbers > 0 && 3*c.Numbers >= c.Texts:
		return Field{Name: name, Kind: NumberField}
	case c.Texts > 0:
		return Field{Name: name, Kind: TextField, Example: Quote(s.DecodeText(c.example))}
	case s.Matrix && c.missing > 0:
		return Field{Name: name, Kind: NumberField}
	}
	return Field{Name: name, Kind: EmptyField}
}
