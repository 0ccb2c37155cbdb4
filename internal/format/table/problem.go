package table

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/sketchproof/sketchproof/internal/usage"
)

// Problem is something wrong with a file. Workers count lines from the start
// of their chunk; the chunks before it are added once they are all counted.
type Problem struct {
	cause  usage.Cause // BadFile if empty
	File   string
	Line   int64  // from 1, or 0
	Row    int64  // from 1, or 0; for formats without lines
	Column string // as made by DescribeColumn, or empty
	Text   string
	Err    error  // a failed read, or one of the exported errors
	digits string // of an integer that float64 cannot hold
}

// Problemf makes a Problem whose cause is usage.BadFile.
func Problemf(format string, args ...any) *Problem {
	return &Problem{Text: fmt.Sprintf(format, args...)}
}

// Ambiguousf refuses a file that can be read in two ways. The text names the option that settles it.
func Ambiguousf(format string, args ...any) *Problem {
	return Problemf(format, args...).Because(usage.Ambiguous)
}

// Because gives the problem another cause.
func (p *Problem) Because(cause usage.Cause) *Problem {
	p.cause = cause
	return p
}

// As lets usage.Describe see the cause, and the first option that the text names.
func (p *Problem) As(target any) bool {
	described, ok := target.(**usage.Error)
	return ok && (errors.As(p.Err, described) || errors.As(usage.Errorf(cmp.Or(p.cause, usage.BadFile), "%s", p.Text), described))
}

// AtLine places the problem.
func (p *Problem) AtLine(line int64) *Problem {
	p.Line = line
	return p
}

// OrNil keeps a nil *Problem from becoming an error that is not nil.
func (p *Problem) OrNil() error {
	if p == nil {
		return nil
	}
	return p
}

func (p *Problem) Error() string {
	place := p.File
	if p.Line > 0 {
		place += fmt.Sprint(", line ", p.Line)
	}
	if p.Row > 0 {
		place += fmt.Sprint(", row ", p.Row)
	}
	if p.Column != "" {
		place += ", " + p.Column
	}
	return strings.TrimPrefix(place, ", ") + ": " + p.Text
}

func (p *Problem) Unwrap() error { return p.Err }

// inFile names the file in a problem. The errors of callbacks and contexts
// pass unchanged.
func inFile(name string, err error) error {
	if p, ok := errors.AsType[*Problem](err); ok && p.File == "" {
		if p.File = name; name == "" {
			p.File = "the input"
		}
	}
	return err
}

// Quote makes text from a file safe and short enough for a message, in which
// a backtick would start the name of an option.
func Quote[T string | []byte](text T) string {
	const most = 40
	short, more := string(text[:min(len(text), most)]), ""
	if len(text) > most {
		short, more = strings.ToValidUTF8(short, ""), "…"
	}
	return strings.ReplaceAll(strconv.Quote(short), "`", `\x60`) + more
}

func quoteAll(texts []string) (quoted []string) {
	for _, text := range texts {
		quoted = append(quoted, Quote(text))
	}
	return quoted
}

// list joins the first few items and counts the others.
func list(items []string) string {
	const most = 12
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}

// Plural counts a regular noun.
func Plural[T int | int64](n T, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// NoRows makes a Problem that matches ErrNoRows.
func NoRows(text string) *Problem { return &Problem{Text: text, Err: ErrNoRows} }

func errEmpty() *Problem { return NoRows("the file is empty") }

// ErrTruncated refuses a file that was cut short.
func ErrTruncated(format string, args ...any) *Problem {
	return Problemf("the file is truncated: %s; copy or export it again", fmt.Sprintf(format, args...))
}

// ErrLongLine refuses a line over MaxLine.
func (l Limits) ErrLongLine() *Problem {
	return Problemf("a line or record is longer than the limit of %d MiB; check for a quote or bracket that is never closed", l.MaxLine>>20).Because(usage.OverLimit)
}

// ErrManyColumns refuses a table over MaxColumns.
func (l Limits) ErrManyColumns() *Problem {
	return Problemf("the file has more than the limit of %d columns; if each point is a column, transpose it", l.MaxColumns).Because(usage.OverLimit)
}

// What several formats say.
const (
	CutShortNote = "the last line has no line ending: if the file was cut short, its last number is wrong"
	ComplexText  = "complex numbers are not supported; save the real and imaginary parts separately"
)
