package table

import (
	"cmp"
	"math"
	"math/big"
	"strconv"
	"strings"

	"github.com/sketchproof/sketchproof/internal/format/number"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A Condition compares one column with one value.
type Condition struct {
	Column   string
	operator string // = != < <= > >=
	text     string
	number   float64  // NaN for text
	integer  *big.Int // if the number is whole, and so large that its neighbours round to it too
}

// ParseCondition reads an item of Where, such as state=CA or "a<b" >= 5.
func ParseCondition(text string) (c Condition, err error) {
	refuse := func(advice string) error {
		return usage.Errorf(usage.BadOption, "`where` cannot take %s: %s", Quote(text), advice)
	}
	if len(text) > protocol.MaxName {
		return c, refuse("it is too long")
	}
	rest := strings.TrimSpace(text)
	name, rest, quoted := cutQuoted(rest)
	if at := strings.IndexAny(rest, "=!<>"); !quoted && at >= 0 {
		name, rest = strings.TrimSpace(rest[:at]), rest[at:]
	}
	for _, spelling := range [][2]string{{"==", "="}, {"!=", "!="}, {"<>", "!="}, {"<=", "<="}, {">=", ">="}, {"=", "="}, {"<", "<"}, {">", ">"}} {
		if value, ok := strings.CutPrefix(rest, spelling[0]); ok {
			c = Condition{Column: name, operator: spelling[1], text: strings.TrimSpace(value), number: math.NaN()}
			break
		}
	}
	if c.Column == "" {
		return c, refuse("write a column, one of = != < <= > >=, and a value, as in state=CA; a shell needs quotes around it")
	}
	if inside, after, quoted := cutQuoted(c.text); quoted && after == "" {
		c.text = strings.TrimSpace(inside)
	} else if quoted || strings.ContainsAny(c.text, "=<>") {
		return c, refuse("give each condition on its own, and put quotes around a value that holds =, < or >")
	} else if _, err := strconv.ParseFloat(c.text, 64); err == nil { // and not 1,5
		if v, kind := number.Parse([]byte(c.text), '.'); kind >= number.Finite {
			c.number, c.integer = v, largeInteger(v, c.text)
		}
	}
	if c.orders() && math.IsNaN(c.number) {
		return c, refuse(c.operator + " takes a number, with a decimal point; text takes = or !=")
	}
	return c, nil
}

// cutQuoted splits off what stands in single or double quotes at the start of text.
func cutQuoted(text string) (inside, after string, found bool) {
	if text != "" && (text[0] == '"' || text[0] == '\'') {
		if inside, after, found = strings.Cut(text[1:], text[:1]); found {
			return inside, strings.TrimSpace(after), true
		}
	}
	return "", text, false
}

func largeInteger(v float64, digits string) *big.Int {
	if size := math.Abs(v); size < 1<<53 || size > math.MaxFloat64 {
		return nil
	}
	n, _ := new(big.Int).SetString(digits, 10)
	return n
}

// String is the same for conditions that differ only in their spacing.
func (c Condition) String() string {
	if math.IsNaN(c.number) {
		return strconv.Quote(c.Column) + c.operator + strconv.Quote(c.text)
	}
	return strconv.Quote(c.Column) + c.operator + c.text
}

func (c *Condition) orders() bool { return c.operator != "=" && c.operator != "!=" }

// holds compares numbers as numbers, and all else as text. A missing value is in no order with anything.
func (c *Condition) holds(cell *Cell, s *Settings) (bool, *Problem) {
	if math.IsNaN(c.number) {
		return (string(cell.spell()) == c.text) == (c.operator == "="), nil
	}
	v, kind := cell.Number, number.Finite
	if !cell.IsNumber {
		v, kind = s.Parse(cell.Text, cmp.Or(cell.mark, '.'))
	}
	switch {
	case kind == number.Text && c.orders():
		return false, Problemf("`where` compares the column with a number, and %s is none; correct it, or name it with `missing`", Quote(cell.Text))
	case kind < number.Finite || math.IsNaN(v) || v == s.MissingValue:
		return c.operator == "!=", nil
	}
	order := cmp.Compare(v, c.number)
	if order == 0 && c.integer != nil {
		if exact := largeInteger(v, string(cell.spell())); exact != nil {
			order = exact.Cmp(c.integer)
		}
	}
	if c.operator == "!=" {
		return order != 0, nil
	}
	return strings.IndexByte(c.operator, "<=>"[order+1]) >= 0, nil
}

// A Cell is one value of a column that Where or Label reads. The zero value is missing.
type Cell struct {
	Text     []byte // in UTF-8, without quotes or padding
	Number   float64
	IsNumber bool
	mark     byte // the decimal one, in Text
}

// spell returns the text, or else the shortest that reads back as the number. It reuses the memory of Text.
func (c *Cell) spell() []byte {
	switch size := math.Abs(c.Number); {
	case !c.IsNumber:
	case math.IsNaN(size):
		c.Text = c.Text[:0]
	case size >= 1<<53 && size < 1e21:
		c.Text = strconv.AppendFloat(c.Text[:0], c.Number, 'f', 0, 64)
	case size == 0 || size >= 1e-4 && size < 1e21:
		c.Text = strconv.AppendFloat(c.Text[:0], c.Number, 'f', -1, 64)
	default:
		c.Text = strconv.AppendFloat(c.Text[:0], c.Number, 'e', -1, 64)
	}
	return c.Text
}
