package index

import (
	"context"
	"math/bits"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// multiplicities keeps only those that are not 1, so that a few repeated rows cost little.
type multiplicities struct {
	blocks []repeatBlock // of 64 points
	excess []int64       // at k: the sum of count − 1 over the first k repeated points
}

type repeatBlock struct {
	repeated uint64 // a bit for each point
	earlier  int    // the repeated points before the block
}

func newMultiplicities(points int) *multiplicities {
	return &multiplicities{make([]repeatBlock, points/64+1), []int64{0}}
}

// set takes the points in order, and finish follows the last.
func (m *multiplicities) set(point int, count int64) {
	if count != 1 {
		m.blocks[point/64].repeated |= 1 << (point % 64)
		m.excess = append(m.excess, m.excess[len(m.excess)-1]+count-1)
	}
}

func (m *multiplicities) finish() {
	earlier := 0
	for b, block := range m.blocks {
		m.blocks[b].earlier, earlier = earlier, earlier+bits.OnesCount64(block.repeated)
	}
}

// before adds up the multiplicities of all earlier points.
func (m *multiplicities) before(point int) int64 {
	block := m.blocks[point>>6]
	return int64(point) + m.excess[block.earlier+bits.OnesCount64(block.repeated&(1<<(point&63)-1))]
}

func (m *multiplicities) bytes() int {
	if m == nil {
		return 0
	}
	return 16*len(m.blocks) + 8*cap(m.excess)
}

// mergeRepeats adds up the counts of equal points, and drops those that end at zero.
func (ix *Index) mergeRepeats(ctx context.Context, counts []int64) error {
	n, kept, deleted := ix.Len(), 0, false
	ix.counts = newMultiplicities(n)
	var end int
	for start := 0; start < n; start = end {
		if end = ix.singlesEnd(start, counts); end > start {
			ix.move(kept, start, end)
			kept += end - start
			continue
		}
		var count int64
		for ; end < n && ix.compare(start, end) == 0; end++ {
			if counts == nil {
				count++
			} else {
				count += counts[end]
			}
		}
		if count < 0 {
			return overDeleted(ix.Points.At(start), count)
		}
		if count == 0 {
			deleted = true
			continue
		}
		ix.move(kept, start, start+1)
		ix.counts.set(kept, count)
		kept++
	}
	ix.counts.finish()
	if kept == 0 {
		return ErrAllDeleted
	}
	ix.Points.Coords = ix.Points.Coords[:kept*ix.Points.Dim]
	if !deleted {
		return nil
	}
	// A verifier that read a file without the deleted rows lacks their bits.
	survivors := cell.NewSummary(ix.Points.Dim)
	if err := survivors.Add(ix.Points.Coords, nil); err != nil {
		return err
	}
	ix.Summary.Mask, ix.Layout = survivors.Mask, cell.NewLayout(survivors.Mask)
	return ix.computeKeys(ctx, ix.keys)
}

func overDeleted(point []float64, count int64) error {
	return protocol.Refuse(protocol.BadData, "the point %v is deleted more often than it is inserted (its weights add up to %d): remove the extra deletions",
		point[:min(len(point), 8)], count)
}

// singlesEnd returns the first place from start on whose point is repeated or weighted.
func (ix *Index) singlesEnd(start int, counts []int64) int {
	leading := ix.keys[0][:ix.Len()]
	for i := start; i < len(leading); i++ {
		if counts != nil && counts[i] != 1 || i+1 < len(leading) && leading[i] == leading[i+1] && ix.compare(i, i+1) == 0 {
			return i
		}
	}
	return len(leading)
}

// move copies a range of points down to a place.
func (ix *Index) move(place, start, end int) {
	if place == start {
		return
	}
	columns := ix.Points.Dim
	copy(ix.Points.Coords[place*columns:], ix.Points.Coords[start*columns:end*columns])
	for _, words := range ix.keys {
		copy(words[place:], words[start:end])
	}
}
