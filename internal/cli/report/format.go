// Package report prints results and sketches for people.
package report

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/sketchproof/sketchproof/internal/cli/terminal"
)

// mostShown is where a list is cut short; --json has all of it.
const mostShown = 12

// A page is a headline above labelled lines. Only the headline starts at the
// margin, and no text can start a line of its own.
type page struct {
	headline string
	lines    [][2]string
}

func (p *page) add(label, format string, args ...any) {
	p.lines = append(p.lines, [2]string{label, fmt.Sprintf(format, args...)})
}

// addEach adds a line for each of n things, under one label.
func (p *page) addEach(label string, n int, line func(i int) string) {
	for i := range min(n, 2*mostShown) {
		p.add(label, "%s", line(i))
		label = ""
	}
	if n > 2*mostShown {
		p.add("", "… and %d more (see --json)", n-2*mostShown)
	}
}

func (p *page) write(w io.Writer) error {
	width := 0
	for _, line := range p.lines {
		width = max(width, len(line[0]))
	}
	var text strings.Builder
	text.WriteString(terminal.Printable(p.headline) + "\n\n")
	for _, line := range p.lines {
		fmt.Fprintf(&text, "  %-*s  %s\n", width, line[0], terminal.Printable(line[1]))
	}
	_, err := io.WriteString(w, text.String())
	return err
}

// number loses no digit: a rounded bound would no longer be proven.
func number(x float64) string {
	if size := math.Abs(x); size != 0 && (size < 1e-4 || size >= 1e15) {
		return strconv.FormatFloat(x, 'e', -1, 64)
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

// roughlyAbove is x ≥ 0 in three digits, rounded up.
func roughlyAbove(x float64) string {
	text := strconv.FormatFloat(x, 'g', 3, 64)
	if shown, err := strconv.ParseFloat(text, 64); err == nil && shown < x {
		lastDigit := math.Pow(10, math.Floor(math.Log10(shown))-2)
		return strconv.FormatFloat(shown+lastDigit, 'g', 3, 64)
	}
	return text
}

func vector(xs []float64) string {
	texts := make([]string, len(xs))
	for i, x := range xs {
		texts[i] = number(x)
	}
	return "(" + list(texts) + ")"
}

func list(items []string) string {
	if len(items) > mostShown {
		return fmt.Sprintf("%s, … and %d more", strings.Join(items[:mostShown], ", "), len(items)-mostShown)
	}
	return strings.Join(items, ", ")
}

func count[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return humanize.Comma(int64(n)) + " " + noun
}

func size[N int | int64](bytes N) string {
	return humanize.Bytes(uint64(bytes))
}

func seconds(s float64) string {
	if s < 1 {
		return fmt.Sprintf("%.0f ms", 1000*s)
	}
	return fmt.Sprintf("%.1f s", s)
}
