package rolled

import (
	"context"
	"errors"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/near"
	"github.com/sketchproof/sketchproof/internal/core/roll"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/server/bigslice"
	"github.com/sketchproof/sketchproof/internal/server/parallel"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// A roller serves one question from a table.
type roller struct {
	table *Table
	// The latest search's queries, and unless there are too many, the scores of each row.
	queries [][]float64
	scores  []int64

	// The roll that is being called:
	screen    *roll.Screen
	scanner   *Scanner
	clusters  bool
	witnesses map[roll.Hash]bool // by the hash of the row alone
	norms     map[int64]bool     // of the witnesses
	labels    map[string]bool
	next      int
}

// NewRoller returns one for a question. Many may share a table.
func NewRoller(t *Table) shard.Roller { return &roller{table: t} }

func (r *roller) DescribeRoll(context.Context) (shard.RollInfo, error) {
	return shard.RollInfo{Dim: r.table.Dim, Points: r.table.Points, Checksum: r.table.Checksum}, nil
}

func (r *roller) Search(ctx context.Context, search near.Search) (shard.Found, error) {
	t := r.table
	screen := roll.NewScreen(t.Dim, &near.Beyond{Metric: search.Metric, Queries: search.Queries})
	const mostScores = 1 << 24
	if r.queries, r.scores = search.Queries, nil; t.Len() <= mostScores/len(r.queries) {
		r.scores = bigslice.Make[int64](t.Len() * len(r.queries))
	}
	var workers [][]shard.Least
	err := t.NewScanner(screen.Directions).ScanAll(ctx, func() Visitor {
		var least []shard.Least
		for range search.Queries {
			least = append(least, shard.NewLeast(search.K))
		}
		workers = append(workers, least)
		return func(i int, _ []float64, scores []int64) {
			if r.scores != nil {
				copy(r.scores[i*len(scores):], scores)
			}
			x := screen.Row(&t.Keys[i])
			for q, score := range scores {
				least[q].Add(screen.Rank(q, &x, score), i)
			}
		}
	})
	found := shard.Found{Distances: make([][]float64, len(search.Queries)), Labels: t.hasLabels(search.Labels)}
	for _, least := range workers {
		for q := 0; q < len(least) && ctx.Err() == nil; q++ {
			for _, i := range least[q].Places {
				found.Distances[q] = append(found.Distances[q], search.Metric.Upper(t.Point(i), search.Queries[q]))
			}
		}
	}
	return found, err
}

func (t *Table) hasLabels(labels []string) (found []bool) {
	missing := setOf(labels)
	for i := 0; i < len(t.Ends) && len(missing) > 0; i++ {
		if missing[string(t.Label(i))] {
			delete(missing, string(t.Label(i)))
		}
	}
	for _, label := range labels {
		found = append(found, !missing[label])
	}
	return found
}

func setOf(labels []string) map[string]bool {
	set := make(map[string]bool, len(labels))
	for _, label := range labels {
		set[label] = true
	}
	return set
}

func (r *roller) CallRoll(ctx context.Context, call shard.Call) (_ shard.Page, err error) {
	t := r.table
	if r.screen, err = call.Screen(t.Dim); err != nil {
		return shard.Page{}, err
	}
	r.scanner, r.clusters, r.labels, r.next = t.NewScanner(r.screen.Directions), len(call.Region.Centers) > 0, setOf(call.Labels), 0
	if beyond := call.Region.Beyond; beyond == nil || !slices.EqualFunc(beyond.Queries, r.queries, slices.Equal) {
		r.scores = nil
	}
	r.witnesses, r.norms = map[roll.Hash]bool{}, map[int64]bool{}
	rounder := roll.NewRounder(t.Dim)
	for _, witness := range call.Witnesses {
		key := rounder.Key(witness, "")
		r.witnesses[key.Hash], r.norms[key.Norm] = true, true
	}
	return r.NextPage(ctx)
}

func (r *roller) NextPage(ctx context.Context) (shard.Page, error) {
	const pageNumbers = 1 << 21
	if r.screen == nil {
		return shard.Page{}, errors.New("no roll is being called")
	}
	t, width := r.table, len(r.screen.Directions)
	start, end := r.next, min(t.Len(), r.next+1+min(1<<13, pageNumbers/(t.Dim+width)))
	r.next = end
	page, all := shard.Page{Rows: make([]shard.Row, end-start), Last: end == t.Len()}, r.scores
	if all != nil {
		all = all[start*width:]
	} else {
		var rows []int32
		for i := start; i < end; i++ {
			rows = append(rows, int32(i))
		}
		all = make([]int64, len(rows)*width)
		if err := r.scanner.Scan(ctx, rows, func() Visitor {
			return func(i int, _ []float64, scores []int64) { copy(all[(i-start)*width:], scores) }
		}); err != nil {
			return page, err
		}
	}
	parallel.Each(end-start, parallel.Shards((end-start)*width, 1<<15), func(_, from, to int) {
		rounder := roll.NewRounder(t.Dim)
		for n := from; n < to; n++ {
			i, row := start+n, &page.Rows[n]
			row.Key, row.Count, row.Scores = t.Keys[i], t.Counts[i], slices.Clip(all[n*width:][:width])
			if !r.places(i, row.Scores) || r.isNamed(i, rounder) {
				row.Point, row.Label = t.Point(i), string(t.Label(i))
			}
		}
	})
	return page, context.Cause(ctx)
}

func (r *roller) places(i int, scores []int64) (placed bool) {
	x := r.screen.Row(&r.table.Keys[i])
	if r.clusters {
		_, placed = r.screen.Owner(&x, scores)
		return placed
	}
	return r.screen.Judge(&x, scores) != shape.Straddles
}

// isNamed reports whether the call names row i. A label hides a witness's hash, but not its norm.
func (r *roller) isNamed(i int, rounder *roll.Rounder) bool {
	key, label := &r.table.Keys[i], r.table.Label(i)
	if len(label) == 0 {
		return len(r.witnesses) > 0 && r.witnesses[key.Hash]
	}
	return r.labels[string(label)] || r.norms[key.Norm] && r.witnesses[rounder.Key(r.table.Point(i), "").Hash]
}
