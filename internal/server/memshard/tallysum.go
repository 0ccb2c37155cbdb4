package memshard

import (
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/tally"
	"github.com/sketchproof/sketchproof/internal/server/bigslice"
	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/server/shard"
)

// A tallySum is the summand γ·f·y^G. Each point's weight holds its whole term:
// its Lagrange factor and every column's factor, as far as they are bound. A round
// changes only the factors of its own columns, so it works with their ratios.
// Before the rounds reach the variables of G, the sum is linear.
type tallySum struct {
	*linearSum
	tally   *tallied
	factors []tally.Factor
	bins    [][]uint16 // by column and point, counted from the column's first
	round   []roundColumn
}

// A roundColumn is the part of a round that lies in one column.
type roundColumn struct {
	column    int
	variables []int // from the last to the first
	// By the factor's bin: its assignment of the round's variables, and 1/factor.
	bits     []uint8
	inverses []field.Element
	// ratios holds, by bin and then by subset of variables, the leading coefficient
	// in those of (Lagrange polynomial × factor), over the factor.
	ratios []field.Element
}

func newTallySum(ix *index.Index, t *tallied, y *tally.Powers, gamma field.Element, r []field.Element, group int) *tallySum {
	s := &tallySum{linearSum: newLinearSum(ix, r, group), tally: t}
	for j := range ix.Points.Dim {
		s.factors, s.bins = append(s.factors, t.Factor(j, y)), append(s.bins, bigslice.In[uint16](ix.Scratch, ix.Len()))
	}
	s.eachCore(func(_, from, to int) {
		for i := from; i < to; i++ {
			s.setWeight(i, field.Mul(gamma, y.At(int(t.values[i]))))
			for j, x := range ix.Points.At(i) {
				s.bins[j][i] = uint16(tally.Bin(x, t.Cuts[j]) - t.Bins[j][0])
			}
		}
	})
	return s
}

// places maps each point to its place in the values of column j's factor.
func (s *tallySum) places(j int) binPlaces {
	return binPlaces{s.bins[j], s.tally.Bins[j][0], s.factors[j].First, uint(min(63, s.factors[j].Bit-s.tally.Cuts[j].Bit))}
}

type binPlaces struct {
	bins             []uint16
	firstBin, offset int64
	shift            uint
}

func (p *binPlaces) at(i int) int { return int((int64(p.bins[i])+p.firstBin)>>(p.shift&63) - p.offset) }

func (s *tallySum) addRound(share *shard.Share, start, end int) {
	message, all := share.Message, []stretch{{end: s.ix.Len()}}
	if start >= s.tally.Depth {
		if end == s.blockStart {
			s.startBlock(all, max(s.tally.Depth, cell.RoundStart(end, s.blockSize)), end)
		}
		s.linearSum.addRound(message, start, end)
		return
	}
	if end == s.tally.Depth {
		s.startBlock(all, end, end) // brings the weights up to date
	}
	subsets := s.planRound(start, end)
	size := len(subsets)
	sums := make([][]field.Element, len(s.cores))
	s.eachCore(func(core, from, to int) { sums[core] = s.sumTerms(from, to, size) })
	for _, sum := range sums {
		for i, term := range sum {
			place := leading(i/size, subsets[i%size])
			message[place] = field.Add(message[place], term)
		}
	}
}

// sumTerms adds up the points' terms, by their assignment and then by subset.
func (s *tallySum) sumTerms(from, to, size int) []field.Element {
	const tile = 128
	sums, terms := make([]field.Element, size*size), make([]field.Element, size*tile)
	var bits [tile]uint8
	var rows [tile]int
	for ; from < to; from += tile {
		n := min(tile, to-from)
		copy(terms, s.weights[from:from+n])
		clear(bits[:])
		filled := 1
		for _, c := range s.round {
			places, width := s.places(c.column), 1<<len(c.variables)
			for i := range n {
				place := places.at(from + i)
				rows[i], bits[i] = place*width, bits[i]|c.bits[place]
			}
			for subset := filled; subset < filled*width; subset++ {
				source, target, ratios := terms[subset%filled*tile:][:n], terms[subset*tile:][:n], c.ratios[subset/filled:]
				for i, term := range source {
					target[i] = field.Mul(term, ratios[rows[i]])
				}
			}
			filled *= width
		}
		for subset := range size {
			for i, term := range terms[subset*tile:][:n] {
				sum := &sums[int(bits[i])*size+subset]
				*sum = field.Add(*sum, term)
			}
		}
	}
	return sums
}

