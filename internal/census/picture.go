package census

import (
	"slices"

	"github.com/sketchproof/sketchproof/internal/model"
)

// A picture keeps a list of cells in bounded memory. Of a long list it merges
// neighbours into the box around them, which still holds their points.
type picture struct {
	cells        []model.Cell
	merge, added int
}

func newPicture(wanted bool, cells, dim int) *picture {
	const mostCells, mostCoordinates = 30_000, 200_000
	if !wanted {
		return &picture{}
	}
	return &picture{merge: 1 + cells/min(mostCells, mostCoordinates/dim)}
}

func (p *picture) add(lo, hi []float64, count int64) {
	if p.merge == 0 {
		return
	}
	if p.added%p.merge == 0 {
		p.cells = append(p.cells, model.Cell{Lo: slices.Clone(lo), Hi: slices.Clone(hi)})
	}
	p.added++
	grow(&p.cells[len(p.cells)-1], lo, hi, count)
}

func grow(c *model.Cell, lo, hi []float64, count int64) {
	c.Count += count
	for j := range lo {
		c.Lo[j], c.Hi[j] = min(c.Lo[j], lo[j]), max(c.Hi[j], hi[j])
	}
}
