// Package plot paints a scene of package present as a standalone SVG.
package plot

import (
	"image"
	"io"
	"math"
	"slices"
	"strconv"
	"unicode/utf8"

	"github.com/sketchproof/sketchproof/internal/present"
)

// Side is the most blocks along a side of a heat map that each get a pixel.
const Side = 400

// SVG draws the best flat view of a subject that has a result, under its statement.
func SVG(w io.Writer, subject present.Subject, style present.Style) error {
	statement := present.State(subject.Result, style)
	c := newCanvas(statement)
	if s := present.Draw(subject, present.Viewpoint{Without: []string{present.RoomView, present.GlobeView}}); len(s.Views) > 0 {
		c.scene(s)
	} else {
		c.cursor.y = area.y0
		c.paragraph("Nothing to draw.", "muted")
	}
	c.paragraph(statement.Source, "muted")
	_, err := io.WriteString(w, c.document())
	return err
}

func (c *canvas) scene(s present.Scene) {
	extent := rectOf(s.Lo, s.Hi)
	v := fit(extent, s.Scale == "equal")
	c.axes(v, s.Axes[0], s.Axes[1])
	c.printf(`<g clip-path="url(#sketchproof-area)">`)
	if len(s.Cells) > 0 {
		c.image(densityImage(s.Cells, v), area)
	}
	if h := s.Heat; h != nil {
		pixels := image.NewNRGBA(image.Rect(0, 0, h.Width, len(h.Shares)/h.Width))
		for i, share := range h.Shares {
			pixels.SetNRGBA(i%h.Width, i/h.Width, ramps[h.Ramp].at(share))
		}
		c.image(pixels, v.pixels(extent))
	}
	for _, layer := range s.Layers {
		for _, o := range layer.Outlines {
			c.path(v.outline(o), layer.Pen)
		}
		c.marks(layer, v, s.Axes[0].Ordinals != 0)
	}
	c.printf(`</g>`)
	for _, layer := range s.Layers {
		c.legend(layer)
	}
	c.paragraph(s.Caption, "muted")
}

func (c *canvas) marks(layer present.Layer, v viewport, ordinal bool) {
	crowded := ordinal && slices.ContainsFunc(layer.Marks, func(m present.Mark) bool {
		return slices.ContainsFunc(m.Text, func(line string) bool { return textWidth(line) > 1/v.step.x })
	})
	var piles []pile
	for _, m := range layer.Marks {
		at := v.pixel(point{m.At[0], m.At[1]})
		if !area.contains(at) {
			continue
		}
		if c.glyph(layer.Glyph, at); layer.Stacked {
			piles = stack(piles, at)
		}
		for i := 0; i < len(m.Text) && !crowded; i++ {
			lift := 15 * float64(len(m.Text)-i-1+min(len(layer.Glyph), 1))
			c.text(point{at.x, at.y - lift}, `text-anchor="middle" `+halo, "text", m.Text[i])
		}
	}
	for _, p := range piles {
		if p.count > 1 {
			c.text(point{p.x + 7, p.y - 8}, halo, "text", "×"+strconv.Itoa(p.count))
		}
	}
}

const halo = `stroke="#fff" stroke-width="3" paint-order="stroke"`

// A pile is marks that hide each other.
type pile struct {
	point
	count int
}

func stack(piles []pile, at point) []pile {
	if i := slices.IndexFunc(piles, func(p pile) bool { return math.Hypot(p.x-at.x, p.y-at.y) < 4 }); i >= 0 {
		piles[i].count++
		return piles
	}
	return append(piles, pile{at, 1})
}

// textWidth is a generous guess, since the viewer picks the font.
func textWidth(text string) float64 { return 6.7 * float64(utf8.RuneCountInString(text)) }
