package present

import (
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/shape"
	"github.com/sketchproof/sketchproof/verifier"
)

// A Scene is one view of a result. Places are in the view's coordinates, one for each axis.
// web/src/plot/scene.ts mirrors its JSON.
type Scene struct {
	// Views names every view of the subject, the best first. Without one, there is nothing to draw.
	Views   []string `json:"views"`
	View    string   `json:"view"`
	Choices []Choice `json:"choices,omitempty"`

	Title string `json:"title"`
	// Space is empty for a plane, "room" for three axes, or "globe" for longitude and latitude.
	Space string `json:"space,omitempty"`
	Axes  []Axis `json:"axes"`
	// Scale is "equal" for one scale on all axes, "free", or "x" or "y" if only that axis zooms.
	Scale string `json:"scale"`
	// Lo and Hi are the corners of what must be in sight.
	Lo []float64 `json:"lo"`
	Hi []float64 `json:"hi"`
	// Columns are those on the axes, if that is what the axes are.
	Columns []int `json:"columns,omitempty"`

	// Map means that the axes are degrees of longitude and latitude, so that coasts can be drawn.
	Map bool `json:"map,omitempty"`

	// Cells and Sample are the images of the subject's, and lie under the layers. CellNumbers says of which cells.
	Cells       []verifier.Cell `json:"-"`
	CellNumbers []int           `json:"-"`
	Sample      [][]float64     `json:"-"`
	Heat        *Heat           `json:"heat,omitempty"`
	Layers      []Layer         `json:"layers,omitempty"`
	// Caption says how to read the picture, where it could mislead.
	Caption string `json:"caption,omitempty"`
}

// A Choice is a menu of a view. Two choices are the two axes, and are never the same.
type Choice struct {
	Label   string   `json:"label"`
	Options []string `json:"options"`
	Picked  int      `json:"picked"`
}

// An Axis is not drawn if it is Hidden.
type Axis struct {
	Label  string `json:"label"`
	Hidden bool   `json:"hidden,omitempty"`
	// Ordinals puts the ticks on the whole numbers from 1 to it. A negative one counts downwards.
	Ordinals int `json:"ordinals,omitempty"`
	// Names, unless nil, stand for the ordinals.
	Names []string `json:"names,omitempty"`
	// Limit, unless 0, is the farthest from 0 that a tick may be.
	Limit float64 `json:"limit,omitempty"`
}

// A Layer is outlines in one pen, and marks with one glyph. If it has a label, the
// legend shows that beside the ramp ("density", "signed" or "positive") or else the glyph.
type Layer struct {
	Label    string    `json:"label,omitempty"`
	Ramp     string    `json:"ramp,omitempty"`
	Pen      Pen       `json:"pen"`
	Outlines []Outline `json:"outlines,omitempty"`
	Glyph    []Stroke  `json:"glyph,omitempty"`
	Marks    []Mark    `json:"marks,omitempty"`
	// Stacked asks the painter to say how many marks it has put on one spot.
	Stacked bool `json:"stacked,omitempty"`
}

// A Pen names its colours by role: text, muted, surface, accent, good, warn, danger, refuted, witness, or a [groupTone].
type Pen struct {
	Fill        string    `json:"fill,omitempty"`
	FillOpacity float64   `json:"fillOpacity,omitempty"`
	Stroke      string    `json:"stroke,omitempty"`
	Width       float64   `json:"width,omitempty"`
	Dash        []float64 `json:"dash,omitempty"`
}

// A Stroke is SVG path data in pixels, relative to a mark's place.
type Stroke struct {
	Path string `json:"path"`
	Pen  Pen    `json:"pen"`
}

// An Outline is a ball if it has a centre, a line or polygon if it has corners, and otherwise the
// x with ⟨normal, x⟩ ≤ limit for each of its planes, which list the normal and then the limit.
type Outline struct {
	Center  []float64   `json:"center,omitempty"`
	Radius  float64     `json:"radius"`
	Corners [][]float64 `json:"corners,omitempty"`
	Planes  [][]float64 `json:"planes,omitempty"`
}

// A Mark is a place with a glyph, text or a tooltip.
type Mark struct {
	At []float64 `json:"at"`
	// Text is lines that end above the place, or on it in a layer without a glyph. Along an axis
	// of ordinals, they are shown only if each fits between two ticks.
	Text []string `json:"text,omitempty"`
	// Title and Rows are the tooltip.
	Title string      `json:"title,omitempty"`
	Rows  [][2]string `json:"rows,omitempty"`
}

// A Heat is an image that fills the scene from Lo to Hi: shares of a ramp, row after row from the top.
type Heat struct {
	Ramp   string    `json:"ramp"`
	Width  int       `json:"width"`
	Shares []float64 `json:"-"`
}

// finite drops what overflowed on its way into the view.
func (l Layer) finite() Layer {
	l.Marks = slices.DeleteFunc(l.Marks, func(m Mark) bool { return !shape.Finite(m.At...) })
	l.Outlines = slices.DeleteFunc(l.Outlines, func(o Outline) bool {
		return !shape.Finite(slices.Concat(slices.Concat(o.Corners...), slices.Concat(o.Planes...), o.Center, []float64{o.Radius})...)
	})
	return l
}

// A standing says how far what is drawn can be trusted.
type standing struct {
	prefix, tone string
	proven       bool
}

func (s standing) label(text string) string { return s.prefix + ": " + text }

// pen is solid and filled only for what is proven, so that colour is never the only sign.
func (s standing) pen(opacity float64) Pen {
	if s.proven {
		return Pen{Fill: s.tone, FillOpacity: opacity, Stroke: s.tone, Width: 1.75}
	}
	return Pen{Stroke: s.tone, Width: 1.75, Dash: []float64{5, 4}}
}

// area is a layer of shapes.
func (s standing) area(label string, opacity float64, outlines []Outline) Layer {
	return Layer{Label: s.label(label), Pen: s.pen(opacity), Outlines: outlines, Glyph: []Stroke{{"m-7,-5h14v10h-14z", s.pen(opacity)}}}
}

func disc(radius float64) string {
	r, d := exact(radius), exact(2*radius)
	return "m-" + r + ",0a" + r + "," + r + " 0 1 0 " + d + ",0a" + r + "," + r + " 0 1 0 -" + d + ",0z"
}

func dotGlyph(radius float64, tone string) []Stroke {
	return []Stroke{{disc(radius), Pen{Fill: tone, Stroke: "surface", Width: min(radius/3, 1.5)}}}
}

func segment(from, to []float64) Outline { return Outline{Corners: [][]float64{from, to}} }
