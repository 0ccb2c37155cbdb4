package arrow

import (
	"errors"
	"io"

	flatbuffers "github.com/google/flatbuffers/go"

	"github.com/sketchproof/sketchproof/internal/format/columnar"
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// The library trusts the lengths in Arrow's metadata, and follows its offsets even in
// circles. Go cannot recover from the failed allocation or the full stack, so these
// functions go first. They panic on a fault, as FlatBuffers does. The numbers of the
// slots are from Arrow's Message.fbs, Schema.fbs and File.fbs.

const (
	schemaMessage, dictionaryMessage, batchMessage = 1, 2, 3
	integerType, timestampType, unionType          = 2, 10, 14
	// maxRows keeps the sum over all batches in an int64.
	maxRows = 1 << 40
	// recordBytes is charged for each field and key, beside its text.
	recordBytes = 256
)

// A record is a FlatBuffers table. The zero value is an absent one, with nothing in any slot.
type record struct {
	flatbuffers.Table
	left *int // the bytes that decoding the whole message may still take
}

func root(data []byte) record {
	return record{flatbuffers.Table{Bytes: data, Pos: flatbuffers.GetUOffsetT(data)}, new(2 * columnar.MaxNameBytes)}
}

// find returns the offset of a slot's value, or 0.
func (r record) find(slot int) flatbuffers.UOffsetT {
	if r.Bytes == nil {
		return 0
	}
	return flatbuffers.UOffsetT(r.Offset(flatbuffers.VOffsetT(4 + 2*slot)))
}

func (r record) long(slot int) int64 {
	if at := r.find(slot); at != 0 {
		return r.GetInt64(r.Pos + at)
	}
	return 0
}

// union returns the kind of record in a slot, which the slot before holds.
func (r record) union(slot int) (kind byte, value record) {
	if at := r.find(slot - 1); at != 0 {
		kind = r.GetByte(r.Pos + at)
	}
	return kind, r.child(slot)
}

func (r record) child(slot int) record {
	if at := r.find(slot); at != 0 {
		return r.at(r.Pos + at)
	}
	return record{}
}

func (r record) at(pointer flatbuffers.UOffsetT) record {
	return record{flatbuffers.Table{Bytes: r.Bytes, Pos: r.Indirect(pointer)}, r.left}
}

// vector returns where each item of a vector or string lies, and charges for their size.
func (r record) vector(slot, itemBytes int) (first flatbuffers.UOffsetT, items int) {
	at := r.find(slot)
	if at == 0 {
		return 0, 0
	}
	if items = r.VectorLen(at); items > len(r.Bytes)/itemBytes {
		panic(io.ErrUnexpectedEOF)
	}
	r.charge(items * itemBytes)
	return r.Vector(at), items
}

func (r record) charge(bytes int) {
	if *r.left -= bytes; *r.left < 0 {
		panic(columnar.ErrLargeSchema(formatName))
	}
}

func (r record) each(slot int, visit func(record)) {
	for at, n := r.vector(slot, 4); n > 0; at, n = at+4, n-1 {
		r.charge(recordBytes)
		visit(r.at(at))
	}
}

func checkKeyValue(r record) {
	r.vector(0, 1)
	r.vector(1, 1)
}

func checkSchema(r record) {
	checkFields(r, 1, 0, 0)
	r.each(2, checkKeyValue)
}

func checkFields(r record, slot, depth, pathBytes int) {
	r.each(slot, func(field record) {
		if depth > columnar.MaxNesting {
			panic(columnar.ErrDeepSchema(formatName))
		}
		name, nameBytes := field.vector(0, 1)
		field.charge(pathBytes)
		if kind, details := field.union(3); kind == timestampType || kind == unionType {
			details.vector(1, 1) // a time zone, or the members' numbers
		} else if at := details.find(0); kind == integerType && at != 0 && details.GetInt32(details.Pos+at) == 128 { // as Polars writes
			panic(usage.Errorf(usage.BadData, "the Arrow column %s has integers of 128 bits, which are not read; cast it to 64 bits, or drop it",
				table.Quote(field.Bytes[name:][:nameBytes])))
		}
		checkFields(field, 5, depth+1, pathBytes+nameBytes+1)
		field.each(6, checkKeyValue)
	})
}

func checkBatch(r record) (rows, values int64) {
	_, buffers := r.vector(2, 16)
	for at, n := r.vector(4, 8); n > 0; at, n = at+8, n-1 {
		if uint64(r.GetInt64(at)) > uint64(buffers) {
			panic(errors.New("a column has more buffers than its batch"))
		}
	}
	if rows = r.long(0); rows < 0 || rows > maxRows {
		panic(errors.New("a batch has an impossible length"))
	}
	for at, n := r.vector(1, 16); n > 0; at, n = at+16, n-1 { // each column's length, and then its nulls
		values = min(values+int64(min(uint64(r.GetInt64(at)), maxRows)), maxRows)
	}
	return rows, max(values, rows)
}

// checkMessage returns -1 rows for anything but a batch.
func checkMessage(data []byte) (rows, values, bodyBytes int64) {
	message := root(data)
	message.each(4, checkKeyValue)
	switch kind, header := message.union(2); kind {
	case batchMessage:
		rows, values = checkBatch(header)
		return rows, values, message.long(3)
	case dictionaryMessage:
		_, values = checkBatch(header.child(1))
	case schemaMessage:
		checkSchema(header)
	default:
		panic(errors.New("it holds something other than a table"))
	}
	return -1, values, message.long(3)
}

// checkFooter returns where the dictionaries and the batches start.
func checkFooter(data []byte) (starts []int64) {
	const blockBytes = 24
	footer := root(data)
	checkSchema(footer.child(1))
	for _, slot := range []int{2, 3} {
		for at, n := footer.vector(slot, blockBytes); n > 0; at, n = at+blockBytes, n-1 {
			starts = append(starts, footer.GetInt64(at))
		}
	}
	return starts
}
