package table

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"slices"
)

// input is a stream whose head can be examined before it is read.
type input struct {
	head  []byte
	rest  io.Reader
	ended bool // head holds all that is left
	// at gives random access, where the source has it and is read as stored.
	at *io.SectionReader
	// offset is the place of head in at.
	offset int64
}

func newInput(r io.Reader) (*input, error) {
	in := &input{rest: r}
	file, ok := r.(interface {
		io.ReaderAt
		io.Seeker
	})
	if !ok {
		return in, nil
	}
	// A pipe has these methods too, but they fail.
	if start, err := file.Seek(0, io.SeekCurrent); err == nil {
		if end, err := file.Seek(0, io.SeekEnd); err == nil && end > start {
			in.at = io.NewSectionReader(file, start, end-start)
		}
		if _, err := file.Seek(start, io.SeekStart); err != nil {
			return nil, readFailure(err)
		}
	}
	return in, nil
}

// peek extends head to n bytes, or to the end of the stream.
func (in *input) peek(n int) (err error) {
	if !in.ended && len(in.head) < n {
		in.head, in.ended, err = fill(in.rest, in.head, n)
	}
	return err
}

func (in *input) discard(n int) {
	in.head = in.head[n:]
	in.offset += int64(n)
}

// takeLine removes one line from the head and returns it without its ending.
func (in *input) takeLine(l limits) (line []byte, found bool, err error) {
	for {
		end, next := lineEnd(in.head, 0)
		if end > l.line {
			return nil, false, l.errLongLine()
		}
		if next < len(in.head) || in.ended {
			line = in.head[:end]
			in.discard(next)
			return line, next > 0, nil
		}
		if err := in.peek(min(2*len(in.head)+headBytes, l.line+3)); err != nil {
			return nil, false, err
		}
	}
}

// stream returns everything that has not been discarded. It can be read once.
func (in *input) stream() io.Reader {
	if in.ended {
		return bytes.NewReader(in.head)
	}
	return io.MultiReader(bytes.NewReader(in.head), in.rest)
}

func (in *input) gunzip() (*input, error) {
	unzipped, err := gzip.NewReader(in.stream())
	if err != nil {
		return nil, readFailure(err)
	}
	return &input{rest: unzipped}, nil
}

// randomAccess returns the whole file, from memory if it is a stream. Nothing
// may have been discarded.
func (in *input) randomAccess() (*io.SectionReader, error) {
	for in.at == nil {
		if len(in.head) > maxBuffered {
			return nil, problemf("this format cannot be streamed, and the input is over %d MiB; give it as an uncompressed file", maxBuffered>>20)
		}
		if err := in.peek(min(2*len(in.head)+1, maxBuffered+1)); err != nil {
			return nil, err
		}
		if in.ended {
			in.at = io.NewSectionReader(bytes.NewReader(in.head), 0, int64(len(in.head)))
		}
	}
	return in.at, nil
}

// fill reads until buffer has n bytes. Unlike io.ReadFull, it tells the end
// of the stream from the io.ErrUnexpectedEOF of a truncated gzip file.
func fill(r io.Reader, buffer []byte, n int) (filled []byte, ended bool, err error) {
	const maxEmptyReads = 100
	buffer = slices.Grow(buffer, max(n-len(buffer), 0))
	for empty := 0; len(buffer) < n; empty++ {
		got, err := r.Read(buffer[len(buffer):n])
		buffer = buffer[:len(buffer)+got]
		switch {
		case errors.Is(err, io.EOF):
			return buffer, true, nil
		case err != nil:
			return buffer, false, readFailure(err)
		case got > 0:
			empty = 0
		case empty == maxEmptyReads:
			return buffer, false, readFailure(io.ErrNoProgress)
		}
	}
	return buffer, false, nil
}

func readFailure(err error) *problem {
	p := problemf("cannot read the file: %v", err)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		p = errTruncated("it ends in the middle of its data")
	}
	p.cause = err
	return p
}
