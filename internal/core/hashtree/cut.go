package hashtree

import (
	"bytes"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// JoinStep joins the last two nodes of a cut.
//
// A cut lists a tree from left to right, children before their parent, and stops at closed nodes.
// Each step starts with a number: JoinStep, or that of the points of an open leaf, or else the
// length of a closed node's entry. Its cells are the closed nodes and the points of the open leaves.
const JoinStep = 0

// CheckCut reads a cut of so many cells, and shows each to visit, which must not keep it. If it
// returns nil, the cells were true, and held each of the points under root once.
//
// For the entry that the cut yields is root. Equal entries have equal digests and so, unless SHA-256
// has a collision, the same points or children with equal entries, all the way down.
func (h *Hasher) CheckCut(ch *protocol.Channel, cells int64, maxDepth int, root []byte, visit func(*Node) error) error {
	var path []*Node
	var entry []byte
	var values []float64
	var counts []int64
	for (cells > 0 || len(path) != 1) && ch.Err() == nil {
		step, last := ch.Int(h.MaxEntry()), len(path)-1
		switch {
		case step == JoinStep && last > 0:
			h.Join(path[last-1], path[last])
			path = path[:last]
		case step == JoinStep || cells <= 0 || len(path) > maxDepth:
			return protocol.Reject("seal-shape", "the steps of the cut do not form a tree of its cells")
		case step <= LeafPoints:
			values, counts = values[:0], counts[:0]
			for i := range step {
				counts = append(counts, int64(ch.Uint(cell.MaxPoints)))
				for range h.windows {
					values = append(values, ch.Float())
				}
				point := h.Rows(values[i*len(h.windows):], counts[i:])
				if err := visit(point); err != nil {
					return err
				}
				h.Release(point)
			}
			path, cells = append(path, h.Leaf(values, counts)), cells-int64(step)
		default:
			entry = slices.Grow(entry[:0], step)[:step]
			ch.Raw(entry)
			closed, ok := h.ParseEntry(entry)
			if !ok {
				return protocol.Reject("seal-entry", "a node of the cut is malformed")
			}
			if err := visit(closed); err != nil {
				return err
			}
			path, cells = append(path, closed), cells-1
		}
	}
	if err := ch.Err(); err != nil {
		return err
	}
	if !bytes.Equal(h.AppendEntry(nil, path[0]), root) {
		return protocol.Reject("seal-root", "the cells do not hash to the seal: they are not those of the sealed data")
	}
	return nil
}
