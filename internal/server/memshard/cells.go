package memshard

import (
	"context"
	"slices"
	"sort"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/cluster"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/core/sumcheck"
	"github.com/sketchproof/sketchproof/internal/core/tally"
	"github.com/sketchproof/sketchproof/internal/server/bigslice"
	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/server/parallel"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// tallied is a tally, with G of every point.
type tallied struct {
	*tally.Tally
	values []int32
}

func (m *memShard) Partition(ctx context.Context, g shard.Goal) (p shard.Partition, err error) {
	goal := index.Goal{Borders: m.borders, Picture: g.Picture, MaxBytes: g.MaxBytes}
	if goal.Region, err = g.Region.Build(m.ix.Points.Dim); err != nil {
		return p, err
	}
	for _, witness := range g.Witnesses {
		if place, found := m.ix.Find(witness); found {
			goal.Witnesses = append(goal.Witnesses, place)
		}
	}
	slices.Sort(goal.Witnesses)
	if g.Tally != nil {
		if err := m.applyTally(&goal, *g.Tally); err != nil {
			return p, err
		}
		p.Histogram = make([]int64, m.tally.Largest+1)
	}
	if len(g.Region.Centers) > 0 {
		goal.MinDepth = m.ix.Layout.Signs
	}
	cells, bytes, err := m.ix.Partition(ctx, goal)
	p.Cells, p.Bytes = make([]shard.Cell, len(cells)), bytes
	words := 0
	for _, c := range cells {
		words += (c.Depth + shard.WordBits - 1) / shard.WordBits
	}
	room := make(shard.Prefix, 0, words)
	for n, c := range cells {
		prefix := m.ix.AppendPrefix(room, c.Start, c.Depth)
		p.Cells[n], room = shard.Cell{Prefix: prefix, Depth: c.Depth, Count: m.ix.Count(c.Start, c.End), Unlisted: c.Unlisted}, prefix[len(prefix):]
		for i := c.Start; c.Unlisted && i < c.End; i++ {
			p.Histogram[m.tally.values[i]] += m.ix.Count(i, i+1)
		}
	}
	if centers := g.Region.Centers; len(centers) > 0 && err == nil {
		voronoi := cluster.NewVoronoi(centers)
		for n, c := range cells {
			p.Cells[n].Cluster = int32(voronoi.Nearest(m.ix.Points.At(c.Start)))
		}
		p.Totals, err = m.total(ctx, len(centers), func(i int) (owner, end int) {
			n := sort.Search(len(cells), func(n int) bool { return cells[n].End > i })
			return int(p.Cells[n].Cluster), cells[n].End
		})
	}
	return p, err
}

// applyTally narrows the goal to the witnesses, and the points that the tally cannot place.
func (m *memShard) applyTally(goal *index.Goal, grid tally.Grid) error {
	steps, err := tally.New(m.ix.Layout, goal.Region, grid)
	if err != nil {
		return err
	}
	n := m.ix.Len()
	m.tally = &tallied{steps, bigslice.In[int32](m.ix.Scratch, n)}
	parallel.Each(n, parallel.Shards(n, 1<<10), func(_, from, to int) {
		for i := from; i < to; i++ {
			value, _ := steps.Value(m.ix.Points.At(i))
			m.tally.values[i] = int32(value)
		}
	})
	goal.Only, goal.MinDepth = append([]int{}, goal.Witnesses...), grid.Depth
	for i, value := range m.tally.values {
		if steps.Judge(int(value)) == shape.Straddles {
			goal.Only = append(goal.Only, i)
		}
	}
	slices.Sort(goal.Only)
	return nil
}

// A summand is the product of f and one term of a [shard.Sum].
type summand interface {
	// addRound adds its polynomial in the variables from start to end to the share.
	addRound(share *shard.Share, start, end int)
	// bind follows addRound, once the challenges hold those variables.
	bind(start, end int)
}

// A sumCheck stands at the round from start to end.
type sumCheck struct {
	summands          []summand
	r                 []field.Element // the challenges, by variable
	group, start, end int
	giveBack          func()
}

func (m *memShard) Begin(ctx context.Context, sum shard.Sum) (shard.Share, error) {
	if m.boxes = nil; len(sum.Boxes) > 0 {
		return m.beginBoxes(ctx, sum)
	}
	r := make([]field.Element, len(m.ix.Layout.Variables))
	cells := m.newCellSum(sum, r)
	m.sum = &sumCheck{summands: []summand{cells}, r: r, group: sum.Group, start: len(r), giveBack: cells.giveBack}
	if t := sum.Tally; t != nil {
		m.sum.summands = append(m.sum.summands, newTallySum(m.ix, m.tally, tally.NewPowers(t.Y), t.Gamma, r, sum.Group))
	}
	return m.sum.nextRound(), nil
}

func (m *memShard) Bind(ctx context.Context, challenges []field.Element) (shard.Share, error) {
	if m.boxes != nil {
		return m.boxes.bind(ctx, challenges)
	}
	copy(m.sum.r[m.sum.start:], challenges)
	for _, term := range m.sum.summands {
		term.bind(m.sum.start, m.sum.end)
	}
	return m.sum.nextRound(), nil
}

func (s *sumCheck) nextRound() shard.Share {
	s.start, s.end = cell.RoundStart(s.start, s.group), s.start
	share := shard.Share{Message: make([]field.Element, sumcheck.Size(2, s.end-s.start))}
	for _, term := range s.summands {
		term.addRound(&share, s.start, s.end)
	}
	if s.start == 0 {
		s.giveBack()
	}
	return share
}
