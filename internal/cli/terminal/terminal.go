// Package terminal writes warnings, errors and progress for people, and keeps
// text from files and provers from acting on their terminal.
package terminal

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/term"
)

// A Console is standard error.
type Console struct {
	w           io.Writer
	interactive bool
	notes       []string
}

// NewConsole shows progress on w only if it is a terminal.
func NewConsole(w io.Writer) *Console {
	file, isFile := w.(*os.File)
	return &Console{w: w, interactive: isFile && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"}
}

// Note prints one line about something that was assumed or is being waited for.
func (c *Console) Note(format string, args ...any) { c.note("note", fmt.Sprintf(format, args...)) }

// Warn prints one line about something that the user should act on.
func (c *Console) Warn(format string, args ...any) { c.note("warning", fmt.Sprintf(format, args...)) }

func (c *Console) note(label, text string) {
	c.notes = append(c.notes, Word(text))
	c.line(label, text)
}

// WithNotes prints those of a result's notes that are new, and returns every note and warning so far.
func (c *Console) WithNotes(notes []string) []string {
	for _, note := range notes {
		// A result names a file without its folder.
		if !slices.ContainsFunc(c.notes, func(shown string) bool { return strings.HasSuffix(shown, Word(note)) }) {
			c.note("note", note)
		}
	}
	return append([]string{}, c.notes...)
}

// Error prints err. Its later lines are indented, so that none can pose as a verdict.
func (c *Console) Error(err error) {
	lines := strings.Split(strings.TrimSpace(err.Error()), "\n")
	c.line("sketchproof", lines[0])
	for _, line := range lines[1:] {
		if line = strings.TrimSpace(line); line != "" {
			fmt.Fprintln(c.w, "   ", Printable(Word(line)))
		}
	}
}

func (c *Console) line(label, text string) {
	fmt.Fprintf(c.w, "%s: %s\n", label, Printable(Word(text)))
}

// Printable escapes whatever could move the cursor, start a line or reorder text.
func Printable(text string) string {
	var safe strings.Builder
	for _, r := range text {
		if unicode.IsGraphic(r) {
			safe.WriteRune(r)
		} else {
			safe.WriteString(strings.Trim(strconv.QuoteRune(r), "'"))
		}
	}
	return safe.String()
}
