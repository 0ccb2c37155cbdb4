package parquet

import (
	"encoding/binary"
	"errors"
	"math/big"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/sketchproof/sketchproof/internal/format/number"
	"github.com/sketchproof/sketchproof/internal/format/table"
)

// converter turns a value that is not null into a float64.
type converter func(v *parquet.Value, roundIntegers bool) (float64, error)

// converterFor returns nil for a type that is not a number. Dates, times and
// booleans are not, just as they are text in a CSV of the same table.
func converterFor(t parquet.Type) converter {
	unsigned := false
	if logical := t.LogicalType(); logical != nil && logical.Value != nil {
		switch annotation := logical.Value.(type) {
		case *format.IntType:
			unsigned = !annotation.IsSigned
		case *format.DecimalType:
			return decimalConverter(int(annotation.Scale))
		case *format.Float16Type:
			return func(v *parquet.Value, _ bool) (float64, error) {
				return table.FromHalf(binary.LittleEndian.Uint16(v.ByteArray())), nil
			}
		default:
			return nil
		}
	}
	switch kind := t.Kind(); {
	case kind == parquet.Double:
		return func(v *parquet.Value, _ bool) (float64, error) { return v.Double(), nil }
	case kind == parquet.Float:
		return func(v *parquet.Value, _ bool) (float64, error) { return float64(v.Float()), nil }
	case kind == parquet.Int32 && unsigned:
		return func(v *parquet.Value, _ bool) (float64, error) { return float64(v.Uint32()), nil }
	case kind == parquet.Int32:
		return func(v *parquet.Value, _ bool) (float64, error) { return float64(v.Int32()), nil }
	case kind == parquet.Int64 && unsigned:
		return func(v *parquet.Value, round bool) (float64, error) {
			return table.FromInteger(false, v.Uint64(), round)
		}
	case kind == parquet.Int64:
		return func(v *parquet.Value, round bool) (float64, error) { return table.FromSigned(v.Int64(), round) }
	}
	return nil
}

// decimalConverter goes through text, so a decimal rounds exactly as it does in a CSV.
func decimalConverter(scale int) converter {
	return func(v *parquet.Value, round bool) (float64, error) {
		var room [64]byte
		text := appendUnscaled(room[:0], v)
		if scale != 0 {
			text = strconv.AppendInt(append(text, 'e'), int64(-scale), 10)
		}
		switch value, kind := number.Parse(text, '.'); {
		case kind == number.BigInteger && !round:
			return 0, table.BigIntegerError(string(text))
		case kind >= number.Finite:
			return value, nil
		}
		return 0, errors.New("the decimal is damaged")
	}
}

// appendUnscaled writes an integer that may be stored as big-endian two's complement.
func appendUnscaled(text []byte, v *parquet.Value) []byte {
	const maxBytes = 64
	if v.Kind() == parquet.Int32 {
		return strconv.AppendInt(text, int64(v.Int32()), 10)
	}
	if v.Kind() == parquet.Int64 {
		return strconv.AppendInt(text, v.Int64(), 10)
	}
	stored := v.ByteArray()
	if len(stored) == 0 || len(stored) > maxBytes {
		return text
	}
	small, fits := int64(int8(stored[0])), true
	for _, b := range stored[1:] {
		fits = fits && small == small<<8>>8
		small = small<<8 | int64(b)
	}
	if fits {
		return strconv.AppendInt(text, small, 10)
	}
	large := new(big.Int).SetBytes(stored)
	if stored[0] >= 0x80 {
		large.Sub(large, new(big.Int).Lsh(big.NewInt(1), uint(8*len(stored))))
	}
	return large.Append(text, 10)
}

func typeName(t parquet.Type) string {
	name, _, _ := strings.Cut(t.String(), "(")
	return strings.ToLower(name) + " values"
}
