package store

import (
	"context"
	"fmt"
	"io/fs"
	"runtime"

	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/shared/table"
	_ "github.com/sketchproof/sketchproof/internal/shared/table/parquet" // a prover reads every format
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
	width := 0
	for _, in := range inputs {
		reader, content, err := in.openTable()
		if err != nil {
			return nil, err
		}
		columns := len(reader.Schema().Columns)
		if width != 0 && columns != width {
			_ = content.Close()
			return nil, fmt.Errorf("%q has %d numeric columns and %q has %d: choose the same ones with --columns",
				inputs[0].path, width, in.path, columns)
		}
		width = columns
		_, err = reader.Each(ctx, runtime.GOMAXPROCS(0), func(_ int, batch table.Batch) error {
			builder.Add(columns, batch.Values, batch.Weights)
			return reserve(builder.Bytes())
		})
		_ = content.Close()
		if err != nil {
			return nil, err
		}
	}
	return builder.Build(ctx)
}

// openTable picks the columns that were asked for. If the prover's copy names
// them otherwise, it takes the default columns, provided that they are as many:
// the public checksum then shows whether it is the same data.
func (in input) openTable() (*table.Reader, fs.File, error) {
	reader, content, err := in.openColumns(in.part.Columns)
	if err == nil || len(in.part.Columns) == 0 {
		return reader, content, err
	}
	reader, content, defaultErr := in.openColumns(nil)
	if defaultErr != nil {
		return nil, nil, err
	}
	if len(reader.Schema().Columns) != len(in.part.Columns) {
		_ = content.Close()
		return nil, nil, err
	}
	return reader, content, nil
}

func (in input) openColumns(columns []string) (*table.Reader, fs.File, error) {
	content, err := in.open()
	if err != nil {
		return nil, nil, err
	}
	reader, err := table.Open(in.path, content, table.Options{
		Columns: columns, Weight: in.part.Weight, OptionalWeight: true, Dialect: in.part.Dialect,
	})
	if err != nil {
		_ = content.Close()
		return nil, nil, err
	}
	return reader, content, nil
}
