package parquet

import (
	"encoding/binary"
	"fmt"
	"time"

	"github.com/parquet-go/parquet-go"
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
	}
	return nil
}
