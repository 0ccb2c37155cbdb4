package parquet

import (
	"encoding/binary"
	"fmt"
	"strconv"
	"time"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/format"

	"github.com/sketchproof/sketchproof/internal/format/columnar"
)

// spelling writes values as a CSV of the same table has them, for the types that have one usual form.
func spelling(t parquet.Type) func(text, value []byte) []byte {
	switch annotation(t).(type) {
	case *format.StringType, *format.EnumType:
		return columnar.Verbatim
	case *format.UUIDType:
		return func(text, v []byte) []byte {
			return fmt.Appendf(text, "%x-%x-%x-%x-%x", v[:4], v[4:6], v[6:8], v[8:10], v[10:])
		}
	case *format.DateType:
		return func(text, v []byte) []byte {
			days := int64(int32(binary.LittleEndian.Uint32(v)))
			return time.Unix(days*24*60*60, 0).UTC().AppendFormat(text, time.DateOnly)
		}
	case nil:
		if t.Kind() == parquet.ByteArray { // older writers do not mark their strings
			return columnar.Verbatim
		}
		if t.Kind() == parquet.Boolean {
			return func(text, v []byte) []byte { return strconv.AppendBool(text, v[0] != 0) }
		}
	}
	return nil
}

var bitValues = []byte{0, 1}

// booleans gives each value of a page as one byte.
func (d *decoder) booleans(c *chunk, encoding format.Encoding, data []byte, page *columnar.Page, present int) (err error) {
	const lengthBytes = 4
	switch {
	case encoding == format.Plain && 8*len(data) >= present:
		page.Bytes = func(i int) []byte { return bitValues[data[i/8]>>(i%8)&1:] }
		return nil
	case encoding != format.RLE || len(data) < lengthBytes:
		return errFewValues
	}
	count, err := countRuns(data[lengthBytes:], 1)
	if err == nil {
		err = d.reserve(c, count)
	}
	if err == nil {
		d.values.data, err = (&rle.Encoding{BitWidth: 1}).DecodeLevels(d.values.data[:0], data[lengthBytes:])
	}
	if err == nil && len(d.values.data) < present {
		err = errFewValues
	}
	page.Bytes = values{data: d.values.data, width: 1}.at
	return err
}
