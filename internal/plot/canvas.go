package plot

import (
	"bytes"
	"cmp"
	"encoding/base64"
	"encoding/xml"
	"fmt"
	"image"
	"image/png"
	"strings"

	"github.com/sketchproof/sketchproof/internal/present"
)

const width, lineHeight = 760, 19

var colors = map[string]string{
	"": "none", "text": "#1a1c26", "muted": "#5c6070", "border": "#e0ded7", "surface": "#fff", "witness": "#e8590c",
	"accent": "#3b48c9", "good": "#0c7548", "warn": "#935900", "danger": "#c0262d", "refuted": "#8b2fb0",
	"group0": "#4269d0", "group1": "#d99a06", "group2": "#e5533d", "group3": "#2fa890",
	"group4": "#a463f2", "group5": "#e86aa6", "group6": "#9c6b4e", "group7": "#6b9e2a",
}

// area is where the data goes, in pixels below the statement.
var area = rect{x0: 84, y0: 20, x1: width - 20, y1: 460}

// A canvas collects the elements of the document. The legend grows below the axes.
type canvas struct {
	body   strings.Builder
	title  string
	top    float64
	cursor point
}

func newCanvas(s present.Statement) *canvas {
	c := &canvas{title: s.Title + ": " + s.Headline + ".", cursor: point{area.x0, 24}}
	c.printf(`<g font-weight="600">`)
	c.paragraph(c.title, s.Tone())
	c.printf(`</g>`)
	for _, caveat := range s.Caveats {
		c.title += " Note: " + caveat + "."
		c.paragraph("Note: "+caveat+".", "muted")
	}
	c.top, c.cursor = c.cursor.y, point{area.x0, area.y1 + 62}
	c.printf(`<g transform="translate(0 %g)">`, c.top)
	return c
}

func escape(text string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text)) // A Builder does not fail.
	return escaped.String()
}

func (c *canvas) printf(format string, args ...any) { fmt.Fprintf(&c.body, format+"\n", args...) }

// text centres the text vertically on at.
func (c *canvas) text(at point, attributes, tone, text string) {
	c.printf(`<text x="%.1f" y="%.1f" dy="0.35em" fill="%s" %s>%s</text>`, at.x, at.y, colors[tone], attributes, escape(text))
}

func (c *canvas) path(data string, pen present.Pen) {
	if data != "" {
		c.printf(`<path d="%s" fill="%s" fill-opacity="%g" stroke="%s" stroke-width="%g" stroke-dasharray="%s"/>`, data,
			colors[pen.Fill], cmp.Or(pen.FillOpacity, 1), colors[pen.Stroke], pen.Width, cmp.Or(strings.Trim(fmt.Sprint(pen.Dash), "[]"), "none"))
	}
}

func (c *canvas) glyph(strokes []present.Stroke, at point) {
	for _, stroke := range strokes {
		c.path(line(at)+stroke.Path, stroke.Pen)
	}
}

func (c *canvas) image(pixels image.Image, over rect) {
	var file bytes.Buffer
	_ = png.Encode(&file, pixels) // Only an empty image fails, and it has nothing to show.
	c.printf(`<image x="%.2f" y="%.2f" width="%.2f" height="%.2f" preserveAspectRatio="none" `+
		`image-rendering="optimizeSpeed" style="image-rendering:pixelated" href="data:image/png;base64,%s"/>`,
		over.x0, over.y0, over.x1-over.x0, over.y1-over.y0, base64.StdEncoding.EncodeToString(file.Bytes()))
}

func (c *canvas) legend(layer present.Layer) {
	if layer.Label == "" {
		return
	}
	key := 16.0
	if layer.Ramp != "" {
		key = 42
	}
	if c.cursor.x+key+6+textWidth(layer.Label) > area.x1 {
		c.newLine()
	}
	c.glyph(layer.Glyph, point{c.cursor.x + key/2, c.cursor.y})
	if layer.Ramp != "" {
		c.image(ramps[layer.Ramp].key(), rect{c.cursor.x, c.cursor.y - 5, c.cursor.x + key, c.cursor.y + 5})
	}
	c.text(point{c.cursor.x + key + 6, c.cursor.y}, "", "text", layer.Label)
	c.cursor.x += key + 18 + textWidth(layer.Label)
}

// paragraph wraps text on lines of its own.
func (c *canvas) paragraph(text, tone string) {
	for words := strings.Fields(text); len(words) > 0; {
		n := 1
		for n < len(words) && textWidth(strings.Join(words[:n+1], " ")) <= area.x1-area.x0 {
			n++
		}
		c.newLine()
		c.text(c.cursor, "", tone, strings.Join(words[:n], " "))
		c.cursor.x, words = area.x1, words[n:]
	}
}

func (c *canvas) newLine() {
	if c.cursor.x > area.x0 {
		c.cursor = point{area.x0, c.cursor.y + lineHeight}
	}
}

func (c *canvas) document() string {
	return fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%[1]d" height="%[2]g" viewBox="0 0 %[1]d %[2]g" role="img" `+
		`font-family="Inter, system-ui, sans-serif" font-size="12" fill-rule="evenodd" stroke-linejoin="round">
<title>%[3]s</title>
<clipPath id="sketchproof-area"><path d="%[4]sZ"/></clipPath>
<rect width="100%%" height="100%%" fill="#fff"/>
%[5]s</g></svg>
`, width, c.top+c.cursor.y+lineHeight, escape(c.title), line(area.corners()...), c.body.String())
}
