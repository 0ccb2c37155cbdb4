package plot

import (
	"fmt"
	"image"
	"io"
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/verifier"
)

const (
	// mostBlocks is the side of the largest heat map, in pixels.
	mostBlocks = 400
	// Beyond this ratio of the largest entry to a typical one, a linear scale would show only the largest.
	heavyTail = 50
)

// A Heatmap gathers a product as it streams by, in constant memory. Entries that share a
// pixel are shown by the largest in size, so that a sparse matrix does not fade away. The
// zero value is empty.
type Heatmap struct {
	rows, columns int
	// Each row of peaks stands for 2^rowShift rows of the product.
	rowShift int
	peaks    [][]float64
}

// Observe takes one row, counted from 0. All rows have the same length.
func (h *Heatmap) Observe(row int, values []float64) {
	h.rows, h.columns = max(h.rows, row+1), len(values)
	for row>>h.rowShift >= mostBlocks {
		h.halve()
	}
	for len(h.peaks) <= row>>h.rowShift {
		h.peaks = append(h.peaks, make([]float64, min(len(values), mostBlocks)))
	}
	keepPeaks(h.peaks[row>>h.rowShift], values)
}

func (h *Heatmap) halve() {
	var merged [][]float64
	for pair := range slices.Chunk(h.peaks, 2) {
		keepPeaks(pair[0], pair[len(pair)-1])
		merged = append(merged, pair[0])
	}
	h.peaks, h.rowShift = merged, h.rowShift+1
}

func keepPeaks(peaks, values []float64) {
	for i, value := range values {
		if peak := &peaks[i*len(peaks)/len(values)]; math.Abs(value) > math.Abs(*peak) {
			*peak = value
		}
	}
}

// SVG draws the rows that were observed, if r proves them.
func (h *Heatmap) SVG(w io.Writer, r *verifier.Result) error {
	return write(w, r, func(c *canvas) {
		if !standings[r.Verdict].proven || h.columns == 0 {
			c.message("No entries are proven.")
			return
		}
		h.draw(c)
	})
}

// scale returns the colours, the share of them for an entry, and their description.
func (h *Heatmap) scale() (colors ramp, share func(float64) float64, label string) {
	entries := slices.Concat(h.peaks...)
	signed := slices.Min(entries) < 0
	sizes := slices.DeleteFunc(entries, func(v float64) bool { return v == 0 })
	for i, v := range sizes {
		sizes[i] = math.Abs(v)
	}
	slices.Sort(sizes)
	largest, typical := 1.0, 1.0
	if len(sizes) > 0 {
		largest, typical = sizes[len(sizes)-1], sizes[len(sizes)/2]
	}
	stretch, kind := func(v float64) float64 { return v }, "scale"
	if largest > heavyTail*typical {
		stretch, kind = func(v float64) float64 { return math.Copysign(math.Log1p(10*math.Abs(v)/typical), v) }, "log scale"
	}
	if signed {
		return signedRamp, func(v float64) float64 { return 0.5 + stretch(v)/stretch(largest)/2 },
			fmt.Sprintf("%s from %s to %s", kind, number(-largest, 4), number(largest, 4))
	}
	return signedRamp[2:], func(v float64) float64 { return stretch(v) / stretch(largest) },
		fmt.Sprintf("%s from 0 to %s", kind, number(largest, 4))
}

// draw centres entry (row, column), counted from 1, on (column, −row).
func (h *Heatmap) draw(c *canvas) {
	extent := rect{0.5, -float64(h.rows) - 0.5, float64(h.columns) + 0.5, -0.5}
	v := fit(extent, h.rows <= 4*h.columns && h.columns <= 4*h.rows)
	c.axes(v, axis{"column", h.columns}, axis{"row", -h.rows})

	colors, share, label := h.scale()
	pixels := image.NewNRGBA(image.Rect(0, 0, len(h.peaks[0]), len(h.peaks)))
	for row, peaks := range h.peaks {
		for column, peak := range peaks {
			pixels.SetNRGBA(column, row, colors.at(share(peak)))
		}
	}
	c.image(pixels, v.pixels(extent))
	if 1/v.step.x >= 56 && 1/v.step.y >= 18 {
		for row, peaks := range h.peaks {
			for column, peak := range peaks {
				ink := textColor
				if pixels.NRGBAAt(column, row).G < 125 {
					ink = "#fff"
				}
				c.text(v.pixel(point{float64(column + 1), -float64(row + 1)}), "middle", ink, number(peak, 4))
			}
		}
	}
	c.rampLegend("Proven entries, on a "+label, colors)
	if max(h.rows, h.columns) > mostBlocks {
		c.note("Where entries share a pixel, it shows the largest in size.")
	}
}
