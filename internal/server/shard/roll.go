package shard

import (
	"context"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/core/near"
	"github.com/sketchproof/sketchproof/internal/core/roll"
)

// A Roller holds some of a data set's rows in the order of their hashes, under the rules of
// a [Shard]. It needs no range of the trie: it is enough that equal rows meet in one.
type Roller interface {
	// DescribeRoll comes before the others.
	DescribeRoll(context.Context) (RollInfo, error)
	Search(context.Context, near.Search) (Found, error)
	// RoundedSums adds up the rounded rows that the centres' screen places, by cluster and then column.
	RoundedSums(ctx context.Context, centers [][]float64) ([]matrix.Exact, error)
	// CallRoll returns the first page of a roll, and NextPage each later one.
	CallRoll(context.Context, Call) (Page, error)
	NextPage(context.Context) (Page, error)
}

// RollInfo describes a roller's rows. It is zero if there are none.
type RollInfo struct {
	Dim      int
	Points   int64
	Checksum uint64
}

// Found is the outcome of a search.
type Found struct {
	// Distances bound from above, for each query, those of K rows that are about the nearest.
	Distances [][]float64
	// Labels says which of the search's labels some row has.
	Labels []bool
}

// A Call says which rows of a roll come in full: those that the region's screen does
// not place, the witnesses, and those with one of the labels.
type Call struct {
	Region    Region
	Probes    [][]float64 // of a region with centres
	Witnesses [][]float64
	Labels    []string
}

// Screen returns that of the call's region.
func (c Call) Screen(dim int) (*roll.Screen, error) {
	if len(c.Region.Centers) > 0 {
		return roll.NewClusterScreen(c.Region.Centers, c.Probes), nil
	}
	region, err := c.Region.Build(dim)
	if err != nil {
		return nil, err
	}
	return roll.NewScreen(dim, region), nil
}

// A Page is consecutive rows of a roll. Unless it is the last, it has at least one.
type Page struct {
	Rows []Row
	Last bool
}

// A Row comes in full if it has a point, and otherwise by its key and scores.
type Row struct {
	Key    roll.Key
	Count  int64
	Scores []int64
	Point  []float64
	Label  string
}

// A Roll is all the rows of a data set, for one question.
type Roll struct {
	RollInfo
	rollers []Roller
}

// JoinRoll takes rollers in any order.
func JoinRoll(ctx context.Context, rollers []Roller) (*Roll, error) {
	infos, err := ask(ctx, rollers, func(ctx context.Context, _ int, r Roller) (RollInfo, error) { return r.DescribeRoll(ctx) })
	r := &Roll{}
	for i, info := range infos {
		if info.Points > 0 {
			r.rollers, r.RollInfo = append(r.rollers, rollers[i]), RollInfo{info.Dim, r.Points + info.Points, r.Checksum + info.Checksum}
		}
	}
	return r, err
}

// Roll returns the set's points as rows without labels.
func (s *Set) Roll(ctx context.Context) (*Roll, error) {
	var rollers []Roller
	for _, shard := range s.shards {
		rollers = append(rollers, shard)
	}
	return JoinRoll(ctx, rollers)
}

// Search merges what the rollers find. Each list of distances is in order.
func (r *Roll) Search(ctx context.Context, search near.Search) (Found, error) {
	parts, err := ask(ctx, r.rollers, func(ctx context.Context, _ int, r Roller) (Found, error) { return r.Search(ctx, search) })
	if err != nil {
		return Found{}, err
	}
	all := Found{make([][]float64, len(search.Queries)), make([]bool, len(search.Labels))}
	for _, part := range parts {
		for i, distances := range part.Distances {
			all.Distances[i] = append(all.Distances[i], distances...)
			slices.Sort(all.Distances[i])
			all.Distances[i] = all.Distances[i][:min(search.K, len(all.Distances[i]))]
		}
		for i, found := range part.Labels {
			all.Labels[i] = all.Labels[i] || found
		}
	}
	return all, nil
}

// RoundedSums adds up those of the rollers.
func (r *Roll) RoundedSums(ctx context.Context, centers [][]float64) ([]matrix.Exact, error) {
	parts, err := ask(ctx, r.rollers, func(ctx context.Context, _ int, r Roller) ([]matrix.Exact, error) { return r.RoundedSums(ctx, centers) })
	if err != nil {
		return nil, err
	}
	for _, part := range parts[1:] {
		for i := range part {
			parts[0][i].Add(&part[i])
		}
	}
	return parts[0], nil
}

// Call merges the rollers' pages in the order of their hashes. It holds one page of each.
func (r *Roll) Call(ctx context.Context, call Call, visit func(Page) error) error {
	pages, err := ask(ctx, r.rollers, func(ctx context.Context, _ int, r Roller) (Page, error) { return r.CallRoll(ctx, call) })
	for err == nil {
		merged := mergePages(pages)
		if err := visit(merged); err != nil || merged.Last {
			return err
		}
		pages, err = ask(ctx, r.rollers, func(ctx context.Context, i int, r Roller) (Page, error) {
			left := pages[i]
			if left.Last || len(left.Rows) > len(merged.Rows)/len(pages)/2 { // the others all fetch at once
				return left, nil
			}
			next, err := r.NextPage(ctx)
			if len(left.Rows) > 0 {
				next.Rows = slices.Concat(left.Rows, next.Rows)
			}
			return next, err
		})
	}
	return err
}

// mergePages takes rows from the pages until one runs out that is not its roller's last.
func mergePages(pages []Page) (merged Page) {
	if len(pages) == 1 {
		merged, pages[0].Rows = pages[0], nil
		return merged
	}
	for {
		var first *Page
		for i := range pages {
			switch page := &pages[i]; {
			case len(page.Rows) == 0 && !page.Last:
				return merged
			case len(page.Rows) > 0 && (first == nil || page.Rows[0].Key.Hash.Compare(&first.Rows[0].Key.Hash) < 0):
				first = page
			}
		}
		if merged.Last = first == nil; merged.Last {
			return merged
		}
		merged.Rows, first.Rows = append(merged.Rows, first.Rows[0]), first.Rows[1:]
	}
}
