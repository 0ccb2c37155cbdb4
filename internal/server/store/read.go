package store

import (
	"context"
	"runtime"

	_ "github.com/sketchproof/sketchproof/internal/format/all" // a prover reads every format
	"github.com/sketchproof/sketchproof/internal/format/dataset"
	"github.com/sketchproof/sketchproof/internal/format/table"
)

// An Input is a file, and how the verifier asks that it be read.
type Input struct{ file dataset.Copy }

// Path is the file's name in the data folder.
func (in Input) Path() string { return in.file.Path }

// Bytes is the file's size.
func (in Input) Bytes() int64 { return in.file.Info.Size() }

// Read passes the files' rows to add, from several goroutines. Among many, a file may have none.
// To read only some of a data set's files with their labels, first pass all of them to [Number].
func Read(ctx context.Context, inputs []Input, many bool, add func(columns int, batch table.Batch) error) error {
	copies := make([]dataset.Copy, len(inputs))
	for i, in := range inputs {
		copies[i] = in.file
		copies[i].OneOfMany = many
	}
	err := dataset.Each(ctx, copies, runtime.GOMAXPROCS(0), func(_, columns int, batch table.Batch) error { return add(columns, batch) })
	if err != nil {
		return asRefusal(err)
	}
	return nil
}

// Number lets each file be read alone though its rows are labelled by their numbers, for which it counts them.
func Number(ctx context.Context, inputs []Input) error {
	for i := 1; i < len(inputs); i++ {
		if before, part := inputs[i-1].file, &inputs[i].file.Part; part.LabelRows && part.FirstRow < 0 {
			stats, err := before.Each(ctx, runtime.GOMAXPROCS(0), func(int, int, table.Batch) error { return nil })
			if err != nil {
				return asRefusal(err)
			}
			part.FirstRow = max(before.Part.FirstRow, 0) + stats.Seen()
		}
	}
	return nil
}
