package index

import (
	"cmp"
	"context"
	"slices"
	"sync/atomic"

	"github.com/sketchproof/sketchproof/internal/server/bigslice"
	"github.com/sketchproof/sketchproof/internal/server/parallel"
)

// radixSort orders words by their bits from low upward. It also returns a
// buffer of the same length that is free for other use.
func radixSort(words []uint64, low int) (sorted, spare []uint64) {
	const digitBits = 11
	n, shards := len(words), parallel.Shards(len(words), 1<<15)
	spare = bigslice.Make[uint64](n)
	places := make([][1 << digitBits]int32, shards)
	for shift := uint(low); shift < 64; shift += digitBits {
		parallel.Each(n, shards, func(shard, from, to int) {
			counts, shift := &places[shard], shift&63
			clear(counts[:])
			for _, word := range words[from:to] {
				counts[word>>shift%(1<<digitBits)]++
			}
		})
		var next int32
		for digit := range 1 << digitBits {
			for shard := range places {
				places[shard][digit], next = next, next+places[shard][digit]
			}
		}
		parallel.Each(n, shards, func(shard, from, to int) {
			next, shift, out := &places[shard], shift&63, spare
			for _, word := range words[from:to] {
				digit := word >> shift % (1 << digitBits)
				out[next[digit]] = word
				next[digit]++
			}
		})
		words, spare = spare, words
	}
	return words, spare
}

func (ix *Index) compare(i, j int) int {
	for _, words := range ix.keys {
		if words[i] != words[j] {
			return cmp.Compare(words[i], words[j])
		}
	}
	return 0
}

// sortTies finishes the order among points that agree on their first sortedBits
// variables, and reports whether any two are equal.
func (ix *Index) sortTies(ctx context.Context, counts []int64, sortedBits int) (repeats bool) {
	n, leading := ix.Len(), ix.Slice(0, sortedBits)
	shards := parallel.Shards(n, 1<<14)
	borders := make([]int, shards+1)
	for shard := 1; shard <= shards; shard++ {
		border := max(borders[shard-1], n*shard/shards)
		for border < n && leading.At(border) == leading.At(border-1) {
			border++
		}
		borders[shard] = border
	}
	var found atomic.Bool
	parallel.Each(shards, shards, func(shard, _, _ int) {
		var order []int32
		var end int
		for start := borders[shard]; start < borders[shard+1]; start = end {
			for end = start + 1; end < borders[shard+1] && leading.At(end) == leading.At(start); {
				end++
			}
			if end-start == 1 || ctx.Err() != nil {
				continue
			}
			order = order[:0]
			for i := start; i < end; i++ {
				order = append(order, int32(i))
			}
			slices.SortFunc(order, func(i, j int32) int { return ix.compare(int(i), int(j)) })
			ix.permute(start, order, counts)
			for i := start + 1; i < end && !found.Load(); i++ {
				if ix.compare(i-1, i) == 0 {
					found.Store(true)
				}
			}
		}
	})
	return found.Load()
}

// permute moves point order[k] to place start+k, cycle by cycle. It uses up order.
func (ix *Index) permute(start int, order []int32, counts []int64) {
	for first := start; first < start+len(order); first++ {
		i := first
		for j := int(order[i-start]); j != first; i, j = j, int(order[j-start]) {
			p, q := ix.Points.At(i), ix.Points.At(j)
			for c := range p {
				p[c], q[c] = q[c], p[c]
			}
			for _, words := range ix.keys {
				words[i], words[j] = words[j], words[i]
			}
			if counts != nil {
				counts[i], counts[j] = counts[j], counts[i]
			}
			order[i-start] = int32(i)
		}
		order[i-start] = int32(i)
	}
}
