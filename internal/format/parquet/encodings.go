package parquet

import (
	"encoding/binary"
	"fmt"
	"io"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// indexBytes is the size of a decoded dictionary index, length or offset.
const indexBytes = 4

const legacyDictionary = format.PlainDictionary //nolint:staticcheck // deprecated for writers, but files still have it

// valueBytes bounds the memory that values of some width, or 0 for strings, take once decoded, beside
// data itself. An encoding may hold more values than the page's header declares.
func valueBytes(encoding format.Encoding, data []byte, declared, width int64) (int64, error) {
	strings := width == 0
	width = max(width, 1)
	var count, copied int64
	var err error
	switch encoding {
	case format.Plain:
		if width = 0; strings {
			count = min(int64(len(data))/4, maxPageValues) // each has a length
			copied = int64(len(data))
		}
	case format.ByteStreamSplit:
		count = int64(len(data)) / width
	case legacyDictionary, format.RLEDictionary:
		if width = 0; len(data) > 0 {
			count, err = countRuns(data[1:], int(data[0]))
		}
	case format.DeltaBinaryPacked, format.DeltaLengthByteArray:
		count, _, err = countDeltas(data)
	case format.DeltaByteArray:
		count, copied, err = measurePrefixes(data)
	case format.ALP:
		if len(data) >= 7 {
			count = int64(binary.LittleEndian.Uint32(data[3:]))
		}
	default:
		err = fmt.Errorf("numbers cannot have the encoding %s", encoding)
	}
	if count > maxPageValues {
		return 0, errLargePage
	}
	return max(count, declared)*(width+indexBytes) + copied, err
}

// countRuns counts the values in the hybrid of run lengths and bit packing. A run
// starts with a varint: 2n for n copies of a value, or 2n+1 for 8n packed ones.
func countRuns(data []byte, bitWidth int) (count int64, err error) {
	for s := (scanner{data}); len(s.data) > 0; {
		header, ok := s.varint()
		if !ok {
			return 0, io.ErrUnexpectedEOF
		}
		switch n := int64(min(header>>1, maxPageValues+1)); {
		case header&1 == 1:
			count += 8 * n
			s.take(n * int64(bitWidth))
		case n > 0:
			count += n
			s.take(int64(bitWidth+7) / 8)
		}
		if count > maxPageValues {
			return 0, errLargePage
		}
	}
	return count, nil
}

// countDeltas counts the values in a list of packed differences, and returns what follows it.
func countDeltas(data []byte) (count int64, rest []byte, err error) {
	s := scanner{data}
	blockSize, _ := s.varint()
	miniblocks, _ := s.varint()
	total, _ := s.varint()
	if _, ok := s.varint(); !ok || miniblocks == 0 || miniblocks > blockSize || blockSize > maxPageValues {
		return 0, nil, io.ErrUnexpectedEOF
	}
	if total > maxPageValues {
		return 0, nil, errLargePage
	}
	each := int64(blockSize / miniblocks)
	for left := int64(total) - 1; left > 0; { // the header holds the first value
		if _, ok := s.varint(); !ok { // the block's least difference
			return 0, nil, io.ErrUnexpectedEOF
		}
		for _, bitWidth := range s.take(int64(miniblocks)) {
			if left > 0 {
				s.take(each * int64(bitWidth) / 8)
				left -= each
			}
		}
	}
	return int64(total), s.data, nil
}

// measurePrefixes returns the number of byte strings, and how many bytes they copy from
// their predecessors. A list of those lengths comes first, then one of the suffixes'.
func measurePrefixes(data []byte) (count, copied int64, err error) {
	_, rest, err := countDeltas(data)
	if err != nil {
		return 0, 0, err
	}
	if count, _, err = countDeltas(rest); err != nil {
		return 0, 0, err
	}
	prefixes, err := parquet.DeltaBinaryPacked.DecodeInt32(nil, data)
	for _, length := range prefixes {
		copied += int64(max(length, 0))
	}
	return max(count, int64(len(prefixes))), copied, err
}

type scanner struct{ data []byte }

// take returns the next n bytes, or as many as there are.
func (s *scanner) take(n int64) (taken []byte) {
	n = max(0, min(n, int64(len(s.data))))
	taken, s.data = s.data[:n], s.data[n:]
	return taken
}

func (s *scanner) varint() (value uint64, ok bool) {
	value, n := binary.Uvarint(s.data)
	s.take(int64(n))
	return value, n > 0
}
