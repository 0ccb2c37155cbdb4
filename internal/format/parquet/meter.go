package parquet

import (
	"encoding/binary"
	"fmt"
	"io"
	"math/bits"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// A pageMeter finds what the levels and values of a column's pages take once decoded.
type pageMeter struct {
	column *parquet.Column
	room   []byte // as long as the page says that it is, once decompressed
}

func (m *pageMeter) measure(header *format.PageHeader, stored []byte) (int64, error) {
	switch header.Type {
	case format.DictionaryPage:
		return m.dictionary(&header.DictionaryPageHeader.V, stored)
	case format.DataPage:
		return m.version1(&header.DataPageHeader.V, stored)
	case format.DataPageV2:
		return m.version2(&header.DataPageHeaderV2.V, stored)
	}
	return 0, fmt.Errorf("a page has the type %s", header.Type)
}

func (m *pageMeter) dictionary(header *format.DictionaryPageHeader, stored []byte) (int64, error) {
	if header.Encoding != format.Plain && header.Encoding != legacyDictionary {
		return 0, fmt.Errorf("a dictionary has the encoding %s", header.Encoding)
	}
	_, err := m.decompress(stored)
	return int64(max(header.NumValues, 0)) * (m.width() + indexBytes), err
}

// version1 compresses the levels with the values, and each kind follows its length.
func (m *pageMeter) version1(header *format.DataPageHeader, stored []byte) (int64, error) {
	data, err := m.decompress(stored)
	if err != nil {
		return 0, err
	}
	s, total := scanner{data}, int64(0)
	for kind, encoding := range []format.Encoding{header.RepetitionLevelEncoding, header.DefinitionLevelEncoding} {
		if m.levelBits(kind) == 0 {
			continue
		}
		length := s.take(4)
		if len(length) < 4 {
			return 0, io.ErrUnexpectedEOF
		}
		size, err := levelBytes(encoding, s.take(int64(binary.LittleEndian.Uint32(length))), m.levelBits(kind))
		if err != nil {
			return 0, err
		}
		total += size
	}
	size, err := valueBytes(header.Encoding, s.data, int64(header.NumValues), m.width())
	return total + size, err
}

// version2 has the levels' lengths in its header, and compresses only the values.
func (m *pageMeter) version2(header *format.DataPageHeaderV2, stored []byte) (total int64, err error) {
	s := scanner{stored}
	for kind, length := range []int32{header.RepetitionLevelsByteLength, header.DefinitionLevelsByteLength} {
		if levels := s.take(int64(length)); m.levelBits(kind) > 0 {
			size, err := levelBytes(format.RLE, levels, m.levelBits(kind))
			if err != nil {
				return 0, err
			}
			total += size
		}
	}
	if !header.IsCompressed.Valid || header.IsCompressed.V {
		if s.data, err = m.decompress(s.data); err != nil {
			return 0, err
		}
	}
	size, err := valueBytes(header.Encoding, s.data, int64(header.NumValues), m.width())
	return total + size, err
}

func (m *pageMeter) decompress(stored []byte) ([]byte, error) {
	return decompress(m.column.Compression().CompressionCodec(), stored, m.room)
}

// levelBits is the width of a repetition level (kind 0) or a definition level (kind 1).
func (m *pageMeter) levelBits(kind int) int {
	return bits.Len(uint([...]int{m.column.MaxRepetitionLevel(), m.column.MaxDefinitionLevel()}[kind]))
}

// width bounds the bytes of one value, but for a byte string of no fixed length.
func (m *pageMeter) width() int64 {
	if t := m.column.Type(); t.Kind() == parquet.FixedLenByteArray {
		return max(int64(t.Length()), 1)
	}
	return 8
}
