package memshard

import (
	"math/bits"
	"slices"
	"sort"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/kernel"
	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/server/parallel"
)

// onCube maps a Boolean assignment of a round's variables to its place in the
// message, whose digits are 0, 1 and 2 for the leading coefficient.
var onCube = func() (places [1 << cell.MaxGroup]int) {
	for b := 1; b < len(places); b++ {
		places[b] = 3*places[b>>1] + b&1
	}
	return places
}()

// leading returns the place in the message where the variables in subset take
// their leading coefficient and the others take their value in assignment.
func leading(assignment, subset int) int { return onCube[assignment&^subset] + 2*onCube[subset] }

// A stretch is a range of points on which the second factor of a product is a constant.
// In a gap that constant is 0, and the weights leave it out.
type stretch struct {
	start, end int
	gap        bool
}

// A linearSum serves the points whose second factor does not depend on a round's
// variables. Their share of the message is linear, so points with the same bits
// share a bucket. One pass over the points fills the buckets for a block of several rounds.
type linearSum struct {
	ix *index.Index
	r  []field.Element // the challenges, by variable
	// weights holds each point's multiplicity, times its second factor, times its
	// Lagrange factor in the variables from folded on. The summand sets them at first.
	weights  []field.Element
	folded   int
	giveBack func()

	blockSize, blockStart int
	buckets               []field.Element // by the bits from blockStart to the first bound variable
	cores                 []wideBuckets
}

// blockBits lets a block's buckets fit the cache, and blocks divide a word of the keys.
const blockBits = 12

// wideBuckets are sums of words, low and high, whose reduction is put off.
type wideBuckets [1 << blockBits][2]uint64

func newLinearSum(ix *index.Index, r []field.Element, group int) *linearSum {
	l := &linearSum{
		ix: ix, r: r, folded: len(r),
		blockSize: blockBits / group * group, blockStart: len(r), cores: make([]wideBuckets, parallel.Shards(ix.Len(), 1<<14)),
	}
	l.weights, l.giveBack = ix.Borrow()
	if ix.Len() < 1<<10 {
		l.blockSize = group
	}
	return l
}

func (l *linearSum) eachCore(work func(core, from, to int)) {
	parallel.Each(l.ix.Len(), len(l.cores), work)
}

// eachStretch cuts ordered stretches along the cores, and passes each piece with its stretch's place.
func (l *linearSum) eachStretch(stretches []stretch, work func(core, place int, piece stretch)) {
	l.eachCore(func(core, from, to int) {
		place := sort.Search(len(stretches), func(i int) bool { return stretches[i].end > from })
		for ; place < len(stretches) && stretches[place].start < to; place++ {
			s := stretches[place]
			work(core, place, stretch{max(s.start, from), min(s.end, to), s.gap})
		}
	})
}

// setWeight gives point i its first weight.
func (l *linearSum) setWeight(i int, factor field.Element) {
	if count := l.ix.Count(i, i+1); count != 1 {
		factor = field.Mul(factor, field.FromInt(count))
	}
	l.weights[i] = factor
}

// pending returns the Lagrange factors that the weights still lack, when the
// variables from end on are bound, and each point's place among them.
func (l *linearSum) pending(end int) ([]field.Element, index.Slice) {
	return field.Basis(l.r[end:l.folded]), l.ix.Slice(end, l.folded)
}

// startBlock fills the buckets for the variables from start to end. Points outside the stretches are given up.
func (l *linearSum) startBlock(stretches []stretch, start, end int) {
	factors, bound := l.pending(end)
	free := l.ix.Slice(start, end)
	l.eachStretch(stretches, func(core, _ int, s stretch) {
		const tile = 2048 // stays in cache from one loop to the next
		for from := s.start; from < s.end; from += tile {
			weights := l.weights[from:min(from+tile, s.end)]
			if len(factors) > 1 {
				kernel.Scale(weights, factors, bound.Words[from:], bound.Shift)
			}
			if !s.gap {
				l.cores[core].pour(weights, free.Words[from:], free.Shift, free.Mask)
			}
		}
	})
	l.buckets = slices.Grow(l.buckets[:0], 1<<(end-start))[:1<<(end-start)]
	clear(l.buckets)
	for core := range l.cores {
		l.cores[core].drain(l.buckets)
	}
	l.blockStart, l.folded = start, end
}

// drain adds the sums to buckets, and clears them.
func (b *wideBuckets) drain(buckets []field.Element) {
	for i := range buckets {
		buckets[i], b[i] = field.Add(buckets[i], field.FromSum(b[i][0], b[i][1])), [2]uint64{}
	}
}

// pour stays apart, so that its values fit in registers.
//
//go:noinline
func (b *wideBuckets) pour(weights []field.Element, words []uint64, shift uint, mask uint64) {
	for i, word := range words[:len(weights)] {
		sum := &b[word>>(shift&63)&mask%(1<<blockBits)]
		low, carry := bits.Add64(sum[0], weights[i][0], 0)
		high, _ := bits.Add64(sum[1], 0, carry)
		sum[0], sum[1] = low, high
	}
}

func (l *linearSum) addRound(message []field.Element, start, end int) {
	for b, sum := range l.buckets {
		place := onCube[b&(1<<(end-start)-1)]
		message[place] = field.Add(message[place], sum)
	}
}

func (l *linearSum) bind(start, end int) {
	factors := field.Basis(l.r[start:end])
	for b := range len(l.buckets) / len(factors) {
		var sum field.Element
		for i, factor := range factors {
			sum = field.Add(sum, field.Mul(factor, l.buckets[b*len(factors)+i]))
		}
		l.buckets[b] = sum
	}
	l.buckets = l.buckets[:len(l.buckets)/len(factors)]
}
