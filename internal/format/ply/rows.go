package ply

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/sketchproof/sketchproof/internal/format/number"
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
)

// plyCursor walks through the elements of a PLY file, up to the last vertex.
type plyCursor struct {
	*plyFile
	query table.Query
	slots []int // of each property of a vertex
	done  int64 // vertices

	data *bufio.Reader // if binary

	chunks table.Chunker // if text
	chunk  []byte
	at     int
	last   bool
	line   int64
	words  [][]byte
}

func (f *plyFile) Cursor(q table.Query) (table.Cursor, error) {
	if q.Parts > 1 {
		return nil, table.ErrNotSplittable
	}
	f.in.Discard(f.headerBytes)
	c := &plyCursor{plyFile: f, query: q, line: f.headerLines, slots: make([]int, len(f.vertices().properties))}
	if f.ascii {
		c.chunks = table.Chunker{Reader: f.in.Stream(), Limits: f.Limits, Cut: table.WholeLines}
	} else {
		c.data = bufio.NewReaderSize(f.in.Stream(), table.ChunkBytes)
	}
	for i := range c.slots {
		c.slots[i] = table.Ignored
	}
	for slot, column := range q.Columns {
		if f.vertices().properties[column].length.Size > 0 {
			return nil, table.Problemf("%s is a list; choose other `columns`", table.DescribeColumn(f.Fields(), column)).Because(usage.BadOption)
		}
		c.slots[column] = slot
	}
	for _, e := range f.elements[:len(f.elements)-1] {
		for i := int64(0); i < e.count && e.properties != nil; i++ {
			if err := c.read(e.properties, nil); err != nil {
				return nil, err
			}
		}
	}
	return c.next, nil
}

func (c *plyCursor) next(values []float64) (int, error) {
	vertices, stride := c.vertices(), len(c.query.Columns)
	rows := int(min(int64(len(values)/stride), vertices.count-c.done))
	for row := range rows {
		if err := c.read(vertices.properties, values[row*stride:][:stride]); err != nil {
			if e, ok := errors.AsType[*table.ValueError](err); ok {
				e.Row = row
			}
			return 0, err
		}
		c.done++
	}
	if rows == 0 {
		return 0, c.finish()
	}
	return rows, nil
}

// finish refuses vertices beyond the header's count, where it can tell, and
// reads a stream to its end so that the checksum of a gzip file is checked.
func (c *plyCursor) finish() (err error) {
	var more bool
	rest := io.Reader(c.data)
	if c.ascii {
		rest = c.chunks.Reader
		if more, err = c.nextLine(); err != nil {
			return err
		}
		c.cutShort = !more && c.chunks.Unterminated
	} else {
		tail, _ := c.data.Peek(3) // a read error comes again below
		more = len(tail) > 2 || len(bytes.TrimSpace(tail)) > 0
	}
	if more && !c.hasMore {
		return table.Problemf("more data follows the %d vertices that the PLY header declares; correct the header", c.done)
	}
	if c.in.File == nil {
		if _, err := io.Copy(io.Discard, rest); err != nil {
			return table.ReadFailure(err)
		}
	}
	return nil
}

func (c *plyCursor) errShort() error {
	return table.ErrTruncated("it ends after %d of its %d vertices", c.done, c.vertices().count)
}

// read reads one element, into row unless that is nil.
func (c *plyCursor) read(properties []plyProperty, row []float64) error {
	if c.ascii {
		return c.readText(properties, row)
	}
	for i, p := range properties {
		size := p.scalar.Size
		if p.length.Size > 0 {
			length, err := c.readScalar(p.length, true)
			if err != nil {
				return err
			}
			if length < 0 || length > float64(c.MaxLine) {
				return table.Problemf("the PLY data is damaged: a list has %v items", length)
			}
			size *= int(length)
		}
		var err error
		if row != nil && c.slots[i] >= 0 {
			row[c.slots[i]], err = c.readScalar(p.scalar, c.query.RoundIntegers)
		} else if _, err = c.data.Discard(size); err != nil {
			err = c.failure(err)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c *plyCursor) readScalar(t table.Scalar, round bool) (float64, error) {
	b, err := c.data.Peek(t.Size)
	if err != nil {
		return 0, c.failure(err)
	}
	v, err := t.Decode(b, round)
	_, _ = c.data.Discard(t.Size) // cannot fail after Peek
	return v, err
}

func (c *plyCursor) failure(err error) error {
	if errors.Is(err, io.EOF) {
		return c.errShort()
	}
	return table.ReadFailure(err)
}

// nextLine splits the next line that is not blank or a comment into words.
func (c *plyCursor) nextLine() (found bool, err error) {
	for {
		if c.at == len(c.chunk) {
			if c.last {
				return false, nil
			}
			c.at = 0
			if c.chunk, c.last, err = c.chunks.Next(c.chunk); err != nil {
				if p, ok := errors.AsType[*table.Problem](err); ok {
					p.Line = 0
				}
				return false, err
			}
		}
		c.line++
		end, next := table.LineEnd(c.chunk, c.at)
		c.words, c.at = table.SplitWords(c.words, number.Trim(c.chunk[c.at:end]), c.MaxColumns+1), next
		if len(c.words) > 0 && c.words[0][0] != '#' {
			return true, nil
		}
	}
}

func (c *plyCursor) readText(properties []plyProperty, row []float64) error {
	if found, err := c.nextLine(); err != nil {
		return err
	} else if !found {
		return c.errShort()
	}
	cells, at := c.words, 0
	for i, p := range properties {
		if at++; at > len(cells) {
			break
		}
		cell := cells[at-1]
		v, kind := c.Parse(cell, '.')
		switch {
		case p.length.Size > 0 && table.IsCount(cell) && v <= float64(len(cells)):
			at += int(v)
		case p.length.Size > 0:
			return table.Problemf("on line %d, %s is not the length of a list", c.line, table.Quote(cell))
		case row == nil || c.slots[i] < 0:
		case kind == number.Text || bytes.IndexByte(cell, ',') >= 0:
			return &table.ValueError{Column: i, Err: table.Problemf("%s, on line %d, is not a number", table.Quote(cell), c.line)}
		case kind == number.BigInteger && !c.query.RoundIntegers:
			return &table.ValueError{Column: i, Err: table.ErrBigInteger(string(cell))}
		default:
			row[c.slots[i]] = v
		}
	}
	if at != len(cells) {
		return table.Problemf("the %s on line %d do not match the PLY header; the file may be truncated", table.Plural(len(cells), "value"), c.line)
	}
	return nil
}
