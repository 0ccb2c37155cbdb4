package plot

import "fmt"

// A shape this many times the data's size would leave the data too small to see.
const largestShape = 12

func drawFigure(c *canvas, f *figure) {
	if len(f.columns) == 0 || f.subject() == "" && len(f.cells) == 0 && len(f.singles()) == 0 {
		c.message("Nothing to draw.")
		return
	}
	l := chooseLens(f)
	boxes := make([]rect, len(f.cells))
	for i, cell := range f.cells {
		boxes[i] = l.box(cell.Lo, cell.Hi)
	}
	v := fit(extentOf(f, l, boxes), l.equal)
	c.axes(v, axis{label: l.x}, axis{label: l.y})

	masses, held := make([]mass, len(boxes)), int64(0)
	for i, box := range boxes {
		masses[i] = mass{v.pixels(box), float64(f.cells[i].Count)}
		held += f.cells[i].Count
	}
	c.clipped(func() {
		if len(masses) > 0 {
			c.image(densityImage(masses), area)
		}
		for _, o := range l.outlines {
			o.draw(c, v, `class="shape" `+f.status.style(0.07))
		}
	})
	if len(l.outlines) > 0 {
		c.areaLegend(f.subject(), f.status.style(0.07))
	}
	drawMarks(c, f, func(p []float64) point { return v.pixel(l.point(p)) })
	if cells := counted(len(masses), "proven cell"); held >= f.points && held > 0 {
		c.rampLegend(cells+", sparse to dense", densityRamp)
	} else if held > 0 {
		c.rampLegend(fmt.Sprintf("%s with %d of %s", cells, held, counted(f.points, "point")), densityRamp)
	}
	if l.note != "" {
		c.note(l.note)
	}
}

func extentOf(f *figure, l lens, boxes []rect) rect {
	data := nowhere
	for _, box := range boxes {
		data = data.union(box)
	}
	for _, p := range f.singles() {
		data = data.union(l.point(p).around(0))
	}
	all, near := data, point{}
	if !data.empty() {
		near = data.middle()
	}
	for _, o := range l.outlines {
		wider := data.union(o.extent(near))
		if f.count == nil || len(boxes) == 0 || wider.size() <= largestShape*data.size() {
			all = all.union(wider)
		}
	}
	if all.empty() {
		all = point{}.around(1)
	}
	if len(f.columns) == 1 {
		all.y0, all.y1 = 0, 1
	}
	return all
}

func drawMarks(c *canvas, f *figure, place func([]float64) point) {
	mark := func(points [][]float64, label string, draw func(at point)) {
		for _, p := range points {
			if f.fits(p) && area.contains(place(p)) {
				draw(place(p))
			}
		}
		if label != "" && len(points) > 0 && f.fits(points[0]) {
			c.legend(label, 16, draw)
		}
	}
	mark([][]float64{f.asked}, f.subject(), func(at point) {
		c.circle(at, 7, f.status.style(0.07))
		c.circle(at, 2, `fill="`+f.status.color+`"`)
	})
	mark(f.witnesses, counted(len(f.witnesses), "witness"), func(at point) {
		c.circle(at, 4.5, `class="witness" fill="`+witnessColor+`" stroke="#fff" stroke-width="1.5"`)
	})
	mark(f.centers, "", func(at point) {
		for _, pen := range []string{`stroke="#fff" stroke-width="4.5"`, `stroke="` + f.status.color + `" stroke-width="2"`} {
			c.printf(`<path d="M%.2f,%.2fm-5,0h10m-5,-5v10" %s/>`, at.x, at.y, pen)
		}
	})
	mark([][]float64{f.counterexample}, "Counterexample", func(at point) {
		c.circle(at, 7.5, `class="counterexample" fill="`+dangerColor+`" stroke="#fff" stroke-width="1.5"`)
		c.printf(`<path d="M%.2f,%.2fm-3,-3l6,6m-6,0l6,-6" stroke="#fff" stroke-width="1.75"/>`, at.x, at.y)
	})
}
