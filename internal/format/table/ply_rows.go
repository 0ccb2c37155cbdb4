package table

import (
	"bufio"
	"bytes"
	"errors"
	"io"

	"github.com/sketchproof/sketchproof/internal/format/number"
)

// plyCursor walks through the elements of a PLY file, up to the last vertex.
type plyCursor struct {
	*plyFile
	query Query
	slots []int // of each property of a vertex
	done  int64 // vertices

	data *bufio.Reader // if binary

	chunks  chunker // if text
	chunk   []byte
	at      int
	last    bool
	line    int64
	scratch record
}

func (f *plyFile) Cursor(q Query) (Cursor, error) {
	if q.Parts > 1 {
		return nil, ErrNotSplittable
	}
	f.in.discard(f.headerBytes)
	c := &plyCursor{plyFile: f, query: q, line: f.headerLines, slots: make([]int, len(f.vertices().properties))}
	if f.ascii {
		c.chunks = chunker{r: f.in.stream(), limits: f.limits, cut: wholeLines}
	} else {
		c.data = bufio.NewReaderSize(f.in.stream(), chunkBytes)
	}
	for i := range c.slots {
		c.slots[i] = ignored
	}
	for slot, column := range q.Columns {
		if f.vertices().properties[column].length.size > 0 {
			return nil, problemf("%s is a list; choose other --columns", describeColumn(f.Fields(), column))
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
			if e, ok := errors.AsType[*ValueError](err); ok {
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
		rest = c.chunks.r
		if more, err = c.nextLine(); err != nil {
			return err
		}
		c.cutShort = !more && c.chunks.unterminated
	} else {
		tail, _ := c.data.Peek(3) // a read error comes again below
		more = len(tail) > 2 || len(bytes.TrimSpace(tail)) > 0
	}
	if more && !c.hasMore {
		return problemf("more data follows the %d vertices that the PLY header declares; correct the header", c.done)
	}
	if c.in.at == nil {
		if _, err := io.Copy(io.Discard, rest); err != nil {
			return readFailure(err)
		}
	}
	return nil
}

func (c *plyCursor) errShort() error {
	return errTruncated("it ends after %d of its %d vertices", c.done, c.vertices().count)
}

// read reads one element, into row unless that is nil.
func (c *plyCursor) read(properties []plyProperty, row []float64) error {
	if c.ascii {
		return c.readText(properties, row)
	}
	for i, p := range properties {
		size := p.scalar.size
		if p.length.size > 0 {
			length, err := c.readScalar(p.length, true)
			if err != nil {
				return err
			}
			if length < 0 || length > float64(c.limits.line) {
				return problemf("the PLY data is damaged: a list has %v items", length)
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

func (c *plyCursor) readScalar(t scalar, round bool) (float64, error) {
	b, err := c.data.Peek(t.size)
	if err != nil {
		return 0, c.failure(err)
	}
	v, err := t.decode(b, round)
	_, _ = c.data.Discard(t.size) // cannot fail after Peek
	return v, err
}

func (c *plyCursor) failure(err error) error {
	if errors.Is(err, io.EOF) {
		return c.errShort()
	}
	return readFailure(err)
}

// nextLine splits the next line that is not blank into scratch.
func (c *plyCursor) nextLine() (found bool, err error) {
	words := splitter{c.settings, ' '}
	for {
		if c.at == len(c.chunk) {
			if c.last {
				return false, nil
			}
			c.at = 0
			if c.chunk, c.last, err = c.chunks.next(c.chunk); err != nil {
				if p, ok := errors.AsType[*problem](err); ok {
					p.line = 0
				}
				return false, err
			}
		}
		c.line++
		if fault := words.split(&c.scratch, c.chunk, c.at); fault != splitOK {
			return false, words.problem(fault)
		}
		if c.at = c.scratch.next; !c.scratch.blank() {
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
	cells, at := c.scratch.cells, 0
	for i, p := range properties {
		if at++; at > len(cells) {
			break
		}
		cell := cells[at-1]
		v, kind := c.parse(cell, '.')
		switch {
		case p.length.size > 0 && isCount(cell) && v <= float64(len(cells)):
			at += int(v)
		case p.length.size > 0:
			return problemf("on line %d, %s is not the length of a list", c.line, quote(cell))
		case row == nil || c.slots[i] < 0:
		case kind == number.Text || bytes.IndexByte(cell, ',') >= 0:
			return &ValueError{Column: i, Err: problemf("%s, on line %d, is not a number", quote(cell), c.line)}
		case kind == number.BigInteger && !c.query.RoundIntegers:
			return &ValueError{Column: i, Err: errBigInteger(string(cell))}
		default:
			row[c.slots[i]] = v
		}
	}
	if at != len(cells) {
		return problemf("the %s on line %d do not match the PLY header; the file may be truncated", plural(len(cells), "value"), c.line)
	}
	return nil
}
