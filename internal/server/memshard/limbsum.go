package memshard

import (
	"math/bits"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/cluster"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/kernel"
	"github.com/sketchproof/sketchproof/internal/server/bigslice"
)

// A limbSum stands in for the linear sum where W is not constant on a cell, but a·level(x), with
// level(x) = ρ/a + Σ_k ±u_k·x_k. The points' weights hold a. For a point with the bits b, a round's
// polynomial in v is eq(b, v)·(level + Σ ±u_k·(v_k − b_k)), and eq(b_k, v_k)·(v_k − b_k) is v_k·(v_k − 1)
// or its negative. So it takes buckets of weight·level, and for each column of ±weight.
type limbSum struct {
	*linearSum
	slopes []field.Element // u, by variable
	// levels holds each point's level, with r in the variables from folded on.
	levels []field.Element

	// In a block, plane 0 has the buckets of weight·level, and plane 1 those of the weights. Each
	// later one has the weights of the points that are negative in one column.
	planes  [][]field.Element
	planeOf []int      // by variable, from the block's start
	sinks   []limbSink // by core
}

// splitSigns is how many columns' signs choose a point's table. Each further one takes a pass of its own.
const splitSigns = 2

// A limbSink holds a core's share of the planes.
type limbSink struct {
	tables  []pairBuckets
	further []wideBuckets
}

// pairBuckets are sums of 256 bits, whose reduction is put off. The low 160 hold the
// products of the words of weights and levels, and the high 96 the weights.
type pairBuckets [1 << blockBits][4]uint64

func newLimbSum(linear *linearSum, limbs *cluster.Limbs, beta field.Element, cells []openCell, stretches []stretch) *limbSum {
	weights := cluster.Powers(beta, len(limbs.All))
	l := &limbSum{linearSum: linear, slopes: limbs.Slopes(weights), levels: bigslice.In[field.Element](linear.ix.Scratch, linear.ix.Len()), sinks: make([]limbSink, len(linear.cores))}
	// As a plain word, a whole number is an element divided by 2⁶⁴. The weights make up for that.
	for t := range weights {
		weights[t] = field.Mul(weights[t], field.FromInt(1<<32-1))
	}
	l.eachStretch(stretches, func(_, place int, s stretch) {
		base := field.Mul(cells[place].weight, cells[place].inverse)
		for i := s.start; i < s.end; i++ {
			l.levels[i] = base
		}
	})
	l.eachCore(func(_, from, to int) {
		var sizes [limbTile]int64
		for ; from < to; from += limbTile {
			levels := l.levels[from:min(from+limbTile, to)]
			for t, limb := range limbs.All {
				limbs.Cut(limb, l.ix.Points.Coords[from*l.ix.Points.Dim:], sizes[:len(levels)])
				addMultiples(levels, sizes[:len(levels)], weights[t])
			}
		}
	})
	return l
}

//go:noinline
func addMultiples(levels []field.Element, sizes []int64, weight field.Element) {
	for i, size := range sizes[:len(levels)] {
		word := uint64(size) + uint64(size>>63)&field.Modulus
		levels[i] = field.Add(levels[i], field.Mul(weight, field.Element{word}))
	}
}

// negative returns which of the variables from start to end lie in a column where point i is negative.
func (l *limbSum) negative(i, start, end int) (set int) {
	point := l.ix.Points.At(i)
	for _, v := range l.ix.Layout.Variables[start:end] {
		if set <<= 1; point[v.Column] < 0 {
			set |= 1
		}
	}
	return set
}

// A shift is what binding some variables adds to a level: Σ ±u_k·(r_k − b_k). If the set n of
// them is negative, that is bySigns[n] − byBits[b xor n].
type shift struct{ byBits, bySigns []field.Element }

func (l *limbSum) shift(start, end int) shift {
	s := shift{make([]field.Element, 1<<(end-start)), make([]field.Element, 1<<(end-start))}
	for k := start; k < end; k++ {
		s.bySigns[0] = field.Add(s.bySigns[0], field.Mul(l.slopes[k], l.r[k]))
	}
	for k, size := end-1, 1; k >= start; k, size = k-1, 2*size {
		flip := field.Mul(l.slopes[k], field.Sub(field.One, field.Add(l.r[k], l.r[k])))
		for b := range size {
			s.byBits[size+b], s.bySigns[size+b] = field.Add(s.byBits[b], l.slopes[k]), field.Add(s.bySigns[b], flip)
		}
	}
	return s
}