// planRound fills s.round. Terms number their subsets column by column; it
// returns each as a set of the round's variables.
func (s *tallySum) planRound(start, end int) (subsets []int) {
	s.round = s.round[:0]
	for k := end - 1; k >= start; k-- {
		column := s.ix.Layout.Variables[k].Column
		i := slices.IndexFunc(s.round, func(c roundColumn) bool { return c.column == column })
		if i < 0 {
			i, s.round = len(s.round), append(s.round, roundColumn{column: column})
		}
		s.round[i].variables = append(s.round[i].variables, k)
	}
	subsets = []int{0}
	for i := range s.round {
		s.tabulate(&s.round[i], end)
		for _, k := range s.round[i].variables {
			for _, subset := range subsets {
				subsets = append(subsets, subset|1<<(end-1-k))
			}
		}
	}
	return subsets
}

// tabulate uses that, in one variable, the leading coefficient of (Lagrange
// polynomial of a bit) × g is g(that bit) − g(the other).
func (s *tallySum) tabulate(c *roundColumn, end int) {
	f, width := s.factors[c.column], 1<<len(c.variables)
	c.bits, c.inverses, c.ratios = make([]uint8, len(f.Values)), field.Inverses(f.Values), make([]field.Element, len(f.Values)*width)
	flipped := make([]int64, width)
	for place := range f.Values {
		bin, ratios := f.First+int64(place), c.ratios[place*width:][:width]
		flipped[0] = bin
		for n, k := range c.variables {
			bit := s.ix.Layout.Variables[k].Bit
			if bit == cell.SignBit && bin < 0 || bit != cell.SignBit && (bin^bin>>63)>>(bit-f.Bit)&1 == 1 {
				c.bits[place] |= 1 << (end - 1 - k)
			}
			for subset := range 1 << n {
				flipped[subset|1<<n] = f.Flip(flipped[subset], bit)
			}
		}
		for subset, other := range flipped {
			ratios[subset] = field.Mul(f.At(other), c.inverses[place])
		}
		for n := range c.variables {
			for subset := range ratios {
				if subset>>n&1 == 1 {
					ratios[subset] = field.Sub(ratios[subset^1<<n], ratios[subset])
				}
			}
		}
	}
}

func (s *tallySum) bind(start, end int) {
	if start >= s.tally.Depth {
		s.linearSum.bind(start, end)
		return
	}
	places := make([]binPlaces, len(s.round))
	for n, c := range s.round {
		places[n] = s.places(c.column)
		s.bindColumn(c, end)
	}
	s.eachCore(func(_, from, to int) {
		for n, c := range s.round {
			for i := from; i < to; i++ {
				s.weights[i] = field.Mul(s.weights[i], c.inverses[places[n].at(i)])
			}
		}
	})
}

// bindColumn binds a column's factor, and turns c.inverses into what each bin's weights are multiplied by.
func (s *tallySum) bindColumn(c roundColumn, end int) {
	before := s.factors[c.column]
	after := before
	for _, k := range c.variables {
		after = after.Bind(s.ix.Layout.Variables[k].Bit, s.r[k])
	}
	for place := range c.inverses {
		parent := (before.First + int64(place)) >> (after.Bit - before.Bit)
		if after.Bit > cell.SignBit {
			parent = 0
		}
		change := field.Mul(c.inverses[place], after.At(parent))
		for _, k := range c.variables {
			if c.bits[place]>>(end-1-k)&1 == 1 {
				change = field.Mul(change, s.r[k])
			} else {
				change = field.Mul(change, field.Sub(field.One, s.r[k]))
			}
		}
		c.inverses[place] = change
	}
	s.factors[c.column] = after
}
