package table

import (
	"bytes"
	"context"
	"io"
)

const chunkBytes = 128 << 10

// chunker cuts a stream of text into chunks of whole records.
type chunker struct {
	r io.Reader
	limits
	// cut returns the length of the whole records that start text.
	cut   func(text []byte) int
	carry []byte
	// lastLine is the last line so far that is not blank, and unterminated
	// says that the stream ended without a line ending.
	lastLine     []byte
	unterminated bool
}

// next reuses buffer for the next chunk. The last chunk ends in a line feed.
func (c *chunker) next(buffer []byte) (chunk []byte, last bool, err error) {
	buffer = append(buffer[:0], c.carry...)
	for size := len(buffer) + chunkBytes; ; size *= 2 {
		if buffer, last, err = fill(c.r, buffer, min(size, c.line+2)); err != nil {
			return nil, false, err
		}
		if last {
			c.unterminated = len(buffer) > 0 && !isLineEnd(buffer[len(buffer)-1])
			c.rememberLastLine(buffer)
			if len(buffer) == 0 || buffer[len(buffer)-1] != '\n' {
				buffer = append(buffer, '\n')
			}
			return buffer, true, nil
		}
		if n := c.cut(buffer); n > 0 {
			c.carry = append(c.carry[:0], buffer[n:]...)
			c.rememberLastLine(buffer[:n])
			return buffer[:n], false, nil
		}
		if len(buffer) > c.line+1 {
			return nil, false, c.errLongLine().atLine(1)
		}
	}
}

func (c *chunker) rememberLastLine(chunk []byte) {
	const most = 256
	if chunk = bytes.TrimRight(chunk, " \t\r\n,;"); len(chunk) > 0 {
		line := chunk[lineStart(chunk, len(chunk)):]
		c.lastLine = append(c.lastLine[:0], line[:min(len(line), most)]...)
	}
}

// chunkParser handles one chunk and returns how many lines it held.
type chunkParser func(chunk []byte, last bool) (lines int64, err error)

// run gives every chunk to one of the parsers, each in its own goroutine.
func (c *chunker) run(ctx context.Context, linesBefore int64, parsers ...chunkParser) error {
	steps := make([]step, len(parsers))
	for i, parse := range parsers {
		var chunk []byte
		var last bool
		steps[i].take = func() (_ bool, err error) {
			chunk, last, err = c.next(chunk)
			return last, err
		}
		steps[i].work = func() (int64, error) { return parse(chunk, last) }
	}
	return runSteps(ctx, linesBefore, steps)
}

func isLineEnd(c byte) bool { return c == '\n' || c == '\r' }

// lineStart returns where the line that holds text[at] starts.
func lineStart(text []byte, at int) int {
	for at > 0 && !isLineEnd(text[at-1]) {
		at--
	}
	return at
}

// lineEnd returns where the line that holds text[at] ends, and where the next starts.
func lineEnd(text []byte, at int) (end, next int) {
	for at < len(text) && !isLineEnd(text[at]) {
		at++
	}
	if at+1 < len(text) && text[at] == '\r' && text[at+1] == '\n' {
		return at, at + 2
	}
	return at, min(at+1, len(text))
}

// wholeLines returns the length of the whole lines that start text. A final
// carriage return does not count, as its line feed may follow.
func wholeLines(text []byte) int {
	return lineStart(text, len(bytes.TrimSuffix(text, []byte("\r"))))
}

func countLines(text []byte) int64 {
	n := bytes.Count(text, []byte("\n"))
	if returns := bytes.Count(text, []byte("\r")); returns > 0 {
		n += returns - bytes.Count(text, []byte("\r\n"))
	}
	return int64(n)
}

// lines returns the lines that start in one of several equal byte ranges of
// what is left of the input.
func (in *input) lines(j *job) (io.Reader, error) {
	if j.parts == 1 {
		return in.stream(), nil
	}
	if in.at == nil {
		return nil, ErrNotSplittable
	}
	var bounds [2]int64
	for i := range bounds {
		var err error
		at := in.offset + share(in.at.Size()-in.offset, j.part+i, j.parts)
		if bounds[i], err = in.nextLineStart(at, j.line); err != nil {
			return nil, err
		}
	}
	return io.NewSectionReader(in.at, bounds[0], bounds[1]-bounds[0]), nil
}

// share returns where a part starts, when total is split evenly.
func share(total int64, part, parts int) int64 {
	return total/int64(parts)*int64(part) + min(int64(part), total%int64(parts))
}

// nextLineStart returns the first place from at on that follows a line ending.
// Between a carriage return and its line feed it only adds a blank line.
func (in *input) nextLineStart(at int64, limit int) (int64, error) {
	if at == in.offset {
		return at, nil
	}
	r := io.NewSectionReader(in.at, at-1, in.at.Size())
	var window []byte
	for searched := 0; searched <= limit; searched += len(window) {
		var ended bool
		var err error
		if window, ended, err = fill(r, window[:0], 4096); err != nil {
			return 0, err
		}
		if end, _ := lineEnd(window, 0); end < len(window) || ended {
			return min(at+int64(searched+end), in.at.Size()), nil
		}
	}
	return 0, ErrNotSplittable
}
