package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"runtime"

	_ "github.com/sketchproof/sketchproof/internal/format/all" // a prover reads every format
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// An Input is a file, and how the verifier asks that it be read.
type Input struct {
	file
	part *protocol.Part
}

// Path is the file's name in the data folder.
func (in Input) Path() string { return in.path }

// Bytes is the file's size.
func (in Input) Bytes() int64 { return in.info.Size() }

func (f file) open() (fs.File, error) {
	content, err := f.in.Open(f.path)
	if err != nil {
		return nil, fmt.Errorf("cannot open %q: %w", f.path, withoutPath(err))
	}
	return content, nil
}

// Read passes the files' rows to add, from several goroutines. Among many, a file may have none.
func Read(ctx context.Context, inputs []Input, many bool, add func(columns int, batch table.Batch) error) error {
	var first string // the first file that opened
	var width int
	read := func(in Input) error {
		reader, content, err := in.openTable()
		if err != nil {
			return err
		}
		defer content.Close()
		columns := len(reader.Schema().Columns)
		if first == "" {
			first, width = in.path, columns
		}
		if columns != width {
			return fmt.Errorf("%s has %d numeric columns and %s has %d: choose the same ones with `columns`", first, width, in.path, columns)
		}
		_, err = reader.Each(ctx, runtime.GOMAXPROCS(0), func(_ int, batch table.Batch) error { return add(columns, batch) })
		return err
	}
	for _, in := range inputs {
		err := read(in)
		if emptyPart := many && errors.Is(err, table.ErrNoRows); err != nil && !emptyPart {
			return asRefusal(err)
		}
	}
	return nil
}

// openTable reads the file as the verifier asks. The prover's copy may be saved
// in another dialect, or name its columns otherwise, so failing that it detects
// the one, the other or both. The public checksum shows whether the data is the same.
func (in Input) openTable() (*table.Reader, fs.File, error) {
	asked := in.part
	reader, content, failure := in.openAs(asked.Columns, asked.Dialect)
	if failure == nil {
		return reader, content, nil
	}
	for _, guess := range []protocol.Part{{Columns: asked.Columns}, {Dialect: asked.Dialect}, {}} {
		reader, content, err := in.openAs(guess.Columns, guess.Dialect)
		if err != nil {
			continue
		}
		if len(asked.Columns) == 0 || len(reader.Schema().Columns) == len(asked.Columns) {
			return reader, content, nil
		}
		_ = content.Close()
	}
	return nil, nil, failure
}

func (in Input) openAs(columns []string, dialect map[string]string) (*table.Reader, fs.File, error) {
	content, err := in.open()
	if err != nil {
		return nil, nil, err
	}
	reader, err := table.Open(in.path, content, table.Options{
		Columns: columns, Weight: in.part.Weight, OptionalWeight: true, Dialect: dialect,
	})
	if err != nil {
		_ = content.Close()
		return nil, nil, err
	}
	return reader, content, nil
}
