package columnar

import (
	"errors"
	"strconv"

	"github.com/sketchproof/sketchproof/internal/format/number"
	"github.com/sketchproof/sketchproof/internal/format/table"
)

// FromDecimal converts digits·10^−scale through text, so that it rounds exactly as it does in a CSV.
func FromDecimal(digits []byte, scale int32, roundIntegers bool) (float64, error) {
	if scale != 0 {
		digits = strconv.AppendInt(append(digits, 'e'), -int64(scale), 10)
	}
	switch value, kind := number.Parse(digits, '.'); {
	case kind == number.BigInteger && !roundIntegers:
		return 0, table.ErrBigInteger(string(digits))
	case kind >= number.Finite:
		return value, nil
	}
	return 0, errors.New("the decimal is damaged")
}
