package table

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// problem is something wrong with a file. Workers count lines from the start
// of their chunk; the chunks before it are added once they are all counted.
type problem struct {
	file   string
	line   int64  // from 1, or 0
	row    int64  // from 1, or 0; for formats without lines
	column string // as made by describeColumn, or empty
	text   string
	cause  error // a failed read, or one of the exported errors
}

func problemf(format string, args ...any) *problem {
	return &problem{text: fmt.Sprintf(format, args...)}
}

func (p *problem) atLine(line int64) *problem {
	p.line = line
	return p
}

// orNil keeps a nil *problem from becoming an error that is not nil.
func (p *problem) orNil() error {
	if p == nil {
		return nil
	}
	return p
}

func (p *problem) Error() string {
	place := p.file
	if p.line > 0 {
		place += fmt.Sprint(", line ", p.line)
	}
	if p.row > 0 {
		place += fmt.Sprint(", row ", p.row)
	}
	if p.column != "" {
		place += ", " + p.column
	}
	return strings.TrimPrefix(place, ", ") + ": " + p.text
}

func (p *problem) Unwrap() error { return p.cause }

// inFile names the file in a problem. The errors of callbacks and contexts
// pass unchanged.
func inFile(name string, err error) error {
	if p, ok := errors.AsType[*problem](err); ok && p.file == "" {
		if p.file = name; name == "" {
			p.file = "the input"
		}
	}
	return err
}

// quote makes text from a file safe and short enough for a message.
func quote[T string | []byte](text T) string {
	const most = 40
	if len(text) > most {
		return strconv.Quote(strings.ToValidUTF8(string(text[:most]), "")) + "…"
	}
	return strconv.Quote(string(text))
}

// list joins the first few items and counts the others.
func list(items []string) string {
	const most = 12
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}

func plural[T int | int64](n T, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

func errNoRows(text string) *problem { return &problem{text: text, cause: ErrNoRows} }

func errEmpty() *problem { return errNoRows("the file is empty") }

func errTruncated(format string, args ...any) *problem {
	return problemf("the file is truncated: %s; copy or export it again", fmt.Sprintf(format, args...))
}

func (l limits) errLongLine() *problem {
	return problemf("a line or record is longer than the limit of %d MiB; check for a quote or bracket that is never closed", l.line>>20)
}

func (l limits) errManyColumns() *problem {
	return problemf("the file has more than the limit of %d columns; if each point is a column, transpose it", l.columns)
}

const (
	cutShortNote = "the last line has no line ending: if the file was cut short, its last number is wrong"
	complexText  = "complex numbers are not supported; save the real and imaginary parts separately"
)
