package plot

import (
	"math"
	"slices"
	"strconv"

	"github.com/sketchproof/sketchproof/internal/present"
)

// A viewport maps data to the area's pixels.
type viewport struct {
	center point
	// step is the data in one pixel, along each axis.
	step point
}

// fit shows the extent with a margin, and with one scale on both axes if equal is set.
func fit(extent rect, equal bool) viewport {
	center, reach := extent.middle(), extent.reach()
	step := func(center, reach, other, pixels float64) float64 {
		if reach == 0 && (!equal || other == 0) {
			if reach = math.Abs(center) / 10; reach == 0 {
				reach = 1
			}
		}
		return max(min(1.08*reach, 8e307)/pixels, math.Abs(center)*0x1p-52, 1e-305)
	}
	x, y := step(center.x, reach.x, reach.y, area.reach().x), step(center.y, reach.y, reach.x, area.reach().y)
	if equal {
		x, y = max(x, y), max(x, y)
	}
	return viewport{center, point{x, y}}
}

func (v viewport) pixel(p point) point {
	middle := area.middle()
	return point{middle.x + (p.x-v.center.x)/v.step.x, middle.y - (p.y-v.center.y)/v.step.y}
}

func (v viewport) pixels(r rect) rect {
	from, to := v.pixel(point{r.x0, r.y1}), v.pixel(point{r.x1, r.y0})
	return rect{from.x, from.y, to.x, to.y}
}

// window is the data in sight, and a margin of pixels more.
func (v viewport) window(margin float64) rect {
	x, y := (area.reach().x+margin)*v.step.x, (area.reach().y+margin)*v.step.y
	return rect{v.center.x - x, v.center.y - y, v.center.x + x, v.center.y + y}
}

type tick struct {
	value float64
	text  string
}

// ticks returns about count multiples of 1, 2 or 5 times a power of ten.
func ticks(a present.Axis, low, high float64, count int) []tick {
	wanted := high/float64(count) - low/float64(count)
	if a.Hidden || !(wanted > 0) || math.IsInf(wanted, 0) {
		return nil
	}
	place := math.Floor(math.Log10(wanted))
	step := math.Pow(10, place)
	for _, factor := range []float64{2, 2.5, 2} {
		if step < 0.7*wanted {
			step *= factor
		}
	}
	if a.Names != nil {
		step = math.Ceil(wanted)
	} else if a.Ordinals != 0 {
		step = max(math.Round(step), 1)
	}
	digits := int(math.Floor(math.Log10(max(-low, high)))-place) + 1
	var ticks []tick
	for i := range 2*count + 2 {
		value := (math.Ceil(low/step) + float64(i)) * step
		share := value / float64(a.Ordinals)
		switch {
		case !(value <= high), a.Limit > 0 && math.Abs(value) > a.Limit:
		case a.Ordinals == 0:
			ticks = append(ticks, tick{value, present.Rounded(value, min(max(digits, 1), 17))})
		case share > 0 && share <= 1 && int(math.Abs(value)) <= len(a.Names):
			ticks = append(ticks, tick{value, shortened(a.Names[int(math.Abs(value))-1])})
		case share > 0 && share <= 1:
			ticks = append(ticks, tick{value, strconv.Itoa(int(math.Abs(value)))})
		}
	}
	return ticks
}

func shortened(name string) string {
	if letters := []rune(name); len(letters) > 32 {
		return string(letters[:31]) + "…"
	}
	return name
}

// long ticks fit neither beside the y axis nor ten to a row.
func long(ticks []tick) bool {
	return slices.ContainsFunc(ticks, func(t tick) bool { return len(t.text) > 9 })
}

func (c *canvas) axes(v viewport, x, y present.Axis) {
	const middle = `text-anchor="middle"`
	window, grid := v.window(0), ""
	across, up := ticks(x, window.x0, window.x1, 8), ticks(y, window.y0, window.y1, 6)
	if y.Names != nil {
		up = ticks(y, window.y0, window.y1, 30)
	}
	if long(across) {
		across = ticks(x, window.x0, window.x1, 3)
	}
	for _, t := range across {
		at := v.pixel(point{t.value, v.center.y}).x
		if x.Ordinals == 0 {
			grid += line(point{at, area.y0}, point{at, area.y1})
		}
		c.text(point{at, area.y1 + 13}, middle, "muted", t.text)
	}
	for _, t := range up {
		at := v.pixel(point{v.center.x, t.value}).y
		if y.Ordinals == 0 {
			grid += line(point{area.x0, at}, point{area.x1, at})
		}
		switch {
		case long(up) && y.Names != nil: // above its row, where no mark is
			c.text(point{area.x0 + 4, at - max(0.4/v.step.y, 7)}, "", "text", t.text)
		case long(up):
			c.text(point{area.x0 + 4, at - 8}, "", "muted", t.text)
		default:
			c.text(point{area.x0 - 7, at}, `text-anchor="end"`, "muted", t.text)
		}
	}
	c.path(grid, present.Pen{Stroke: "border", Width: 0.5})
	c.path(line(area.corners()...)+"Z", present.Pen{Stroke: "border", Width: 1})
	c.text(point{area.middle().x, area.y1 + 34}, middle, "text", x.Label)
	c.text(point{-area.middle().y, 18}, middle+` transform="rotate(-90)"`, "text", y.Label)
}
