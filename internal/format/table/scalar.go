package table

import (
	"encoding/binary"
	"math"
	"slices"
	"strconv"

	"github.com/sketchproof/sketchproof/internal/format/number"
)

// FromInteger converts an integer, given as a sign and a size. Unless round is
// set, it refuses one that float64 cannot hold.
func FromInteger(negative bool, size uint64, round bool) (float64, error) {
	v, sign := float64(size), ""
	if negative {
		v, sign = -v, "-"
	}
	if !round && !number.Holds(size) {
		return 0, ErrBigInteger(sign + strconv.FormatUint(size, 10))
	}
	return v, nil
}

// FromSigned is FromInteger for an int64.
func FromSigned(n int64, round bool) (float64, error) {
	if n < 0 {
		return FromInteger(true, -uint64(n), round)
	}
	return FromInteger(false, uint64(n), round)
}

// FromHalf converts an IEEE 754 half-precision number.
func FromHalf(bits uint16) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	v := math.Ldexp(1024+fraction, exponent-25)
	switch {
	case exponent == 0:
		v = math.Ldexp(fraction, -24)
	case exponent == 31 && fraction == 0:
		v = math.Inf(1)
	case exponent == 31:
		v = math.NaN()
	}
	return math.Copysign(v, 1-2*float64(bits>>15))
}

// Scalar is the type of a number in a binary file.
type Scalar struct {
	Kind      byte // 'f', 'i' or 'u'
	Size      int
	BigEndian bool
}

// Values returns a function that converts the i-th number of some data.
func (t Scalar) Values(data []byte, round bool) func(i int) (float64, error) {
	switch t {
	case Scalar{Kind: 'f', Size: 8}:
		return func(i int) (float64, error) { return math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:])), nil }
	case Scalar{Kind: 'f', Size: 4}:
		return func(i int) (float64, error) {
			return float64(math.Float32frombits(binary.LittleEndian.Uint32(data[4*i:]))), nil
		}
	}
	return func(i int) (float64, error) { return t.Decode(data[i*t.Size:], round) }
}

// Gather converts the chosen columns of rows that start every rowBytes in data.
func (t Scalar) Gather(values []float64, data []byte, rowBytes int, q Query) (err error) {
	stride := len(q.Columns)
	if t == (Scalar{Kind: 'f', Size: 8}) && rowBytes == 8*stride && slices.IsSorted(q.Columns) { // a plain copy
		for i := range values[:len(data)/8] {
			values[i] = math.Float64frombits(binary.LittleEndian.Uint64(data[8*i:]))
		}
		return nil
	}
	for row := 0; row*rowBytes < len(data); row++ {
		stored, out := data[row*rowBytes:], values[row*stride:][:stride]
		for slot, column := range q.Columns {
			if t == (Scalar{Kind: 'f', Size: 4}) {
				out[slot] = float64(math.Float32frombits(binary.LittleEndian.Uint32(stored[4*column:])))
			} else if out[slot], err = t.Decode(stored[column*t.Size:], q.RoundIntegers); err != nil {
				return &ValueError{Row: row, Column: column, Err: err}
			}
		}
	}
	return nil
}

// Decode converts the number that starts b.
// Decode reads the number that starts b, and rounds a big integer only if told to.
func (t Scalar) Decode(b []byte, round bool) (float64, error) {
	var word uint64
	switch {
	case t.Size == 8 && !t.BigEndian:
		word = binary.LittleEndian.Uint64(b)
	case t.Size == 4 && !t.BigEndian:
		word = uint64(binary.LittleEndian.Uint32(b))
	default:
		for i := range t.Size {
			if !t.BigEndian {
				i = t.Size - 1 - i
			}
			word = word<<8 | uint64(b[i])
		}
	}
	switch unused := 64 - 8*t.Size; {
	case t.Kind == 'u':
		return FromInteger(false, word, round)
	case t.Kind == 'i':
		return FromSigned(int64(word<<unused)>>unused, round)
	case t.Size == 8:
		return math.Float64frombits(word), nil
	case t.Size == 4:
		return float64(math.Float32frombits(uint32(word))), nil
	}
	return FromHalf(uint16(word)), nil
}
