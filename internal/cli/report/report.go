// Package report prints results and sketches for people.
package report

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/cli/terminal"
	"github.com/sketchproof/sketchproof/internal/present"
	"github.com/sketchproof/sketchproof/verifier"
)

// Context is what the report needs besides the result.
type Context struct {
	// Saved means that the question was about a sketch file, whose tickets matter.
	Saved bool
	// Written lists the files that were made.
	Written []string
}

// Result prints a verdict, and what it proves. Its notes are for standard error.
func Result(w io.Writer, r *verifier.Result, c Context) error {
	s := present.State(r, present.Style{Word: terminal.Word})
	s.Facts = slices.Insert(s.Facts, 0, present.Fact{Label: "note", Lines: s.Caveats})
	if r.Verdict == verifier.Rejected {
		s.Add("advice", s.Advice)
	}
	if c.Saved && len(r.Columns) > 0 {
		s.Add("tickets", tickets(r.TicketsLeft))
	}
	s.Add("wrote", c.Written...)
	return write(w, s.Title+": "+cmp.Or(s.Detail, s.Headline)+".", s.Facts)
}

func tickets(left int) string {
	if left == 0 {
		return "0 left: 'sketchproof refill' makes more, and after 'sketchproof seal' none are needed"
	}
	return fmt.Sprintf("%d left", left)
}

// write starts only the headline at the margin, and no text can start a line of its own.
func write(w io.Writer, headline string, facts []present.Fact) error {
	width := 0
	for _, fact := range facts {
		width = max(width, len(fact.Label))
	}
	var text strings.Builder
	text.WriteString(terminal.Printable(headline) + "\n\n")
	for _, fact := range facts {
		for _, line := range fact.Lines {
			fmt.Fprintf(&text, "  %-*s  %s\n", width, fact.Label, terminal.Printable(line))
			fact.Label = ""
		}
	}
	_, err := io.WriteString(w, text.String())
	return err
}
