package shard

import (
	"context"
	"math"
	"math/bits"
	"slices"
)

// Key maps floats to numbers in the same order. Both zeros have one key.
func Key(x float64) uint64 {
	raw := math.Float64bits(x + 0) // +0 clears the sign of −0
	return raw ^ (uint64(int64(raw)>>63) | 1<<63)
}

func fromKey(key uint64) float64 {
	return math.Float64frombits(key ^ (^uint64(int64(key)>>63) | 1<<63))
}

// A Binning asks for histograms of ranges of keys.
type Binning struct {
	// Ranges holds, for each column, disjoint ranges in rising order.
	Ranges [][]KeyRange
	// Bits is such that each range has 2^Bits bins.
	Bits int
}

// A KeyRange is the keys from Lo to Hi.
type KeyRange struct{ Lo, Hi uint64 }

// Shift returns how far key − Lo is shifted down to give its bin in a range.
func (b Binning) Shift(r KeyRange) int { return max(0, bits.Len64(r.Hi-r.Lo)-b.Bits) }

// A Bin is a number of points and, unless that is 0, their least and greatest key.
type Bin struct {
	Count int64
	KeyRange
}

// Add merges another bin into b.
func (b *Bin) Add(other Bin) {
	switch {
	case b.Count == 0:
		*b = other
	case other.Count != 0:
		*b = Bin{b.Count + other.Count, KeyRange{min(b.Lo, other.Lo), max(b.Hi, other.Hi)}}
	}
}

// A Statistic is a value of a column, with the number of points below it and at it.
type Statistic struct {
	Value     float64
	Below, At int64
}

// Select returns, for each column, its values of the given ranks. Those count from 0, rise,
// and are below the number of points. Each pass narrows every rank to one bin of a histogram,
// so no process sorts or holds a column, and ties only make it quicker.
func (s *Set) Select(ctx context.Context, ranks []int64) ([][]Statistic, error) {
	type candidate struct {
		Bin
		below int64
	}
	found := make([][]candidate, s.Dim)
	for j := range found {
		found[j] = slices.Repeat([]candidate{{Bin: Bin{KeyRange: KeyRange{Hi: math.MaxUint64}}}}, len(ranks))
	}
	for {
		binning, total := Binning{Ranges: make([][]KeyRange, s.Dim)}, 0
		for j, column := range found {
			for i, c := range column {
				if c.Lo < c.Hi && (i == 0 || c != column[i-1]) {
					binning.Ranges[j], total = append(binning.Ranges[j], c.KeyRange), total+1
				}
			}
		}
		if total == 0 {
			break
		}
		const mostBins = 1 << 17
		binning.Bits = max(2, min(12, bits.Len64(uint64(min(s.Distinct, int64(mostBins/total))))))
		bins, err := s.histograms(ctx, binning)
		if err != nil {
			return nil, err
		}
		for _, column := range found {
			var last KeyRange // the range that own divides
			var own []Bin
			var below int64 // the points before own
			for i, c := range column {
				if c.Lo == c.Hi {
					continue
				}
				if c.KeyRange != last {
					last, below, own, bins = c.KeyRange, c.below, bins[:1<<binning.Bits], bins[1<<binning.Bits:]
				}
				for below+own[0].Count <= ranks[i] {
					below, own = below+own[0].Count, own[1:]
				}
				column[i] = candidate{own[0], below}
			}
		}
	}
	statistics := make([][]Statistic, s.Dim)
	for j, column := range found {
		for _, c := range column {
			statistics[j] = append(statistics[j], Statistic{fromKey(c.Lo), c.below, c.Count})
		}
	}
	return statistics, nil
}

func (s *Set) histograms(ctx context.Context, b Binning) ([]Bin, error) {
	parts, err := ask(ctx, s.shards, func(ctx context.Context, _ int, s Shard) ([]Bin, error) { return s.Histograms(ctx, b) })
	if err != nil {
		return nil, err
	}
	for _, part := range parts[1:] {
		for i, bin := range part {
			parts[0][i].Add(bin)
		}
	}
	return parts[0], nil
}
