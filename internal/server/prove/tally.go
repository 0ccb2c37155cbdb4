package prove

import (
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/core/tally"
	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/server/parallel"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// maxColumnBins lets a point's bin fit 16 bits.
const maxColumnBins = 1 << 16

// A Tally accounts for the points that are in no listed cell.
type Tally struct {
	*tally.Tally
	// Values holds G of every point, and Histogram the unlisted points by their G.
	Values    []int32
	Histogram []int64

	bytes int // about how long it is, with its cells
}

// planTally returns a tally and the partition that goes with it, or nil if none fits the limits.
func (s *session) planTally(goal index.Goal) (*Tally, []index.Cell, error) {
	steps := s.chooseSteps(goal.Region)
	if steps == nil {
		return nil, nil, nil
	}
	n := s.ix.Len()
	t := &Tally{Tally: steps, Values: make([]int32, n), Histogram: make([]int64, steps.Largest+1)}
	parallel.Each(n, parallel.Shards(n, 1<<10), func(_, from, to int) {
		for i := from; i < to; i++ {
			value, _ := t.Value(s.ix.Points.At(i))
			t.Values[i] = int32(value)
		}
	})
	near := index.Goal{Region: goal.Region, Witnesses: goal.Witnesses, Only: append([]int{}, goal.Witnesses...), MinDepth: t.Depth}
	for i, value := range t.Values {
		if t.Judge(int(value)) == shape.Straddles {
			near.Only = append(near.Only, i)
		}
	}
	slices.Sort(near.Only)
	cells, err := s.ix.Partition(s.ctx, near)
	if err != nil {
		return nil, nil, err
	}
	listBits, previous := 0, 0
	for _, c := range cells {
		if !c.Unlisted {
			listBits, previous = listBits+10+max(0, c.Depth-s.ix.Shared(previous, c.Start)), c.Start
			continue
		}
		for i := c.Start; i < c.End; i++ {
			t.Histogram[t.Values[i]] += s.ix.Count(i, i+1)
		}
	}
	_, histogram := t.encodeHistogram()
	t.bytes = listBits/8 + len(histogram) + 4*len(t.Bins)
	return t, cells, nil
}

// chooseSteps tries grids of several finenesses on a sample. A finer one leaves
// fewer points undecided, and has a longer histogram.
func (s *session) chooseSteps(region shape.Region) (best *tally.Tally) {
	points := s.ix.Points
	lo, hi := extent(points)
	stride, shortest := 1+points.Len()*points.Dim/(1<<21), math.MaxInt
	for fineness := 8.0; fineness <= 1<<15 && s.ctx.Err() == nil; fineness *= 4 {
		grid, ok := s.grid(region, lo, hi, fineness)
		if !ok {
			break
		}
		steps, err := tally.New(s.ix.Layout, region, grid)
		if err != nil {
			break
		}
		undecided, least, most := 0, math.MaxInt, 0
		for i := 0; i < points.Len(); i += stride {
			value, _ := steps.Value(points.At(i))
			if least, most = min(least, value), max(most, value); steps.Judge(value) == shape.Straddles {
				undecided += stride
			}
		}
		bytes := undecided*(steps.Depth/8+2) + min(points.Len(), most-least)
		if bytes < shortest {
			best, shortest = steps, bytes
		} else if bytes > 2*shortest {
			break
		}
	}
	return best
}

// grid returns steps on which G is off by about one part in fineness.
func (s *session) grid(region shape.Region, lo, hi []float64, fineness float64) (grid tally.Grid, ok bool) {
	l, d := s.ix.Layout, float64(len(lo))
	var side float64 // of a bin
	switch region := region.(type) {
	case shape.Ball:
		grid.Unit, side = region.Radius/math.Sqrt(d*fineness), region.Radius/(2*math.Sqrt(d)*fineness)
	case shape.Slab:
		var spread, weight float64
		for j, w := range region.Normal {
			spread, weight = spread+math.Abs(w)*(hi[j]-lo[j]), weight+math.Abs(w)
		}
		grid.Unit, side = spread/(d*fineness), spread/(weight*fineness)
	}
	if !shape.Finite(grid.Unit, side) {
		return grid, false
	}
	grid.Depth = l.Signs
	for grid.Depth < len(l.Variables) && cell.BitValue(l.Variables[grid.Depth].Bit) > side/2 {
		grid.Depth++
	}
	// No round may lie partly within the tally's variables.
	grid.Depth = min(len(l.Variables), (grid.Depth+s.group-1)/s.group*s.group)
	for j, cut := range l.Cuts(grid.Depth) {
		first, last := tally.Bin(lo[j], cut), tally.Bin(hi[j], cut)
		if last-first >= maxColumnBins {
			return grid, false
		}
		grid.Bins = append(grid.Bins, [2]int64{first, last})
	}
	return grid, true
}

func (t *Tally) encodeHistogram() (entries int, encoded []byte) {
	var w cell.BitWriter
	previous := -1
	for value, count := range t.Histogram {
		if count != 0 {
			w.Gamma(int64(value - previous))
			w.Gamma(count)
			entries, previous = entries+1, value
		}
	}
	return entries, w.Bytes
}

func (t *Tally) put(ch *protocol.Channel) {
	t.Put(ch)
	entries, encoded := t.encodeHistogram()
	ch.PutInt(entries)
	ch.PutRaw(encoded)
}

// claim returns Σ h_v·y^v + Σ m_i·y^G(cell i).
func (t *Tally) claim(cells []ListedCell, y *tally.Powers) (sum field.Element) {
	for value, count := range t.Histogram {
		sum = field.Add(sum, field.Mul(field.FromInt(count), y.At(value)))
	}
	for _, c := range cells {
		sum = field.Add(sum, field.Mul(field.FromInt(c.Count), y.At(int(t.Values[c.Start]))))
	}
	return sum
}
