package sketch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path"
	"runtime"
	"slices"

	"github.com/sketchproof/sketchproof/internal/format/dataset"
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

func workerCount() int {
	const most = 16 // each has its own tables
	return min(runtime.GOMAXPROCS(0), most)
}

// scanned is what one pass found.
type scanned struct {
	table.Stats
	unread   int64        // files whose folder's name fails the filter
	schema   table.Schema // of the first file that has columns
	notes    []string
	examples []string
}

func (s *scanned) add(more scanned) {
	if s.Stats, s.unread = s.Plus(more.Stats), s.unread+more.unread; s.examples == nil {
		s.examples = more.examples
	}
}

func (s *scanned) errNothing(inputs []Input, r protocol.Reading) error {
	p := table.ErrNothingKept(s.Stats, r.Where, s.examples)
	if p.File = cmp.Or(inputs[0].Name, "the input"); len(inputs) > 1 {
		p.File += " and " + table.Plural(len(inputs)-1, "other file")
	}
	return p
}

type batchOrigin struct {
	worker  int
	file    string
	columns []string
}

// A scanner makes one pass over an input.
type scanner struct {
	scanned
	in    Input
	check func(columns []string) error
	fn    func(batchOrigin, table.Batch) error
}

// scan passes the rows of a file or a folder to fn, from up to workerCount goroutines, if its columns pass check.
func scan(ctx context.Context, in Input, o table.Options, check func([]string) error, fn func(batchOrigin, table.Batch) error) (scanned, error) {
	s := &scanner{in: in, check: check, fn: fn}
	var err error
	switch {
	case (in.Folder == nil) == (in.Reader == nil):
		err = usage.Errorf(usage.BadOption, "an input needs either a Reader or a Folder")
	case in.Folder != nil:
		err = s.folder(ctx, o)
	default:
		reader, openErr := table.Open(in.Name, in.Reader, o)
		err = s.file(ctx, in.Name, dataset.Table{Reader: reader, Closer: io.NopCloser(nil)}, openErr, o)
	}
	return s.scanned, err
}

// folder reads every file with the columns that the first one settles.
func (s *scanner) folder(ctx context.Context, o table.Options) error {
	if s.in.Parts > 1 {
		return ErrNotSplittable
	}
	if format := dataset.LoggedTable(s.in.Folder); format != "" {
		return usage.Errorf(usage.BadFile, "%s is a table of %s, whose log is not read, so its old rows would count too: export it as Parquet, or name its current files", s.in.Name, format)
	}
	files, err := dataset.List(s.in.Folder, ".")
	if err != nil {
		return usage.Errorf(usage.BadFile, "cannot read %s: %w", s.in.Name, err)
	}
	byDefault, firstRow := len(o.Columns) == 0, o.FirstRow
	o.OneOfMany = true
	for _, file := range files {
		name := path.Join(s.in.Name, file.Path)
		t, err := file.Open(name, o)
		if err == nil && byDefault {
			if err := s.checkLateColumns(name, t.Schema()); err != nil {
				return errors.Join(err, t.Close())
			}
		}
		if err := s.file(ctx, name, t, err, o); err != nil {
			return err
		}
		if o.FirstRow = firstRow + s.Seen(); s.schema.Columns != nil {
			o.Columns = s.schema.Selection
		}
	}
	s.notes = append(s.notes, "read the folder's "+table.Plural(len(files), "file")+" as one data set")
	return nil
}

// checkLateColumns refuses numbers in a column that the default left out, because the first file has none there.
func (s *scanner) checkLateColumns(name string, later table.Schema) error {
	first := s.schema.All
	for i, column := range later.All {
		if first == nil || !column.Numeric || column.Chosen || i < len(first) && first[i].Name == column.Name && !first[i].Empty {
			continue
		}
		if !slices.ContainsFunc(first, func(c table.Column) bool { return c.Name == column.Name && !c.Empty }) {
			return usage.Errorf(usage.Ambiguous, "%s has numbers in %s, and the folder's first file has none there; say which columns to read with `columns`", name, table.Quote(column.Name))
		}
	}
	return nil
}

// file reads a table, given the outcome of opening it.
func (s *scanner) file(ctx context.Context, name string, t dataset.Table, err error, o table.Options) error {
	if err == nil {
		defer t.Close()
		err = s.rows(ctx, name, t.Reader)
	}
	if o.OneOfMany && errors.Is(err, table.ErrNoRows) {
		return nil
	}
	return err
}

func (s *scanner) rows(ctx context.Context, name string, r *table.Reader) (err error) {
	columns := r.Schema().Columns
	if s.schema.Columns != nil && len(columns) != len(s.schema.Columns) {
		return usage.Errorf(usage.BadData, "%s has %d of the chosen columns, and the folder's first file has %d: choose them one by one with `columns`", name, len(columns), len(s.schema.Columns))
	}
	if err := s.check(columns); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	deliver := func(worker int, b table.Batch) error { return s.fn(batchOrigin{worker, name, columns}, b) }
	found := scanned{examples: r.Examples(), unread: int64(table.OneIf(r.Excluded()))}
	if s.in.Parts > 1 {
		found.Stats, err = r.EachInPart(ctx, s.in.Part, s.in.Parts, func(b table.Batch) error { return deliver(0, b) })
	} else {
		found.Stats, err = r.Each(ctx, workerCount(), deliver)
	}
	if s.add(found); s.schema.Columns == nil {
		s.schema = r.Schema()
	}
	s.notes = withNotes(s.notes, r.Schema().Notes)
	return err
}
