package job

import (
	"context"
	"sync/atomic"

	"github.com/sketchproof/sketchproof/internal/cli/terminal"
	"github.com/sketchproof/sketchproof/internal/core/roll"
	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/server/rolled"
	"github.com/sketchproof/sketchproof/internal/server/store"
	"github.com/sketchproof/sketchproof/verifier"
)

// preload reads the files once, into the sketch and into whatever the built-in prover will need:
// an index, rows apart from it for a roll with labels, or for a search by the roll just those.
func (j Verify) preload(ctx context.Context, console *terminal.Console, sketch *verifier.Sketch, data *store.Local) error {
	points, rows := index.NewBuilder(), &rolled.Builder{}
	var indexed, apart atomic.Bool
	j.observeLabelled = func(columns int, values []float64, weights []int64, labels []string) {
		search, via := j.spec.Name == "nearest", j.Question.Via
		rolls := via == "roll" || via != "cells" && (columns >= roll.WideColumns || search && labels != nil)
		if rolls && (search || labels != nil) {
			apart.Store(true)
			rows.Add(columns, values, weights, labels)
		}
		if !rolls || !search {
			indexed.Store(true)
			points.Add(columns, values, weights)
		}
	}
	if err := j.addPoints(ctx, console, sketch, j.Sources, nil); err != nil {
		return err
	}
	defer console.Progress("Indexing for the built-in prover", 0).Stop()
	if apart.Load() {
		table, err := rows.Build()
		if data.PreloadRows(table); !indexed.Load() || err != nil && j.Question.Via == "roll" {
			return err
		}
	}
	ix, err := points.Build(ctx)
	data.Preload(ix)
	return err
}
