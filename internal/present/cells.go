package present

import (
	"slices"

	"github.com/sketchproof/sketchproof/verifier"
)

// addCells adds the cells' images to a scene and to what is seen, and returns how many points they hold.
//
// A cell of a wide table may be narrow in one column, and far wider than the data in the
// next. Painted, it would show points where there are none, so it is left out.
func (f *figure) addCells(s *Scene, l lens, seen *box) (held int64) {
	images := mapped(f.facts.Cells, func(cell verifier.Cell) box { return l.box(box{cell.Lo, cell.Hi}) })
	widest := f.resolution(*s, images, l)
	for i, image := range images {
		coarse := false
		for axis, limit := range widest {
			coarse = coarse || image.hi[axis]/2-image.lo[axis]/2 > limit
		}
		if count := f.facts.Cells[i].Count; !coarse {
			seen.add(image.lo, image.hi)
			s.Cells, s.CellNumbers = append(s.Cells, verifier.Cell{Lo: image.lo, Hi: image.hi, Count: count}), append(s.CellNumbers, i)
			held += count
		}
	}
	if len(s.Cells) < len(images) {
		s.note("The proof places " + choose(held > 0, "the other points", "the points") + " too coarsely to draw them here.")
	}
	return held
}

// resolution returns, for each axis, the largest half side of a cell that is worth drawing:
// a share of the span that the data is known to have. It is nil where the cells are a map.
func (f *figure) resolution(s Scene, images []box, l lens) []float64 {
	if len(f.Columns) <= 2 || len(images) == 0 {
		return nil
	}
	share := 1.0 / 16
	if len(f.Columns) == 3 { // The prover aims at twelve cells a side, which a slanted view widens.
		share = 1.0 / 4
	}
	for _, p := range slices.Concat(f.Sample, f.facts.Witnesses) {
		if f.fits(p) {
			images = append(slices.Clip(images), box{l.point(p), l.point(p)})
		}
	}
	limits := make([]float64, len(images[0].lo))
	for axis := range limits {
		// Some point lies at or below the least high side, and some at or above the greatest low side.
		from, to := images[0].hi[axis], images[0].lo[axis]
		for _, image := range images {
			from, to = min(from, image.hi[axis]), max(to, image.lo[axis])
		}
		limits[axis] = share * max(to/2-from/2, 0)
	}
	if s.Scale != "free" {
		return slices.Repeat([]float64{slices.Max(limits)}, len(limits))
	}
	return limits
}

// note adds a sentence to the caption.
func (s *Scene) note(sentence string) {
	s.Caption += choose(s.Caption == "", "", " ") + sentence
}
