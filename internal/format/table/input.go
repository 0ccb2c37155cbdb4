package table

import (
	"bytes"
	"errors"
	"io"
	"slices"
)

// Input is a stream whose head can be examined before it is read.
type Input struct {
	Name  string
	Head  []byte
	rest  io.Reader
	Ended bool // head holds all that is left
	// File gives random access, where the source has it and is read as stored.
	File *io.SectionReader
	// offset is the place of head in at.
	offset int64
}

func newInput(name string, r io.Reader) (*Input, error) {
	in := &Input{Name: name, rest: r}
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
			in.File = io.NewSectionReader(file, start, end-start)
		}
		if _, err := file.Seek(start, io.SeekStart); err != nil {
			return nil, ReadFailure(err)
		}
	}
	return in, nil
}

// Peek extends head to n bytes, or to the end of the stream.
func (in *Input) Peek(n int) (err error) {
	if !in.Ended && len(in.Head) < n {
		in.Head, in.Ended, err = Fill(in.rest, in.Head, n)
	}
	return err
}

// Discard drops n bytes of Head.
func (in *Input) Discard(n int) {
	in.Head = in.Head[n:]
	in.offset += int64(n)
}

// TakeLine removes one line from the head and returns it without its ending.
func (in *Input) TakeLine(l Limits) (line []byte, found bool, err error) {
	for {
		end, next := LineEnd(in.Head, 0)
		if end > l.MaxLine {
			return nil, false, l.ErrLongLine()
		}
		if next < len(in.Head) || in.Ended {
			line = in.Head[:end]
			in.Discard(next)
			return line, next > 0, nil
		}
		if err := in.Peek(min(2*len(in.Head)+HeadBytes, l.MaxLine+3)); err != nil {
			return nil, false, err
		}
	}
}

// Stream returns everything that has not been discarded. It can be read once.
func (in *Input) Stream() io.Reader {
	if in.Ended {
		return bytes.NewReader(in.Head)
	}
	return io.MultiReader(bytes.NewReader(in.Head), in.rest)
}

// Fill reads until buffer has n bytes. Unlike io.ReadFull, it tells the end
// of the stream from the io.ErrUnexpectedEOF of a truncated gzip file.
func Fill(r io.Reader, buffer []byte, n int) (filled []byte, ended bool, err error) {
	const maxEmptyReads = 100
	buffer = slices.Grow(buffer, max(n-len(buffer), 0))
	for empty := 0; len(buffer) < n; empty++ {
		got, err := r.Read(buffer[len(buffer):n])
		buffer = buffer[:len(buffer)+got]
		switch {
		case errors.Is(err, io.EOF):
			return buffer, true, nil
		case err != nil:
			return buffer, false, ReadFailure(err)
		case got > 0:
			empty = 0
		case empty == maxEmptyReads:
			return buffer, false, ReadFailure(io.ErrNoProgress)
		}
	}
	return buffer, false, nil
}

// ReadFailure words the error of a reader.
func ReadFailure(err error) *Problem {
	p := Problemf("cannot read the file: %v", err)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		p = ErrTruncated("it ends in the middle of its data")
	}
	p.Err = err
	return p
}
