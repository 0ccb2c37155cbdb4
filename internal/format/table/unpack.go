package table

import (
	"bytes"
	"compress/gzip"
	"io"
)

const maxBuffered = 256 << 20 // bytes of a stream whose format needs random access

// unpack removes compression, and reads the head of what is inside.
func unpack(in *Input, _ *Settings) (*Input, error) {
	if err := in.Peek(HeadBytes); err != nil || !StartsWith(in.Head, "\x1f\x8b") {
		return in, err
	}
	unzipped, err := gzip.NewReader(in.Stream())
	if err != nil {
		return nil, ReadFailure(err)
	}
	in = &Input{Name: in.Name, rest: unzipped}
	return in, in.Peek(HeadBytes)
}

// RandomAccess returns the whole file, from memory if it is a stream. Nothing
// may have been discarded.
func (in *Input) RandomAccess() (*io.SectionReader, error) {
	for in.File == nil {
		if len(in.Head) > maxBuffered {
			return nil, Problemf("this format cannot be streamed, and the input is over %d MiB; give it as an uncompressed file", maxBuffered>>20)
		}
		if err := in.Peek(min(2*len(in.Head)+1, maxBuffered+1)); err != nil {
			return nil, err
		}
		if in.Ended {
			in.File = io.NewSectionReader(bytes.NewReader(in.Head), 0, int64(len(in.Head)))
		}
	}
	return in.File, nil
}
