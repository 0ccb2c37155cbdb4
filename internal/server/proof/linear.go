package proof

import (
	"sort"

	"github.com/sketchproof/sketchproof/internal/server/bigslice"
	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/server/parallel"
	"github.com/sketchproof/sketchproof/internal/shared/cell"
	"github.com/sketchproof/sketchproof/internal/shared/field"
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
type stretch struct {
	start, end int
	factor     field.Element
}

// A linearSum serves the points whose second factor does not depend on a round's
// variables. Their share of the message is linear, so points with the same bits
// share a bucket. One pass over the points fills the buckets for a block of several rounds.
type linearSum struct {
	ix *index.Index
	r  []field.Element // the challenges, by variable
	// weights holds each point's multiplicity times its Lagrange factor in the variables from folded on.
	weights []field.Element
	folded  int

	blockSize, blockStart int
	buckets               []field.Element // by the bits from blockStart to the first bound variable
	scratch               [][]field.Element
}

func newLinearSum(ix *index.Index, r []field.Element, group int) *linearSum {
	// A block's buckets fit the first-level cache, and blocks divide a word of the keys.
	l := &linearSum{ix: ix, r: r, weights: bigslice.Make[field.Element](ix.Len()), folded: len(r), blockSize: 12 / group * group, blockStart: len(r)}
	if ix.Len() < 1<<10 {
		l.blockSize = group
	}
	l.scratch = make([][]field.Element, parallel.Shards(ix.Len(), 1<<14))
	parallel.Each(ix.Len(), len(l.scratch), func(shard, from, to int) {
		l.scratch[shard] = make([]field.Element, 1<<l.blockSize)
		for i := from; i < to; i++ {
			l.weights[i] = field.FromInt(ix.Count(i, i+1))
		}
	})
	return l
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
	parallel.Each(l.ix.Len(), len(l.scratch), func(shard, from, to int) {
		buckets := l.scratch[shard][:1<<(end-start)]
		clear(buckets)
		first := sort.Search(len(stretches), func(i int) bool { return stretches[i].end > from })
		for _, s := range stretches[first:] {
			if s.start >= to {
				break
			}
			l.pour(buckets, free, factors, bound, stretch{max(s.start, from), min(s.end, to), s.factor})
		}
	})
	l.buckets = l.scratch[0][:1<<(end-start)]
	for _, other := range l.scratch[1:] {
		for b := range l.buckets {
			l.buckets[b] = field.Add(l.buckets[b], other[b])
		}
	}
	l.blockStart, l.folded = start, end
}

// pour is the prover's hot loop.
func (l *linearSum) pour(buckets []field.Element, free index.Slice, factors []field.Element, bound index.Slice, s stretch) {
	weights := l.weights[s.start:s.end]
	words := bound.Words[s.start:s.end][:len(weights)]
	for i, word := range words {
		weights[i] = field.Mul(weights[i], factors[word>>(bound.Shift&63)&bound.Mask])
	}
	words = free.Words[s.start:s.end][:len(weights)]
	for i, word := range words {
		bucket := &buckets[word>>(free.Shift&63)&free.Mask]
		*bucket = field.Add(*bucket, field.Mul(weights[i], s.factor))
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
