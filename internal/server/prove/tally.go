package prove

import (
	"math"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/internal/core/tally"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// maxColumnBins lets a point's bin fit 16 bits.
const maxColumnBins = 1 << 16

// A Tally accounts for the points that are in no listed cell.
type Tally struct {
	*tally.Tally
	// Histogram counts the unlisted points by their G.
	Histogram []int64

	cells []shard.Cell // the partition that goes with it
	bytes int          // about how long it is, with its cells
}

// planTally returns the zero tally if none fits the limits.
func (s *session) planTally(region shape.Region, goal shard.Goal) (t Tally, err error) {
	if t.Tally, err = s.chooseSteps(region); t.Tally == nil {
		return t, err
	}
	near, err := s.data.Partition(s.ctx, shard.Goal{Region: goal.Region, Witnesses: goal.Witnesses, Tally: &t.Grid})
	if err != nil {
		return t, err
	}
	t.cells, t.Histogram = near.Cells, near.Histogram
	listBits, previous := 0, t.cells[0].Prefix
	for _, c := range t.cells {
		if !c.Unlisted {
			listBits, previous = listBits+10+max(0, c.Depth-c.Prefix.Shared(previous)), c.Prefix
		}
	}
	_, histogram := t.encodeHistogram()
	t.bytes = listBits/8 + len(histogram) + 4*len(t.Bins)
	return t, nil
}

// chooseSteps tries grids of several finenesses on a sample. A finer one leaves
// fewer points undecided, and has a longer histogram.
func (s *session) chooseSteps(region shape.Region) (best *tally.Tally, err error) {
	lo, hi, err := s.data.Extent(s.ctx)
	if err != nil {
		return nil, err
	}
	stride, shortest := 1+s.data.Distinct*int64(s.data.Dim)/(1<<21), int64(math.MaxInt64)
	sample, err := s.data.Sample(s.ctx, stride)
	if err != nil {
		return nil, err
	}
	for fineness := 8.0; fineness <= 1<<15 && s.ctx.Err() == nil; fineness *= 4 {
		grid, ok := s.grid(region, lo, hi, fineness)
		if !ok {
			break
		}
		steps, err := tally.New(s.layout, region, grid)
		if err != nil { // beyond the limits, as every finer grid is
			break
		}
		undecided, least, most := int64(0), math.MaxInt, 0
		for _, point := range sample {
			value, _ := steps.Value(point)
			if least, most = min(least, value), max(most, value); steps.Judge(value) == shape.Straddles {
				undecided += stride
			}
		}
		bytes := undecided*int64(steps.Depth/8+2) + min(s.data.Distinct, int64(most-least))
		if bytes < shortest {
			best, shortest = steps, bytes
		} else if bytes > 2*shortest {
			break
		}
	}
	return best, s.ctx.Err()
}

// grid returns steps on which G is off by about one part in fineness.
func (s *session) grid(region shape.Region, lo, hi []float64, fineness float64) (grid tally.Grid, ok bool) {
	l, d := s.layout, float64(len(lo))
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

// tallyClaim returns γ·(Σ h_v·y^v + Σ m_i·y^G(cell i)).
func (c *Cover) tallyClaim(term *shard.TallyTerm) (sum field.Element) {
	y := tally.NewPowers(term.Y)
	for value, count := range c.Tally.Histogram {
		sum = field.Add(sum, field.Mul(field.FromInt(count), y.At(value)))
	}
	for _, listed := range c.Cells {
		value, _ := c.Tally.Value(c.Corner(listed))
		sum = field.Add(sum, field.Mul(field.FromInt(listed.Count), y.At(value)))
	}
	return field.Mul(term.Gamma, sum)
}
