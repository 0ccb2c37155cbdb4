package parquet

import (
	"encoding/binary"
	"math/big"
	"strconv"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/sketchproof/sketchproof/internal/format/columnar"
	"github.com/sketchproof/sketchproof/internal/format/table"
)

// values are decoded, and have a fixed width or else offsets.
type values struct {
	data    []byte
	width   int
	offsets []uint32
}

func (v values) count() int {
	if v.width == 0 {
		return len(v.offsets) - 1
	}
	return len(v.data) / v.width
}

func (v values) at(i int) []byte {
	if v.width == 0 {
		return v.data[v.offsets[i]:v.offsets[i+1]]
	}
	return v.data[i*v.width : (i+1)*v.width]
}

// widthOf returns 0 for byte strings of no fixed length.
func widthOf(t parquet.Type) int {
	switch t.Kind() {
	case parquet.Int32, parquet.Float:
		return 4
	case parquet.Int64, parquet.Double:
		return 8
	case parquet.FixedLenByteArray:
		return max(t.Length(), 1)
	default:
		return 0
	}
}

// numbers returns a function that converts the i-th value, or nil for a type that is not a number.
func numbers(t parquet.Type, v values, round bool) func(i int) (float64, error) {
	kind := t.Kind()
	scalar, isInteger := table.Scalar{Kind: 'i', Size: widthOf(t)}, kind == parquet.Int32 || kind == parquet.Int64
	switch annotation := annotation(t).(type) {
	case *format.DecimalType:
		room := make([]byte, 0, 64)
		return func(i int) (float64, error) {
			return columnar.FromDecimal(appendUnscaled(room, v.at(i), isInteger), annotation.Scale, round)
		}
	case *format.Float16Type:
		scalar.Kind = 'f'
	case *format.IntType:
		if !annotation.IsSigned {
			scalar.Kind = 'u'
		}
	case nil:
		if kind == parquet.Float || kind == parquet.Double {
			scalar.Kind = 'f'
		} else if !isInteger {
			return nil
		}
	default:
		return nil
	}
	return scalar.Values(v.data, round)
}

// appendUnscaled writes an integer, or a string of bytes in big-endian two's complement.
func appendUnscaled(text, stored []byte, isInteger bool) []byte {
	const maxBytes = 64
	if isInteger && len(stored) == 4 {
		return strconv.AppendInt(text, int64(int32(binary.LittleEndian.Uint32(stored))), 10)
	}
	if isInteger {
		return strconv.AppendInt(text, int64(binary.LittleEndian.Uint64(stored)), 10)
	}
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
