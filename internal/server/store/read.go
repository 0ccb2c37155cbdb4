package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"runtime"
	"runtime/debug"

	_ "github.com/sketchproof/sketchproof/internal/format/all" // a prover reads every format
	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// input is a file, and how the verifier asks that it be read.
type input struct {
	file
	part *protocol.Part
}

func (f file) open() (fs.File, error) {
	content, err := f.in.Open(f.path)
	if err != nil {
		return nil, fmt.Errorf("cannot open %q: %w", f.path, withoutPath(err))
	}
	return content, nil
}

func readIndex(ctx context.Context, inputs []input, reserve func(int64) error) (*index.Index, error) {
	builder := index.NewBuilder()
	var first string // the first file that opened
	var width int
	read := func(in input) error {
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
		_, err = reader.Each(ctx, runtime.GOMAXPROCS(0), func(_ int, batch table.Batch) error {
			builder.Add(columns, batch.Values, batch.Weights)
			return reserve(builder.Bytes())
		})
		return err
	}
	for _, in := range inputs {
		err := read(in)
		if emptyPart := len(inputs) > 1 && errors.Is(err, table.ErrNoRows); err != nil && !emptyPart {
			return nil, err
		}
	}
	const worthReturning = 16 << 20
	if builder.Bytes() > worthReturning {
		defer debug.FreeOSMemory() // the unsorted rows would otherwise stay resident
	}
	return builder.Build(ctx)
}

// openTable reads the file as the verifier asks. The prover's copy may be saved
// in another dialect, or name its columns otherwise, so failing that it detects
// the one, the other or both. The public checksum shows whether the data is the same.
func (in input) openTable() (*table.Reader, fs.File, error) {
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

func (in input) openAs(columns []string, dialect map[string]string) (*table.Reader, fs.File, error) {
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
