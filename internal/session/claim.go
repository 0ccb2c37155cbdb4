package session

import (
	"bytes"
	"context"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/question"
	"github.com/sketchproof/sketchproof/internal/sketch"
	"github.com/sketchproof/sketchproof/internal/usage"
)

const maxClaimBytes, maxClaimNumbers = 64 << 20, 1 << 22

// readClaim gives a question the claim in a file: a matrix, JSON, or a table in any format that data may have.
func readClaim(ctx context.Context, spec *question.Spec, in sketch.Input, a *question.Asking) error {
	if spec.TakesMatrix() {
		var claimed *matrix.Dense // a stream is read once, however often the question is planned
		a.ClaimedMatrix = func(limit int) (_ *matrix.Dense, err error) {
			if claimed == nil {
				claimed, err = sketch.ReadDense(ctx, in, limit)
			}
			return claimed, err
		}
	}
	if !spec.TakesTable() {
		return nil
	}
	content, err := io.ReadAll(io.LimitReader(in.Reader, maxClaimBytes+1))
	text := bytes.TrimSpace(bytes.TrimPrefix(content, []byte("\ufeff")))
	switch large := len(content) > maxClaimBytes; {
	case err != nil:
		return usage.Errorf(usage.BadClaim, "cannot read the claim %s: %w", in.Name, err)
	case large && !spec.TakesMatrix():
		return errLargeClaim(in.Name)
	case large:
		in.Reader = rewound(in.Reader, content)
	case spec.TakesMatrix():
		in.Reader = bytes.NewReader(content)
		a.ClaimedTable, _ = readTable(ctx, in, content) // the reader of matrices names any fault
	case len(text) > 0 && (text[0] == '{' || text[0] == '['):
		a.Claim = text
	default:
		a.ClaimedTable, err = readTable(ctx, in, content)
		if _, option := usage.Describe(err); option != "" && option != "claim" {
			return usage.Errorf(usage.BadClaim, "%s; a `claim` is JSON, or a plain table of finite numbers under the data's column names", withoutAdvice(err.Error()))
		}
	}
	return err
}

// rewound returns a reader that starts again with what was taken from r.
func rewound(r io.Reader, taken []byte) io.Reader {
	if seeker, ok := r.(io.Seeker); ok {
		if _, err := seeker.Seek(-int64(len(taken)), io.SeekCurrent); err == nil {
			return r
		}
	}
	return io.MultiReader(bytes.NewReader(taken), r)
}

func errLargeClaim(name string) error {
	return usage.Errorf(usage.BadClaim, "%s is too large for a `claim`: give only the answer, not the data", name)
}

func readTable(ctx context.Context, in sketch.Input, content []byte) (*question.Table, error) {
	options := table.Options{Columns: in.Columns, Dialect: in.Dialect}
	head, err := table.Preview(in.Name, bytes.NewReader(content), options)
	var notes []string
	if cause, _ := usage.Describe(err); cause == usage.Ambiguous && len(in.Dialect) == 0 && hasCountingHeader(content) {
		options.Dialect, notes = map[string]string{"header": "yes"}, []string{"its first line counts from 0, and is taken for a header"}
		head, err = table.Preview(in.Name, bytes.NewReader(content), options)
	}
	if err != nil {
		return nil, err
	}
	if text := slices.IndexFunc(head.All, func(c table.Column) bool { return !c.Numeric }); text >= 0 {
		options.Label = head.All[text].Name
	}
	reader, err := table.Open(in.Name, bytes.NewReader(content), options)
	if err != nil {
		return nil, err
	}
	t := &question.Table{Name: filepath.Base(in.Name), Columns: reader.Schema().Columns}
	stats, err := reader.Each(ctx, 1, func(_ int, b table.Batch) error {
		if len(t.Rows)*len(t.Columns)+len(b.Values) > maxClaimNumbers {
			return errLargeClaim("the table")
		}
		t.Rows, t.Labels = slices.AppendSeq(t.Rows, slices.Chunk(slices.Clone(b.Values), len(t.Columns))), append(t.Labels, b.Labels...)
		return nil
	})
	if stats.Skipped > 0 {
		return nil, usage.Errorf(usage.BadClaim, "the `claim` %s has a missing value in %s: a claim is checked whole, so fill it in or take it out", in.Name, table.Plural(stats.Skipped, "row"))
	}
	if err != nil {
		return nil, err
	}
	for _, note := range append(notes, reader.Schema().Notes...) {
		t.Notes = append(t.Notes, withoutAdvice(note))
	}
	return t, nil
}

// hasCountingHeader reports whether a file starts as pandas writes an array: with 0,1,2,… over its columns.
func hasCountingHeader(content []byte) bool {
	line, _, _ := bytes.Cut(content, []byte("\n"))
	for i, cell := range strings.Split(strings.Trim(string(line), ",\r"), ",") {
		if cell != strconv.Itoa(i) {
			return false
		}
	}
	return true
}

// withoutAdvice drops what a reader says of options, for those apply to the data alone.
func withoutAdvice(text string) string {
	if at := strings.LastIndex(text[:max(0, strings.Index(text, "`"))], "; "); at >= 0 {
		return text[:at]
	}
	return text
}
