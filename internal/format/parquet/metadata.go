package parquet

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"

	"github.com/sketchproof/sketchproof/internal/format/columnar"
)

const (
	maxFooterBytes   = 128 << 20
	maxFooterRecords = 1 << 22
)

var errLargeFooter = columnar.ErrLargeSchema(formatName)

// checkFooter runs before the library, whose stack and memory grow with the
// nesting of the footer and of the schema in it.
func checkFooter(r io.ReaderAt, size int64) error {
	trailer, err := readAt(r, size-8, 8)
	if err != nil {
		return err
	}
	length := int64(binary.LittleEndian.Uint32(trailer))
	if string(trailer[4:]) != "PAR1" || length > size-8 {
		return errors.New("it does not end in a footer")
	}
	if length > maxFooterBytes {
		return errLargeFooter
	}
	encoded, err := readAt(r, size-8-length, length)
	if err != nil {
		return err
	}
	var footer struct {
		Schema []format.SchemaElement `thrift:"2"`
	}
	if _, err := decodeThrift(encoded, &footer); err != nil {
		return err
	}
	return checkSchema(footer.Schema)
}

// checkSchema takes the schema's tree in preorder.
func checkSchema(schema []format.SchemaElement) error {
	type group struct{ unseen, pathBytes int }
	above, nameBytes := []group{{unseen: len(schema)}}, 0
	for i := range schema {
		for above[len(above)-1].unseen <= 0 {
			above = above[:len(above)-1]
		}
		parent := &above[len(above)-1]
		parent.unseen--
		pathBytes := parent.pathBytes + len(schema[i].Name) + 1
		if nameBytes += pathBytes; nameBytes > columnar.MaxNameBytes {
			return errLargeFooter
		}
		if above = append(above, group{int(schema[i].NumChildren.V), pathBytes}); len(above) > columnar.MaxNesting+2 {
			return columnar.ErrDeepSchema(formatName)
		}
	}
	return nil
}

// decodeThrift fills a struct from the start of some bytes, and returns how many it took.
func decodeThrift(encoded []byte, into any) (length int, err error) {
	protocol := new(thrift.CompactProtocol)
	walk := thriftWalk{Reader: protocol.NewReaderFromBytes(encoded)}
	if err := walk.skip(thrift.STRUCT, 0); err != nil {
		return 0, err
	}
	return walk.BytesRead(), thrift.NewDecoder(protocol.NewReaderFromBytes(encoded)).Decode(into)
}

// A thriftWalk passes over values without keeping them, within limits that the decoder lacks.
type thriftWalk struct {
	thrift.Reader
	records int
}

func (w *thriftWalk) skip(kind thrift.Type, depth int) (err error) {
	if depth > columnar.MaxNesting {
		return errors.New("its metadata is nested too deeply")
	}
	switch kind {
	case thrift.TRUE, thrift.FALSE, thrift.I8:
		_, err = w.ReadInt8()
	case thrift.I16, thrift.I32, thrift.I64:
		_, err = w.ReadInt64()
	case thrift.DOUBLE:
		_, err = w.ReadFloat64()
	case thrift.BINARY:
		_, err = w.ReadBytes()
	case thrift.LIST, thrift.SET:
		var list thrift.List
		list, err = w.ReadList()
		for ; list.Size > 0 && err == nil; list.Size-- {
			err = w.skip(list.Type, depth+1)
		}
	case thrift.STRUCT:
		err = w.skipFields(depth + 1)
	default:
		err = fmt.Errorf("its metadata has a value of type %d", kind)
	}
	return err
}

func (w *thriftWalk) skipFields(depth int) error {
	if w.records++; w.records > maxFooterRecords {
		return errLargeFooter
	}
	for {
		field, err := w.ReadField()
		if err != nil || field.Type == thrift.STOP {
			return err
		}
		if field.Type != thrift.TRUE && field.Type != thrift.FALSE { // which are values themselves
			if err := w.skip(field.Type, depth); err != nil {
				return err
			}
		}
	}
}

func readAt(r io.ReaderAt, at, length int64) ([]byte, error) {
	data := make([]byte, length)
	return data, fillAt(r, at, data)
}

// fillAt never returns io.EOF, which is for the end of a column.
func fillAt(r io.ReaderAt, at int64, data []byte) error {
	if at < 0 {
		return io.ErrUnexpectedEOF
	}
	if n, err := r.ReadAt(data, at); n < len(data) {
		return fmt.Errorf("cannot read it: %v", err) //nolint:errorlint // see above
	}
	return nil
}