// startBlock takes stretches on which no sign changes.
func (l *limbSum) startBlock(stretches []stretch, start, end int) {
	var signed []int // columns
	l.planeOf = l.planeOf[:0]
	for _, v := range l.ix.Layout.Variables[start:end] {
		if l.ix.Layout.Mask[v.Column].Has(cell.SignBit) && !slices.Contains(signed, v.Column) {
			signed = append(signed, v.Column)
		}
		l.planeOf = append(l.planeOf, 2+slices.Index(signed, v.Column)) // 1 if it has no plane
	}
	split := min(len(signed), splitSigns)
	for core := range l.sinks {
		if sink := &l.sinks[core]; len(sink.tables) < 1<<split || len(sink.further) < len(signed)-split {
			*sink = limbSink{make([]pairBuckets, 1<<split), make([]wideBuckets, len(signed)-split)}
		}
	}
	factors, bound := l.pending(end)
	free, moved := l.ix.Slice(start, end), l.shift(end, l.folded)
	l.eachStretch(stretches, func(core, _ int, s stretch) {
		const tile = 1024
		sink, point, signs := l.sinks[core], l.ix.Points.At(s.start), l.negative(s.start, end, l.folded)
		table := 0
		for n, column := range signed[:split] {
			if point[column] < 0 {
				table |= 1 << n
			}
		}
		for from := s.start; from < s.end; from += tile {
			to := min(from+tile, s.end)
			weights, levels := l.weights[from:to], l.levels[from:to]
			if len(factors) > 1 {
				kernel.Scale(weights, factors, bound.Words[from:], bound.Shift)
				moved.apply(levels, bound.Words[from:], bound.Shift, signs)
			}
			sink.tables[table].pour(weights, levels, free.Words[from:], free.Shift, free.Mask)
			for n, column := range signed[split:] {
				if point[column] < 0 {
					sink.further[n].pour(weights, free.Words[from:], free.Shift, free.Mask)
				}
			}
		}
	})
	l.planes = slices.Collect(slices.Chunk(make([]field.Element, (2+len(signed))<<(end-start)), 1<<(end-start)))
	for _, sink := range l.sinks {
		for table := range 1 << split {
			sink.tables[table].drain(l.planes, table)
		}
		for n, plane := range l.planes[2+split:] {
			sink.further[n].drain(plane)
		}
	}
	l.blockStart, l.folded = start, end
}

//go:noinline
func (s shift) apply(levels []field.Element, words []uint64, shift uint, signs int) {
	base, table := s.bySigns[signs], s.byBits
	mask := uint64(len(table) - 1)
	_ = table[mask] // spares the loop its checks of bounds
	for i, word := range words[:len(levels)] {
		levels[i] = field.Sub(levels[i], field.Sub(table[(word>>(shift&63)^uint64(signs))&mask], base))
	}
}

//go:noinline
func (b *pairBuckets) pour(weights, levels []field.Element, words []uint64, shift uint, mask uint64) {
	levels, mask = levels[:len(weights)], mask%(1<<blockBits)
	for i, word := range words[:len(weights)] {
		sum, weight := &b[word>>(shift&63)&mask], weights[i][0]
		high, low := bits.Mul64(weight, levels[i][0])
		lower, upper := weight<<32, weight>>32
		low, carry := bits.Add64(low, sum[0], 0)
		high, carry = bits.Add64(high, sum[1], carry)
		lower, carry = bits.Add64(lower, sum[2], carry)
		upper, _ = bits.Add64(upper, sum[3], carry)
		sum[0], sum[1], sum[2], sum[3] = low, high, lower, upper
	}
}

