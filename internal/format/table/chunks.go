package table

import (
	"bytes"
	"context"
	"io"
)

// ChunkBytes is the usual size of a chunk.
const ChunkBytes = 128 << 10

// Chunker cuts a stream of text into chunks of whole records.
type Chunker struct {
	Reader io.Reader
	Limits
	// Job has a sink for each parser. It is needed if rows are to be labelled or placed.
	Job *Job
	// Cut returns the length of the whole records that start text.
	Cut   func(text []byte) int
	carry []byte
	// LastLine is the last line so far that is not blank, and unterminated
	// says that the stream ended without a line ending.
	LastLine     []byte
	Unterminated bool
}

// Next reuses buffer for the next chunk. The last chunk ends in a line feed.
func (c *Chunker) Next(buffer []byte) (chunk []byte, last bool, err error) {
	buffer = append(buffer[:0], c.carry...)
	for size := len(buffer) + ChunkBytes; ; size *= 2 {
		if buffer, last, err = Fill(c.Reader, buffer, min(size, c.MaxLine+2)); err != nil {
			return nil, false, err
		}
		if last {
			c.Unterminated = len(buffer) > 0 && !IsLineEnd(buffer[len(buffer)-1])
			c.rememberLastLine(buffer)
			if len(buffer) == 0 || buffer[len(buffer)-1] != '\n' {
				buffer = append(buffer, '\n')
			}
			return buffer, true, nil
		}
		if n := c.Cut(buffer); n > 0 {
			c.carry = append(c.carry[:0], buffer[n:]...)
			c.rememberLastLine(buffer[:n])
			return buffer[:n], false, nil
		}
		if len(buffer) > c.MaxLine+1 {
			return nil, false, c.ErrLongLine().AtLine(1)
		}
	}
}

func (c *Chunker) rememberLastLine(chunk []byte) {
	const most = 256
	if chunk = bytes.TrimRight(chunk, " \t\r\n,;"); len(chunk) > 0 {
		line := chunk[LineStart(chunk, len(chunk)):]
		c.LastLine = append(c.LastLine[:0], line[:min(len(line), most)]...)
	}
}

// ChunkParser handles one chunk and returns how many lines it held.
type ChunkParser func(chunk []byte, last bool) (lines int64, err error)

// Run gives every chunk to one of the parsers, each in its own goroutine.
func (c *Chunker) Run(ctx context.Context, linesBefore int64, parsers ...ChunkParser) error {
	steps := make([]step, len(parsers))
	for i, parse := range parsers {
		var chunk []byte
		var last bool
		steps[i].take = func() (_ bool, err error) {
			chunk, last, err = c.Next(chunk)
			return last, err
		}
		steps[i].work = func() (int64, error) { return parse(chunk, last) }
	}
	if c.Job != nil && c.Job.tracks {
		tracked(steps, c.Job.Sinks, linesBefore)
	}
	return runSteps(ctx, linesBefore, steps)
}

// IsLineEnd recognises a line feed and a carriage return.
func IsLineEnd(c byte) bool { return c == '\n' || c == '\r' }

// LineStart returns where the line that holds text[at] starts.
func LineStart(text []byte, at int) int {
	for at > 0 && !IsLineEnd(text[at-1]) {
		at--
	}
	return at
}

// LineEnd returns where the line that holds text[at] ends, and where the next starts.
func LineEnd(text []byte, at int) (end, next int) {
	for at < len(text) && !IsLineEnd(text[at]) {
		at++
	}
	if at+1 < len(text) && text[at] == '\r' && text[at+1] == '\n' {
		return at, at + 2
	}
	return at, min(at+1, len(text))
}

// WholeLines returns the length of the whole lines that start text. A final
// carriage return does not count, as its line feed may follow.
func WholeLines(text []byte) int {
	return LineStart(text, len(bytes.TrimSuffix(text, []byte("\r"))))
}

// SplitWords reuses words for the first words of a line, up to most.
func SplitWords(words [][]byte, line []byte, most int) [][]byte {
	words = words[:0]
	for i := 0; i < len(line) && len(words) < most; i++ {
		start := i
		for i < len(line) && line[i] != ' ' && line[i] != '\t' {
			i++
		}
		if i > start {
			words = append(words, line[start:i])
		}
	}
	return words
}

// CountLines counts line endings.
func CountLines(text []byte) int64 {
	n := bytes.Count(text, []byte("\n"))
	if returns := bytes.Count(text, []byte("\r")); returns > 0 {
		n += returns - bytes.Count(text, []byte("\r\n"))
	}
	return int64(n)
}

// Part returns the lines that start in one of several equal byte ranges of
// what is left of the input.
func (in *Input) Part(j *Job) (io.Reader, error) {
	if j.Parts == 1 {
		return in.Stream(), nil
	}
	if in.File == nil {
		return nil, ErrNotSplittable
	}
	var bounds [2]int64
	for i := range bounds {
		var err error
		at := in.offset + Share(in.File.Size()-in.offset, j.Part+i, j.Parts)
		if bounds[i], err = in.nextLineStart(at, j.MaxLine); err != nil {
			return nil, err
		}
	}
	return io.NewSectionReader(in.File, bounds[0], bounds[1]-bounds[0]), nil
}

// Share returns where a part starts, when total is split evenly.
func Share(total int64, part, parts int) int64 {
	return total/int64(parts)*int64(part) + min(int64(part), total%int64(parts))
}

// nextLineStart returns the first place from at on that follows a line ending.
// Between a carriage return and its line feed it only adds a blank line.
func (in *Input) nextLineStart(at int64, limit int) (int64, error) {
	if at == in.offset {
		return at, nil
	}
	r := io.NewSectionReader(in.File, at-1, in.File.Size())
	var window []byte
	for searched := 0; searched <= limit; searched += len(window) {
		var ended bool
		var err error
		if window, ended, err = Fill(r, window[:0], 4096); err != nil {
			return 0, err
		}
		if end, _ := LineEnd(window, 0); end < len(window) || ended {
			return min(at+int64(searched+end), in.File.Size()), nil
		}
	}
	return 0, ErrNotSplittable
}
