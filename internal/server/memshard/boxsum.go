package memshard

import (
	"context"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/boxes"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/kernel"
	"github.com/sketchproof/sketchproof/internal/core/sumcheck"
	"github.com/sketchproof/sketchproof/internal/server/bigslice"
	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/server/parallel"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// A boxCheck is the sum-check for boxes. It stands at the round from start to end, in their order.
type boxCheck struct {
	order      *boxes.Order
	sums       []*boxSum
	start, end int
}

func (m *memShard) beginBoxes(ctx context.Context, sum shard.Sum) (shard.Share, error) {
	order := boxes.NewOrder(m.ix.Layout, sum.Group)
	m.boxes = &boxCheck{order: order, start: len(order.Variables)}
	var single []shard.WeightedBox
	for _, term := range sum.Boxes {
		if len(term.Box) == 1 {
			single = append(single, term)
		} else {
			m.boxes.sums = append(m.boxes.sums, newProductSum(m.ix, order, term))
		}
	}
	if single != nil {
		m.boxes.sums = append(m.boxes.sums, newStepSum(ctx, m.ix, order, single))
	}
	return m.boxes.nextRound(ctx)
}

func (c *boxCheck) bind(ctx context.Context, challenges []field.Element) (shard.Share, error) {
	for _, s := range c.sums {
		s.bind(challenges)
	}
	return c.nextRound(ctx)
}

func (c *boxCheck) nextRound(ctx context.Context) (shard.Share, error) {
	c.start, c.end = c.order.RoundStart(c.start), c.start
	column, message := c.order.Variables[c.start].Column, make([]field.Element, sumcheck.Size(2, c.end-c.start))
	for _, s := range c.sums {
		if c.end == c.order.Starts[column+1] {
			if err := s.startColumn(ctx, column); err != nil {
				return shard.Share{}, err
			}
		}
		if s.addRound(message, c.end-c.start); c.start == 0 {
			s.giveBack()
		}
	}
	return shard.Share{Message: message}, ctx.Err()
}

// A boxSum is the summand f·W, where W is the sum or the product of a step function for each column.
//
// While a column's rounds run, later columns are bound, and earlier ones are still a point's own
// bits. So at each point, W̃ is a constant plus the column's step function, or a constant times it.
// That function is constant too around a point that has left the path of every threshold. Such
// points need only a linear sum, and each point joins the trie of the paths once.
//
// Every shard knows all of W, so shares add with no seams.
type boxSum struct {
	ix    *index.Index
	order *boxes.Order
	steps []stepFunction // by column
	// misses is nil for a sum. For a product, it holds each point's first column with the factor 0.
	misses []int32
	// carried is what the columns that are bound give: for a product all, and for a sum the last.
	carried field.Element
	cores   int

	// By point: its multiplicity times its Lagrange factor, and the part of W̃ that is constant around it.
	weights, constants []field.Element
	exits              []exit
	giveBack           func()

	keys index.Column
	trie *pathTrie
	// The rounds are in this level of the trie. One pass over the points serves them all.
	level      int
	challenges []field.Element // of the level's variables that are bound; the weights lack them
	buckets    []field.Element // the linear sum, by the level's other variables
	scratch    [][2][]field.Element
	products   shard.Multiplier
}

func newBoxSum(ix *index.Index, order *boxes.Order) *boxSum {
	n := ix.Len()
	s := &boxSum{
		ix: ix, order: order, steps: make([]stepFunction, ix.Points.Dim), cores: parallel.Shards(n, 1<<14),
		constants: bigslice.Make[field.Element](n), exits: bigslice.Make[exit](n),
	}
	s.weights, s.giveBack = ix.Borrow()
	s.scratch = make([][2][]field.Element, s.cores)
	s.eachCore(func(_, from, to int) {
		for i := from; i < to; i++ {
			s.weights[i] = field.FromInt(ix.Count(i, i+1))
		}
	})
	return s
}

func (s *boxSum) eachCore(work func(core, from, to int)) { parallel.Each(s.ix.Len(), s.cores, work) }

// newStepSum serves boxes of one interval each.
func newStepSum(ctx context.Context, ix *index.Index, order *boxes.Order, terms []shard.WeightedBox) *boxSum {
	s := newBoxSum(ix, order)
	for _, term := range terms {
		in := term.Box[0]
		s.steps[in.Column] = s.steps[in.Column].plus(in, term.Weight)
	}
	tables := make([]stepTable, len(s.steps))
	for j, f := range s.steps {
		tables[j] = f.table()
	}
	s.eachCore(func(_, from, to int) {
		for i := from; i < to && (i%1024 != 0 || ctx.Err() == nil); i++ {
			var sum field.Element
			for j, x := range ix.Points.At(i) {
				sum = field.Add(sum, tables[j].at(x))
			}
			s.constants[i] = sum
		}
	})
	return s
}

// newProductSum serves one box.
func newProductSum(ix *index.Index, order *boxes.Order, term shard.WeightedBox) *boxSum {
	s := newBoxSum(ix, order)
	s.misses, s.carried = bigslice.Make[int32](ix.Len()), term.Weight
	for j := range s.steps {
		s.steps[j] = everywhere
	}
	for _, in := range term.Box {
		s.steps[in.Column] = stepFunction{}.plus(in, field.One)
		if len(order.Column(in.Column)) == 0 && (in.Lo > 0 || in.Hi < 0) { // a column of zeros has no round
			s.carried = field.Element{}
		}
	}
	s.eachCore(func(_, from, to int) {
		for i := from; i < to; i++ {
			s.misses[i] = int32(firstMiss(term.Box, ix.Points.At(i)))
		}
	})
	return s
}

func (s *boxSum) startColumn(ctx context.Context, column int) error {
	if s.trie != nil {
		s.eachCore(s.foldChallenges())
	}
	variables, scale := s.order.Column(column), field.One
	if err := s.keys.Load(ctx, s.ix, variables); err != nil {
		return err
	}
	if s.misses != nil {
		scale = s.carried
	}
	s.trie = newPathTrie(variables, s.steps[column], scale, s.order.Group, s.ix.Len())
	bits := make([]index.Slice, len(s.trie.levels))
	for l, level := range s.trie.levels {
		bits[l] = s.keys.Slice(level.start, level.end)
	}
	s.eachCore(func(_, from, to int) {
		for i := from; i < to; i++ {
			switch {
			case s.misses == nil:
				s.exits[i], s.constants[i] = s.trie.exit(bits, i), field.Add(s.constants[i], s.carried)
			case int(s.misses[i]) < column:
				s.exits[i], s.constants[i] = exit{level: -1}, field.Element{}
			default:
				e := s.trie.exit(bits, i)
				s.exits[i], s.constants[i] = e, s.trie.levels[e.level].w[e.slot]
			}
		}
	})
	s.level, s.challenges = len(s.trie.levels), nil
	return nil
}

// foldChallenges returns the pass that brings the weights up to date, once a level is bound.
func (s *boxSum) foldChallenges() func(core, from, to int) {
	if len(s.challenges) == 0 {
		return func(_, _, _ int) {}
	}
	level := s.trie.levels[s.level]
	factors, bound := field.Basis(s.challenges), s.keys.Slice(level.start, level.end)
	return func(_, from, to int) { kernel.Scale(s.weights[from:to], factors, bound.Words[from:], bound.Shift) }
}

// startLevel fills the buckets, and moves the points that leave the paths here into the trie.
func (s *boxSum) startLevel() {
	fold := s.foldChallenges()
	s.level, s.challenges = s.level-1, nil
	level := s.trie.levels[s.level]
	free, here := s.keys.Slice(level.start, level.end), int32(s.level)
	s.eachCore(func(core, from, to int) {
		buckets, f := cleared(&s.scratch[core][0], 1<<(level.end-level.start)), cleared(&s.scratch[core][1], len(level.f))
		for tile := 2048; from < to; from += tile { // it stays in cache from one loop to the next
			end := min(from+tile, to)
			fold(core, from, end)
			for i := from; i < end; i++ {
				if e := s.exits[i]; e.level == here {
					f[e.slot], s.constants[i] = field.Add(f[e.slot], s.weights[i]), field.Sub(s.constants[i], level.w[e.slot])
				}
				bucket := &buckets[free.At(i)]
				*bucket = field.Add(*bucket, field.Mul(s.weights[i], s.constants[i]))
			}
		}
	})
	cleared(&s.buckets, 1<<(level.end-level.start))
	for _, own := range s.scratch {
		addTo(s.buckets, own[0])
		addTo(level.f, own[1])
	}
}

func (s *boxSum) addRound(message []field.Element, variables int) {
	if len(s.buckets) <= 1 {
		s.startLevel()
	}
	size, level := 1<<variables, s.trie.levels[s.level]
	for b, sum := range s.buckets {
		place := onCube[b&(size-1)]
		message[place] = field.Add(message[place], sum)
	}
	for at := 0; at < len(level.f); at += size {
		if f := level.f[at:][:size]; slices.ContainsFunc(f, func(e field.Element) bool { return !e.IsZero() }) {
			s.products.Add(message, f, level.w[at:][:size])
		}
	}
}

func (s *boxSum) bind(challenges []field.Element) {
	factors, level := field.Basis(challenges), s.trie.levels[s.level]
	s.challenges = slices.Concat(challenges, s.challenges)
	s.buckets, level.f, level.w = bindLast(s.buckets, factors), bindLast(level.f, factors), bindLast(level.w, factors)
	switch {
	case len(s.buckets) > 1:
	case s.level == 0:
		s.carried = level.w[0]
	default:
		above := s.trie.levels[s.level-1]
		for node, slot := range level.parents {
			above.f[slot], above.w[slot] = level.f[node], level.w[node]
		}
	}
}

// bindLast binds a table's last variables, in place.
func bindLast(table, factors []field.Element) []field.Element {
	for b := range len(table) / len(factors) {
		var sum field.Element
		for i, factor := range factors {
			sum = field.Add(sum, field.Mul(factor, table[b*len(factors)+i]))
		}
		table[b] = sum
	}
	return table[:len(table)/len(factors)]
}

func cleared(buffer *[]field.Element, n int) []field.Element {
	*buffer = slices.Grow((*buffer)[:0], n)[:n]
	clear(*buffer)
	return *buffer
}

func addTo(sums, terms []field.Element) {
	for i, term := range terms {
		sums[i] = field.Add(sums[i], term)
	}
}
