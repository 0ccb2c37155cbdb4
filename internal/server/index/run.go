package index

import (
	"context"
	"slices"
	"sort"
	"sync"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/bigslice"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A Run is distinct points in order, each with the sum of its weights, which may be negative.
type Run struct {
	shape.Points
	Counts []int64 // nil if all are 1
}

func (r Run) count(i int) int64 {
	if r.Counts == nil {
		return 1
	}
	return r.Counts[i]
}

// Between returns the points from low up to, but not including, high. A nil limit is none.
func (r Run) Between(low, high []float64) Run {
	before := func(limit []float64) int {
		return sort.Search(r.Len(), func(i int) bool { return cell.Compare(r.At(i), limit) >= 0 })
	}
	start, end := 0, r.Len()
	if low != nil {
		start = before(low)
	}
	if high != nil {
		end = before(high)
	}
	if r.Coords = r.Coords[start*r.Dim : end*r.Dim]; r.Counts != nil {
		r.Counts = r.Counts[start:end]
	}
	return r
}

// CopyTo returns the run in a space.
func (r Run) CopyTo(space *bigslice.Space) Run {
	r.Coords = append(bigslice.In[float64](space, len(r.Coords))[:0], r.Coords...)
	if r.Counts != nil {
		r.Counts = append(bigslice.In[int64](space, len(r.Counts))[:0], r.Counts...)
	}
	return r
}

// A Sorter is the first half of an external sort: it turns rows, from any number of goroutines, into runs.
type Sorter struct {
	space    *bigslice.Space
	runBytes int64

	mu      sync.RWMutex // held for writing while a run is sorted
	builder *Builder
	runs    []Run
	summary cell.Summary
}

// NewSorter returns a sorter that works in about runBytes of memory, and keeps its runs in space.
func NewSorter(space *bigslice.Space, runBytes int64) *Sorter {
	return &Sorter{space: space, runBytes: runBytes, builder: NewBuilder()}
}

// Add copies rows of finite values. Nil weights are all 1.
func (s *Sorter) Add(ctx context.Context, columns int, values []float64, weights []int64) error {
	s.mu.RLock()
	s.builder.Add(columns, values, weights)
	full := s.builder.Bytes() >= s.runBytes
	if s.mu.RUnlock(); !full {
		return nil
	}
	return s.flush(ctx, s.runBytes)
}

// Finish returns the runs, and the summary of every row: its mask has the bits of deleted points too.
func (s *Sorter) Finish(ctx context.Context) ([]Run, cell.Summary, error) {
	err := s.flush(ctx, 0)
	return s.runs, s.summary, err
}

func (s *Sorter) flush(ctx context.Context, leastBytes int64) (err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	defer bigslice.Catch(&err)
	bigslice.Guard()
	b := s.builder
	if b.err == nil && (b.rows == 0 || b.Bytes() < leastBytes) {
		return nil
	}
	s.builder = NewBuilder()
	ix, counts, repeats, err := b.sort(ctx)
	if err != nil {
		return err
	}
	run := Run{ix.Points, counts}
	if repeats {
		run = run.withoutRepeats()
	}
	s.runs = append(s.runs, run.CopyTo(s.space))
	return AddSummary(&s.summary, ix.Summary)
}

// AddSummary adds a part's summary to a sum. Either is zero if it has no rows.
func AddSummary(sum *cell.Summary, part cell.Summary) error {
	if part.Mask == nil {
		return nil
	}
	if sum.Mask == nil {
		*sum = cell.NewSummary(len(part.Mask))
	}
	err := errColumns
	if len(part.Mask) == len(sum.Mask) {
		err = sum.Merge(part)
	}
	if err != nil {
		return protocol.Refuse(protocol.BadData, "%v", err)
	}
	return nil
}

func (r Run) withoutRepeats() Run {
	merged := Run{Points: shape.Points{Dim: r.Dim, Coords: r.Coords[:0]}}
	for i := range r.Len() {
		if last := len(merged.Counts) - 1; last >= 0 && slices.Equal(merged.At(last), r.At(i)) {
			merged.Counts[last] += r.count(i)
		} else {
			merged.Coords, merged.Counts = append(merged.Coords, r.At(i)...), append(merged.Counts, r.count(i))
		}
	}
	return merged
}
