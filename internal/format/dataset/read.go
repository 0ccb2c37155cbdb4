package dataset

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"

	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/usage"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A Table is an open file.
type Table struct {
	*table.Reader
	io.Closer
}

// Content opens the file's bytes. An error does not say where its file system is.
func (f File) Content() (fs.File, error) {
	content, err := f.FS.Open(f.Path)
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathError.Err
	}
	if err != nil {
		return nil, fmt.Errorf("cannot open %q: %w", f.Path, err)
	}
	return content, nil
}

// Open reads the head of the file, which errors call name. Parquet, and reading in shares,
// need an fs.File that is also an io.ReaderAt and an io.Seeker.
func (f File) Open(name string, o table.Options) (Table, error) {
	content, err := f.Content()
	if err != nil {
		return Table{}, err
	}
	o.Keys = f.Keys
	reader, err := table.Open(name, content, o)
	if err != nil {
		_ = content.Close()
		return Table{}, err
	}
	return Table{reader, content}, nil
}

// Preview describes a folder by the first of its files that has columns, as [table.Preview] does.
func Preview(name string, folder fs.FS, o table.Options) (schema table.Schema, err error) {
	files, err := List(folder, ".")
	if err != nil {
		return schema, usage.Errorf(usage.BadFile, "cannot read %s: %w", name, err)
	}
	for _, file := range files {
		var content fs.File
		if content, err = file.Content(); err != nil {
			break
		}
		o.Keys = file.Keys
		schema, err = table.Preview(path.Join(name, file.Path), content, o)
		if _ = content.Close(); !errors.Is(err, table.ErrNoRows) {
			break
		}
	}
	return schema, err
}

// A Copy is a prover's file, and how the verifier asks that it be read. Only LabelRows ties it
// to the other files: then Part.FirstRow must be the number of this file's first row.
type Copy struct {
	File
	Part protocol.Part
	// OneOfMany means that the data set has other files, so that this one may be empty.
	OneOfMany bool
}

// Copies pairs the files of one part with it. All but the first go on from the rows before them.
func Copies(files []File, part protocol.Part, otherParts bool) []Copy {
	copies := make([]Copy, len(files))
	for i, file := range files {
		copies[i] = Copy{file, part, otherParts || len(files) > 1}
		part.FirstRow = -1
	}
	return copies
}

// Open reads the file as the verifier asks. The prover's copy may be saved in another dialect, or
// name its columns otherwise, so failing that it detects the one, the other or both. The public
// checksum shows whether the data is the same.
func (c Copy) Open() (Table, error) {
	asked := c.Part
	t, failure := c.openAs(asked.Columns, asked.Dialect)
	if failure == nil || c.OneOfMany && errors.Is(failure, table.ErrNoRows) {
		return t, failure
	}
	for _, guess := range slices.Concat([]protocol.Part{{Columns: asked.Columns}}, c.asReleased(), []protocol.Part{{Dialect: asked.Dialect}, {}}) {
		t, err := c.openAs(guess.Columns, guess.Dialect)
		if err != nil {
			continue
		}
		if len(asked.Columns) == 0 || len(t.Schema().Columns) == len(asked.Columns) {
			return t, nil
		}
		_ = t.Close()
	}
	return Table{}, failure
}

// asReleased lists the ways in which the first release may have read a text file that is now refused.
func (c Copy) asReleased() (guesses []protocol.Part) {
	content, err := c.Content()
	if err != nil {
		return nil
	}
	defer content.Close()
	schema, _ := table.Preview(c.Path, content, table.Options{}) // it has no format if it is refused
	if len(c.Part.Columns) == 0 || !c.Part.Plain() || !slices.Contains([]string{"", "obj", "geojson"}, schema.Format) {
		return nil
	}
	for _, dialect := range table.ReleasedDialects(c.Part.Dialect) {
		guesses = append(guesses, protocol.Part{Columns: c.Part.Columns, Dialect: dialect})
	}
	return guesses
}

func (c Copy) openAs(columns []string, dialect map[string]string) (Table, error) {
	if len(columns) == 0 { // a verifier that read a key names it
		c.Keys = slices.Clone(c.Keys)
		for i := range c.Keys {
			c.Keys[i].Kind = table.ExtraField
		}
	}
	return c.File.Open(c.Path, table.Options{
		Columns: columns, Weight: c.Part.Weight, OptionalWeight: true, Dialect: dialect,
		Reading: c.Part.Reading, FirstRow: c.Part.FirstRow, OneOfMany: c.OneOfMany,
	})
}

// Each passes the file's rows to fn, as [table.Reader.Each] does. An empty part has none.
func (c Copy) Each(ctx context.Context, workers int, fn func(worker, columns int, b table.Batch) error) (table.Stats, error) {
	var stats table.Stats
	t, err := c.Open()
	if err == nil {
		defer t.Close()
		columns := len(t.Schema().Columns)
		stats, err = t.Each(ctx, workers, func(worker int, b table.Batch) error { return fn(worker, columns, b) })
	}
	if c.OneOfMany && errors.Is(err, table.ErrNoRows) {
		err = nil
	}
	return stats, err
}

// Each reads files in turn, and numbers their rows on from one to the next.
func Each(ctx context.Context, copies []Copy, workers int, fn func(worker, columns int, b table.Batch) error) error {
	var first string // the first file that had rows
	var width int
	var next int64
	for _, c := range copies {
		if c.Part.FirstRow < 0 {
			c.Part.FirstRow = next
		}
		found := make([]int, max(workers, 1))
		stats, err := c.Each(ctx, workers, func(worker, columns int, b table.Batch) error {
			if found[worker] = columns; first != "" && columns != width {
				return fmt.Errorf("%s has %d numeric columns and %s has %d: choose the same ones with `columns`", first, width, c.Path, columns)
			}
			return fn(worker, columns, b)
		})
		if err != nil {
			return err
		}
		if next = c.Part.FirstRow + stats.Seen(); first == "" && stats.Rows > 0 {
			first, width = c.Path, slices.Max(found)
		}
	}
	return nil
}
