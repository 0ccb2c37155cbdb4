package plot

import (
	"image"
	"image/color"
	"math"

	"github.com/sketchproof/sketchproof/verifier"
)

// A ramp is a colour scale through evenly spaced stops.
type ramp []uint32

var ramps = map[string]ramp{
	"density":  {0xe8effa, 0xb9cff0, 0x7ea3e0, 0x4a6fc7, 0x2b3a8f},
	"signed":   {0x9c3a06, 0xf0a066, 0xf5f6f8, 0x7ea3e0, 0x2b3a8f},
	"positive": {0xf5f6f8, 0x7ea3e0, 0x2b3a8f},
}

func (r ramp) at(share float64) color.NRGBA {
	position := 0.0
	if share > 0 {
		position = min(share, 1) * float64(len(r)-1)
	}
	i := min(int(position), len(r)-2)
	channel := func(shift int) uint8 {
		from, to := float64(uint8(r[i]>>shift)), float64(uint8(r[i+1]>>shift))
		return uint8(math.Round(from + (to-from)*(position-float64(i))))
	}
	return color.NRGBA{channel(16), channel(8), channel(0), 255}
}

func (r ramp) key() image.Image {
	pixels := image.NewNRGBA(image.Rect(0, 0, 7, 1))
	for i := range 7 {
		pixels.SetNRGBA(i, 0, r.at(float64(i)/6))
	}
	return pixels
}

const (
	// A cell that is a single point still has to be seen.
	smallestPixels = 3
	// The ramp spans at least this ratio, so that even data does not look patchy.
	leastContrast = 30
)

func pixelSpan(from, to float64) (float64, float64) {
	if to-from >= smallestPixels {
		return math.Round(from), math.Round(to)
	}
	start := math.Round((from + to - smallestPixels) / 2)
	return start, start + smallestPixels
}

// densityImage spreads each count evenly over its rectangle, adds where they overlap, and colours
// the area on a log scale. Summed-area tables make that O(cells + pixels).
func densityImage(cells []verifier.Cell, v viewport) *image.NRGBA {
	columns, rows := int(area.x1-area.x0), int(area.y1-area.y0)
	stride := columns + 1
	density, depth := make([]float64, stride*(rows+1)), make([]int, stride*(rows+1))
	least := math.Inf(1)
	for _, cell := range cells {
		m := v.pixels(rectOf(cell.Lo, cell.Hi))
		x0, x1 := pixelSpan(m.x0-area.x0, m.x1-area.x0)
		y0, y1 := pixelSpan(m.y0-area.y0, m.y1-area.y0)
		each := float64(cell.Count) / ((x1 - x0) * (y1 - y0))
		if visible := x1 > 0 && x0 < float64(columns) && y1 > 0 && y0 < float64(rows) && each > 0; !visible {
			continue
		}
		least = min(least, each)
		left, right := int(max(x0, 0)), int(min(x1, float64(columns)))
		top, bottom := int(max(y0, 0))*stride, int(min(y1, float64(rows)))*stride
		for _, corner := range [][2]int{{top + left, 1}, {top + right, -1}, {bottom + left, -1}, {bottom + right, 1}} {
			density[corner[0]] += float64(corner[1]) * each
			depth[corner[0]] += corner[1]
		}
	}
	accumulate(density, stride)
	accumulate(depth, stride)

	low, high := math.Inf(1), math.Inf(-1)
	for i := range density {
		if depth[i] > 0 {
			density[i] = math.Log(max(density[i], least))
			low, high = min(low, density[i]), max(high, density[i])
		}
	}
	span := max(high-low, math.Log(leastContrast))
	pixels := image.NewNRGBA(image.Rect(0, 0, columns, rows))
	shades := ramps["density"]
	covered := func(i int) bool { return i >= 0 && i < len(depth) && depth[i] > 0 }
	for i := range density {
		// Cells of whole numbers stop one short of each other. A seam of one pixel takes a neighbour's shade.
		for _, step := range [...]int{0, 1, stride, stride + 1} {
			if covered(i-step) && covered(i+step) {
				pixels.SetNRGBA(i%stride, i/stride, shades.at(0.5+(density[i-step]-(low+high)/2)/span))
				break
			}
		}
	}
	return pixels
}

// accumulate replaces each entry with the sum of those above it and to its left, itself included.
func accumulate[T int | float64](grid []T, stride int) {
	for i := range grid {
		if i%stride > 0 {
			grid[i] += grid[i-1]
		}
	}
	for i := stride; i < len(grid); i++ {
		grid[i] += grid[i-stride]
	}
}
