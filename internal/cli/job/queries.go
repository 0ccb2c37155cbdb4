package job

import (
	"context"
	"os"

	"github.com/sketchproof/sketchproof/internal/sketch"
	"github.com/sketchproof/sketchproof/verifier"
)

// checkQueries finds a wrong path before the data is read.
func (j Verify) checkQueries() error {
	if j.Queries == "" {
		return nil
	}
	if _, err := os.Stat(j.Queries); err != nil {
		return cannotOpen(j.Queries, err)
	}
	return nil
}

// readQueries returns those of the file, if one was named, in the columns of the source.
func (j Verify) readQueries(ctx context.Context, source verifier.Source) ([][]float64, error) {
	if j.Queries == "" {
		return j.Question.Queries, nil
	}
	file, err := os.Open(j.Queries)
	if err != nil {
		return nil, cannotOpen(j.Queries, err)
	}
	defer file.Close()
	var columns []string
	switch s := source.(type) {
	case *verifier.Sketch:
		columns = s.Info().Columns
	case *verifier.Seal:
		columns = s.Info().Columns
	}
	return sketch.ReadQueries(ctx, verifier.Input{Name: j.Queries, Reader: file}, columns)
}
