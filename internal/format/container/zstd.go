// Package container teaches package table to look inside zstd and zip files.
// Import it for that effect.
package container

import (
	"bytes"
	"errors"
	"io"

	"github.com/klauspost/compress/zstd"

	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
)

const (
	maxWindow = 128 << 20 // what the zstd command accepts by default
	// A file may grow to freeBytes plus maxRatio times its size.
	freeBytes = 256 << 20
	maxRatio  = 500
)

var errBomb = usage.Errorf(usage.OverLimit, "it expands by more than the limit of %d times; if it is really data, decompress it first", maxRatio)

func init() { table.Unpackers["zstd"], table.Unpackers["zip"] = openZstd, openZip }

type countedReader struct {
	io.Reader
	bytes int64
}

func (c *countedReader) Read(p []byte) (n int, err error) {
	n, err = c.Reader.Read(p)
	c.bytes += int64(n)
	return n, err
}

type zstdStream struct{ stored, plain countedReader }

func openZstd(in *table.Input) (*table.Input, error) {
	// Trying the head takes far less time than parsing what a bomb makes of it.
	if _, err := io.Copy(io.Discard, newZstdStream(bytes.NewReader(in.Head))); errors.Is(err, errBomb) {
		return nil, table.ReadFailure(err)
	}
	return table.Inner(table.Stem(in.Name, ".zst", ".zstd"), newZstdStream(in.Stream())), nil
}

func newZstdStream(stored io.Reader) *zstdStream {
	z := &zstdStream{stored: countedReader{Reader: stored}}
	// With a concurrency of 1 it starts no goroutine, and need not be closed.
	decoder, err := zstd.NewReader(&z.stored, zstd.WithDecoderConcurrency(1), zstd.WithDecoderMaxWindow(maxWindow), zstd.WithDecoderMaxMemory(maxWindow))
	if err != nil {
		panic(err) // the options are constants
	}
	z.plain.Reader = decoder
	return z
}

func (z *zstdStream) Read(p []byte) (n int, err error) {
	switch n, err = z.plain.Read(p); {
	case errors.Is(err, zstd.ErrWindowSizeExceeded) || errors.Is(err, zstd.ErrDecoderSizeExceeded):
		err = usage.Errorf(usage.OverLimit, "its zstd window is over the limit of %d MiB; decompress it first", maxWindow>>20)
	case z.plain.bytes > freeBytes+maxRatio*z.stored.bytes:
		err = errBomb
	}
	return n, err
}
