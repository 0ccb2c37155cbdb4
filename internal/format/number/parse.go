package number

import (
	"bytes"
	"math"
	"strconv"
	"unicode"
	"unicode/utf8"
)

// Kind says what a cell holds.
type Kind uint8

// The kinds of cell. Those from Finite on are written as numbers.
const (
	Text       Kind = iota
	Missing         // empty, NA, NaN and the like
	Finite          // a number, correctly rounded
	BigInteger      // an integer that float64 cannot hold; the value is rounded
	Infinite        // an infinity, or a number beyond float64
)

// maxLength keeps numbers within the 800 digits that strconv stores.
const maxLength = 800

var (
	missingWords = []string{
		"na", "nan", "n/a", "null", "none", "#n/a", "<na>", "-nan", "+nan", "-nan(ind)", `\n`, "?", "missing",
	}
	infiniteWords = []string{"inf", "infinity", "∞", "1.#inf"}
	// Besides the mark that is not the decimal one. 0xA0 is the no-break space of legacy code pages.
	groupSeparators = []string{" ", "'", "\u00a0", "\u202f", "\u2009", "’", "\xa0"}
)

// Parse reads a whole cell with the decimal mark '.' or ','. It allows
// surrounding spaces, a plus or typographic minus sign, and thousands
// separators in their proper places.
func Parse(cell []byte, mark byte) (float64, Kind) {
	if v, end := Scan(cell, 0, mark); end == len(cell) {
		return v, Finite
	}
	cell = Trim(cell)
	if len(cell) == 0 || isOneOf(cell, missingWords) {
		return math.NaN(), Missing
	}
	sign := 1.0
	switch {
	case cell[0] == '+':
		cell = cell[1:]
	case cell[0] == '-':
		sign, cell = -1, cell[1:]
	case hasPrefix(cell, "−"):
		sign, cell = -1, cell[len("−"):]
	}
	if isOneOf(cell, infiniteWords) {
		return math.Inf(int(sign)), Infinite
	}
	if len(cell) == 0 || len(cell) > maxLength {
		return 0, Text
	}
	v, kind := parseUnsigned(cell, mark)
	return sign * v, kind
}

func parseUnsigned(cell []byte, mark byte) (float64, Kind) {
	var room [32]byte
	plain, rest := appendWholePart(room[:0], cell, mark)
	integer := len(rest) == 0
	if len(rest) > 0 && rest[0] == mark {
		n := countDigits(rest[1:])
		plain, rest = append(append(plain, '.'), rest[1:1+n]...), rest[1+n:]
	}
	if len(plain) == 0 || string(plain) == "." || len(rest) > 0 && !isExponent(rest) {
		return 0, Text
	}
	plain = append(plain, rest...)
	if v, end := Scan(plain, 0, '.'); end == len(plain) {
		return v, Finite
	}
	// The syntax is checked, so the only error left is overflow.
	v, err := strconv.ParseFloat(string(plain), 64)
	switch {
	case err != nil:
		return v, Infinite
	case integer && !spells(bytes.TrimLeft(plain, "0"), v):
		return v, BigInteger
	}
	return v, Finite
}

// appendWholePart copies the digits before the decimal mark, without their
// separators. It stops at a separator that is out of place.
func appendWholePart(plain, cell []byte, mark byte) (digits, rest []byte) {
	n := countDigits(cell)
	plain, rest = append(plain, cell[:n]...), cell[n:]
	if n == 0 || n > 3 || cell[0] == '0' {
		return plain, rest
	}
	separator := separatorAt(rest, mark)
	grouped, tail := plain, rest
	for separator != "" && hasPrefix(tail, separator) {
		tail = tail[len(separator):]
		n = countDigits(tail)
		// Indian grouping, 12,34,567, has pairs before the last three digits.
		pair := n == 2 && separator == "," && hasPrefix(tail[n:], separator)
		if n != 3 && !pair {
			return plain, rest
		}
		grouped, tail = append(grouped, tail[:n]...), tail[n:]
	}
	return grouped, tail
}

func separatorAt(text []byte, mark byte) string {
	switch {
	case mark == '.' && hasPrefix(text, ","):
		return ","
	case mark == ',' && hasPrefix(text, "."):
		return "."
	}
	for _, s := range groupSeparators {
		if hasPrefix(text, s) {
			return s
		}
	}
	return ""
}

func isExponent(text []byte) bool {
	if len(text) < 2 || text[0]|0x20 != 'e' {
		return false
	}
	text = text[1:]
	if text[0] == '+' || text[0] == '-' {
		text = text[1:]
	}
	return len(text) > 0 && countDigits(text) == len(text)
}

// spells reports whether the digits are exactly v or, beyond any 64-bit
// integer, v's shortest form padded with zeros, as programs print floats.
func spells(digits []byte, v float64) bool {
	var room [32]byte
	return bytes.Equal(digits, strconv.AppendFloat(room[:0], v, 'f', 0, 64)) ||
		v > 1<<64 && bytes.Equal(digits, strconv.AppendFloat(room[:0], v, 'f', -1, 64))
}

// Trim removes the spaces around a cell, stray byte-order marks and the
// end-of-file mark of DOS included.
func Trim(cell []byte) []byte {
	if n := len(cell); n == 0 || isVisible(cell[0]) && isVisible(cell[n-1]) {
		return cell
	}
	cell = bytes.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == 0x1a })
	for len(cell) > 0 && cell[0] == 0xa0 {
		cell = cell[1:]
	}
	if n := len(cell); n > 1 && cell[n-1] == 0xa0 && isVisible(cell[n-2]) {
		cell = cell[:n-1]
	}
	return cell
}

func isVisible(c byte) bool { return c > ' ' && c < utf8.RuneSelf }

func countDigits(text []byte) int {
	n := 0
	for n < len(text) && text[n]-'0' <= 9 {
		n++
	}
	return n
}

func hasPrefix(text []byte, prefix string) bool {
	return len(text) >= len(prefix) && string(text[:len(prefix)]) == prefix
}

func isOneOf(cell []byte, words []string) bool {
	for _, word := range words {
		if len(word) == len(cell) && bytes.EqualFold(cell, []byte(word)) {
			return true
		}
	}
	return false
}