// drain adds the sums to the planes, and clears them. The bits of negative name the later planes that they count in.
func (b *pairBuckets) drain(planes [][]field.Element, negative int) {
	for i := range planes[0] {
		sum := &b[i]
		// A product of two words is 2⁶⁴ times too large, and multiplying by the word 1 divides by that.
		product := field.Add(field.Mul(field.FromSum(sum[0], 0), field.Element{1}), field.FromSum(sum[1], sum[2]&(1<<32-1)))
		weight := field.FromSum(sum[2]>>32|sum[3]<<32, sum[3]>>32)
		planes[0][i], planes[1][i] = field.Add(planes[0][i], product), field.Add(planes[1][i], weight)
		for n := range splitSigns {
			if negative>>n&1 == 1 {
				planes[2+n][i] = field.Add(planes[2+n][i], weight)
			}
		}
		*sum = [4]uint64{}
	}
}

// slope returns Σ ±weight·u_k over a bucket.
func (l *limbSum) slope(k, bucket int) field.Element {
	sum := l.planes[1][bucket]
	if n := l.planeOf[k-l.blockStart]; n > 1 {
		sum = field.Sub(sum, field.Add(l.planes[n][bucket], l.planes[n][bucket]))
	}
	return field.Mul(sum, l.slopes[k])
}

func (l *limbSum) addRound(message []field.Element, start, end int) {
	round := *l
	round.planes = make([][]field.Element, len(l.planes))
	for n, plane := range l.planes {
		sums := make([]field.Element, 1<<(end-start))
		for b, sum := range plane {
			sums[b&(len(sums)-1)] = field.Add(sums[b&(len(sums)-1)], sum)
		}
		round.planes[n] = sums
	}
	for b, sum := range round.planes[0] {
		message[onCube[b]] = field.Add(message[onCube[b]], sum)
		for k := start; k < end; k++ {
			bit := 1 << (end - 1 - k)
			if term := &message[leading(b, bit)]; b&bit != 0 {
				*term = field.Add(*term, round.slope(k, b))
			} else {
				*term = field.Sub(*term, round.slope(k, b))
			}
		}
	}
}

func (l *limbSum) bind(start, end int) {
	for k := end - 1; k >= start; k-- {
		r := l.r[k]
		bend := field.Mul(r, field.Sub(r, field.One))
		for b := range len(l.planes[0]) / 2 {
			curve := field.Mul(bend, field.Sub(l.slope(k, 2*b+1), l.slope(k, 2*b)))
			for _, plane := range l.planes {
				plane[b] = field.Add(plane[2*b], field.Mul(r, field.Sub(plane[2*b+1], plane[2*b])))
			}
			l.planes[0][b] = field.Add(l.planes[0][b], curve)
		}
		for n, plane := range l.planes {
			l.planes[n] = plane[:len(plane)/2]
		}
	}
}

// closer returns what takes a cell's sum of weights out of one of its buckets, in the round from start
// to end, and returns the level there. The cell is given by its first point.
func (l *limbSum) closer(start, end int) func(point, bucket int, sum field.Element) field.Element {
	moved, bound := l.shift(end, l.folded), l.ix.Slice(end, l.folded)
	round, own := l.shift(start, end).byBits, l.ix.Slice(start, end)
	var last, signs, negativePlanes = -1, 0, 0
	var base field.Element
	return func(point, bucket int, sum field.Element) field.Element {
		if point != last {
			last, signs, negativePlanes = point, l.negative(point, start, end), 1<<1
			boundSigns := l.negative(point, end, l.folded)
			base = field.Add(l.levels[point], moved.bySigns[boundSigns])
			base = field.Sub(base, field.Add(moved.byBits[bound.At(point)^boundSigns], round[own.At(point)^signs]))
			for n, plane := range l.planeOf {
				if l.ix.Points.At(point)[l.ix.Layout.Variables[l.blockStart+n].Column] < 0 {
					negativePlanes |= 1 << plane
				}
			}
		}
		level := field.Add(base, round[bucket&(len(round)-1)^signs])
		if sum.IsZero() {
			return level
		}
		l.planes[0][bucket] = field.Sub(l.planes[0][bucket], field.Mul(sum, level))
		for n, plane := range l.planes {
			if negativePlanes>>n&1 == 1 {
				plane[bucket] = field.Sub(plane[bucket], sum)
			}
		}
		return level
	}
}
