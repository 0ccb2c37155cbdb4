package memshard

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/server/linalg"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// A Summed is the only shard of a data set, for one question that needs nothing but the moments.
// It adds those up as the rows pass, and so spares the index. The zero value has no rows.
type Summed struct {
	// Shard is nil: it keeps no rows for the other methods.
	shard.Shard

	mu   sync.Mutex
	info shard.Info
	gram *linalg.Gram
	err  error
}

// Add takes rows of finite values, from any number of goroutines. Only an index can settle weights, so they are nil.
func (s *Summed) Add(columns int, values []float64, weights []int64) {
	if len(values) == 0 {
		return
	}
	summary := cell.NewSummary(columns)
	err := summary.Add(values, nil)
	s.mu.Lock()
	if s.gram == nil {
		first := slices.Clone(values[:columns])
		s.gram, s.info = linalg.NewGram(columns), shard.Info{Summary: cell.NewSummary(columns), Distinct: 1, First: first, Last: first}
	}
	if weights != nil || columns != len(s.info.First) {
		err = errors.New("these rows need an index")
	} else if err == nil {
		err = s.info.Summary.Merge(summary)
	}
	s.err = cmp.Or(s.err, err)
	s.mu.Unlock()
	if err == nil && columns <= matrix.MaxPCAColumns { // the question refuses more
		s.gram.Add(values, nil)
	}
}

// Describe has the true summary. It counts one distinct point, for it knows no more.
func (s *Summed) Describe(context.Context) (shard.Info, error) { return s.info, s.err }

// Place has nothing to prepare.
func (*Summed) Place(context.Context, shard.Place) error { return nil }

// Moments may be called once.
func (s *Summed) Moments(context.Context) ([]matrix.Exact, error) { return s.gram.Take(), nil }
