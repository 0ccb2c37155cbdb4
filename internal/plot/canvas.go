package plot

import (
	"bytes"
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"image"
	"image/png"
	"strings"
	"unicode/utf8"
)

const (
	width      = 760
	lineHeight = 19
	// letterWidth is a generous mean, since the viewer picks the font.
	letterWidth = 6.7

	textColor    = "#1a1c26"
	mutedColor   = "#5c6070"
	borderColor  = "#e0ded7"
	witnessColor = "#e8590c"
	dangerColor  = "#c0262d"
)

// area is where the data goes, in pixels.
var area = rect{x0: 84, y0: 48, x1: width - 20, y1: 488}

// A canvas collects the elements of the document. The legend grows below the axes.
type canvas struct {
	body   strings.Builder
	title  string
	cursor point
}

func newCanvas(verdict, headline, color string) *canvas {
	c := &canvas{title: verdict + ": " + headline, cursor: point{area.x0, area.y1 + 62}}
	c.printf(`<text x="%g" y="30" font-size="14"><tspan font-weight="600" fill="%s">%s</tspan> %s</text>`,
		area.x0, color, escape(verdict), escape(headline))
	return c
}

func escape(text string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text)) // A Builder does not fail.
	return escaped.String()
}

func (c *canvas) printf(format string, args ...any) {
	fmt.Fprintf(&c.body, format+"\n", args...)
}

// text centres the text vertically on at. anchor is start, middle or end.
func (c *canvas) text(at point, anchor, color, text string) {
	c.printf(`<text x="%.1f" y="%.1f" dy="0.35em" text-anchor="%s" fill="%s">%s</text>`,
		at.x, at.y, anchor, color, escape(text))
}

func (c *canvas) line(from, to point, color string, thickness float64) {
	c.printf(`<path d="M%.2f,%.2fL%.2f,%.2f" stroke="%s" stroke-width="%g"/>`, from.x, from.y, to.x, to.y, color, thickness)
}

func (c *canvas) circle(center point, radius float64, attributes string) {
	c.printf(`<circle cx="%.2f" cy="%.2f" r="%.2f" %s/>`, center.x, center.y, radius, attributes)
}

func (c *canvas) polygon(corners []point, attributes string) {
	var pairs []string
	for _, p := range corners {
		if !p.finite() {
			return
		}
		pairs = append(pairs, fmt.Sprintf("%.2f,%.2f", p.x, p.y))
	}
	if len(pairs) > 0 {
		c.printf(`<polygon points="%s" %s/>`, strings.Join(pairs, " "), attributes)
	}
}

func (c *canvas) image(pixels image.Image, over rect) {
	var file bytes.Buffer
	_ = png.Encode(&file, pixels) // Only an empty image fails, and it has nothing to show.
	c.printf(`<image x="%.2f" y="%.2f" width="%.2f" height="%.2f" preserveAspectRatio="none" `+
		`image-rendering="optimizeSpeed" style="image-rendering:pixelated" href="data:image/png;base64,%s"/>`,
		over.x0, over.y0, over.x1-over.x0, over.y1-over.y0, base64.StdEncoding.EncodeToString(file.Bytes()))
}

// clipped confines what draw adds to the area.
func (c *canvas) clipped(draw func()) {
	c.printf(`<g clip-path="url(#sketchproof-area)">`)
	draw()
	c.printf(`</g>`)
}

func (c *canvas) message(text string) {
	c.text(point{width / 2, 80}, "middle", mutedColor, text)
	c.cursor.y = 100
}

// legend adds an entry, whose key is drawn around the point that it is given.
func (c *canvas) legend(label string, keyWidth float64, key func(at point)) {
	length := keyWidth + 6 + letterWidth*float64(utf8.RuneCountInString(label))
	if c.cursor.x+length > area.x1 {
		c.newLine()
	}
	key(point{c.cursor.x + keyWidth/2, c.cursor.y})
	c.text(point{c.cursor.x + keyWidth + 6, c.cursor.y}, "start", textColor, label)
	c.cursor.x += length + 12
}

func (c *canvas) areaLegend(label, style string) {
	c.legend(label, 16, func(at point) { c.polygon(rect{at.x - 7, at.y - 5, at.x + 7, at.y + 5}.corners(), style) })
}

func (c *canvas) note(text string) {
	c.newLine()
	c.text(c.cursor, "start", mutedColor, text)
	c.cursor.x = area.x1
}

func (c *canvas) newLine() {
	if c.cursor.x > area.x0 {
		c.cursor = point{area.x0, c.cursor.y + lineHeight}
	}
}

func (c *canvas) document() string {
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%[1]d" height="%[2]g" viewBox="0 0 %[1]d %[2]g" role="img" `+
		`font-family="Inter, system-ui, sans-serif" font-size="12" fill="%[3]s" fill-rule="evenodd" stroke-linejoin="round">
<title>%[4]s</title>
<clipPath id="sketchproof-area"><rect x="%[5]g" y="%[6]g" width="%[7]g" height="%[8]g"/></clipPath>
<rect width="100%%" height="100%%" fill="#fff"/>
%[9]s</svg>
`, width, c.cursor.y+lineHeight, textColor, escape(c.title), area.x0, area.y0, area.x1-area.x0, area.y1-area.y0, c.body.String())
}
