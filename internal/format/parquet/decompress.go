package parquet

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/andybalholm/brotli"
	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/snappy"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go/format"
	"github.com/pierrec/lz4/v4"
)

var errOverlongPage = errors.New("a page is longer than its header says")

var zstdDecoder = sync.OnceValues(func() (*zstd.Decoder, error) {
	return zstd.NewReader(nil, zstd.WithDecodeAllCapLimit(true))
})

// decompress fills room, and fails rather than outgrow it. The library's codecs have no limit.
func decompress(codec format.CompressionCodec, stored, room []byte) ([]byte, error) {
	if len(stored) == 0 {
		return nil, nil
	}
	switch codec {
	case format.Uncompressed:
		if len(stored) > len(room) {
			return nil, errOverlongPage
		}
		return room[:copy(room, stored)], nil
	case format.Snappy:
		if length, err := snappy.DecodedLen(stored); err == nil && length > len(room) {
			return nil, errOverlongPage
		}
		return snappy.Decode(room, stored)
	case format.Zstd:
		decoder, err := zstdDecoder()
		if err != nil {
			return nil, err
		}
		return decoder.DecodeAll(stored, room[:0:len(room)])
	case format.Gzip:
		r, err := gzip.NewReader(bytes.NewReader(stored))
		if err != nil {
			return nil, err
		}
		return readWithin(r, room)
	case format.Brotli:
		return readWithin(brotli.NewReader(bytes.NewReader(stored)), room)
	case format.Lz4: // framed by some writers, and raw by others
		if page, ok := hadoopFrames(stored, room); ok {
			return page, nil
		}
		fallthrough
	case format.Lz4Raw:
		n, err := lz4.UncompressBlock(stored, room)
		return room[:n], err
	}
	return nil, fmt.Errorf("its compression, %s, is not supported", codec)
}

func readWithin(r io.Reader, room []byte) ([]byte, error) {
	page := bytes.NewBuffer(room[:0])
	if _, err := page.ReadFrom(io.LimitReader(r, int64(len(room))+1)); err != nil {
		return nil, err
	}
	if page.Len() > len(room) {
		return nil, errOverlongPage
	}
	return page.Bytes(), nil
}

// hadoopFrames reads LZ4 blocks that each follow two big-endian lengths: decompressed, then stored.
func hadoopFrames(stored, room []byte) (page []byte, ok bool) {
	filled := 0
	for len(stored) >= 8 {
		want, length := binary.BigEndian.Uint32(stored), binary.BigEndian.Uint32(stored[4:])
		if stored = stored[8:]; int64(length) > int64(len(stored)) {
			return nil, false
		}
		n, err := lz4.UncompressBlock(stored[:length], room[filled:])
		if err != nil || int64(n) != int64(want) {
			return nil, false
		}
		filled, stored = filled+n, stored[length:]
	}
	return room[:filled], len(stored) == 0
}
