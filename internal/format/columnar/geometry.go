package columnar

import (
	"cmp"
	"encoding/binary"
	"encoding/json"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/format/table"
)

// A Shape describes a column of geometries.
type Shape struct {
	Column     string
	Encoding   string // "wkb", "point", or the name of another geometry
	Geographic bool   // x is a longitude and y a latitude
}

var geographicName = regexp.MustCompile(`(?i)^(ogc:crs(84|83|27)|(epsg|srid):(4326|4979|4269|4258|4283)$|geogcrs\[|geogcs\[)`)

// IsGeographic takes a coordinate reference system: PROJJSON, or a name or WKT, perhaps quoted.
func IsGeographic(crs string) bool {
	type system struct {
		Type       string
		Source     *system `json:"source_crs"`
		Components []*system
	}
	if inner := ""; json.Unmarshal([]byte(crs), &inner) == nil {
		crs = inner
	}
	var s *system
	if len(crs) > 1<<20 || json.Unmarshal([]byte(crs), &s) != nil {
		return geographicName.MatchString(crs)
	}
	for s != nil && s.Type != "GeographicCRS" {
		s = append(s.Components, s.Source)[0]
	}
	return s != nil
}

// primaryShape prefers GeoParquet's metadata to the first column with a geometry's type.
func (f *file) primaryShape() *Shape {
	var geo struct {
		Primary string `json:"primary_column"`
		Columns map[string]struct {
			Encoding string
			CRS      json.RawMessage
		}
	}
	if json.Unmarshal([]byte(f.Metadata("geo")), &geo) == nil {
		if column, ok := geo.Columns[geo.Primary]; ok { // no CRS means CRS84, and null an unknown one
			return &Shape{geo.Primary, strings.ToLower(column.Encoding), column.CRS == nil || IsGeographic(string(column.CRS))}
		}
	}
	if i := slices.IndexFunc(f.Leaves, func(l Leaf) bool { return l.Shape != nil }); i >= 0 {
		return f.Leaves[i].Shape
	}
	return nil
}

// points makes a geometry's coordinates the default columns. They come after the
// stored ones, which keep their names and numbers.
func (f *file) points(stored []*source) []*source {
	shape := f.primaryShape()
	if shape == nil {
		return nil
	}
	src := &source{field: table.Field{Kind: table.NumberField}, width: 2, readRow: readCoordinates}
	for i, leaf := range f.Leaves {
		if part, ok := strings.CutPrefix(leaf.Name, shape.Column); ok && slices.Contains([]string{"", ".x", ".y", ".z"}, part) {
			src.leaves = append(src.leaves, i)
		}
	}
	all := func(t Type, lists int) bool {
		return !slices.ContainsFunc(src.leaves, func(i int) bool { return f.Leaves[i].Type != t || f.Leaves[i].Lists > lists })
	}
	switch {
	case src.leaves == nil: // a copy without the column kept the metadata
		return nil
	case shape.Encoding == "wkb" && all(Bytes, 0):
		src.readRow = readWKB
	case shape.Encoding != "point" || !all(Number, 1):
		src.leaves, src.readRow = nil, func(r *reader, _ []float64) (int, error) { return 0, errNoPoint(r, table.Quote(shape.Encoding)) }
	}
	names := f.axisNames(shape)
	src.names = func(item int) string { return names[item] }
	for _, other := range stored {
		if other.field.Kind == table.NumberField {
			other.field.Kind = table.ExtraField
		}
		if name := other.names(0); name == shape.Column && other.readRow == nil {
			other.field = table.Field{Kind: table.AbsentField, Example: "the geometry of " + names[0] + " and " + names[1]}
		} else if other.field.Kind == table.ExtraField && (name == shape.Column || strings.HasPrefix(name, shape.Column+".")) {
			other.field.Kind = table.AbsentField // nothing of it is left out
		}
	}
	return []*source{src}
}

// axisNames avoids the names of stored columns.
func (f *file) axisNames(shape *Shape) []string {
	names := []string{"x", "y", "z"}
	if shape.Geographic {
		names = []string{"longitude", "latitude", "z"}
	}
	if slices.ContainsFunc(f.Leaves, func(l Leaf) bool { return slices.Contains(names, strings.ToLower(l.Name)) }) {
		for i := range names {
			names[i] = "point." + names[i]
		}
	}
	return names
}

func errNoPoint(r *reader, kind string) error {
	return r.fault(0, table.Problemf("the geometry is %s, not a point; save its centroid or its vertices, or choose other `columns`", kind))
}

// readCoordinates reads a point that is stored as one list, or as a column for each axis.
func readCoordinates(r *reader, out []float64) (items int, err error) {
	for i := range r.streams {
		s := &r.streams[i]
		n, err := s.eachItem(func(item, value int) error { return r.copyValue(out, items+item, s, value) })
		if items += n; err != nil {
			return 0, err
		}
	}
	return min(items, 3), nil // a fourth is a measure
}

var geometryKinds = map[uint32]string{2: "a line", 3: "a polygon", 4: "a multipoint", 5: "a multiline", 6: "a multipolygon", 7: "a collection"}

func readWKB(r *reader, out []float64) (items int, err error) {
	s := &r.streams[0]
	_, err = s.eachItem(func(_, value int) (err error) {
		if value >= 0 {
			items, err = r.parseWKB(s.page.Bytes(value), out)
		}
		return err
	})
	return items, err
}

// parseWKB reads a point in well-known binary: a byte order, a type, then the coordinates.
// ISO adds 1000 to the type for z and 2000 for a measure; PostGIS sets its top bits.
func (r *reader) parseWKB(data []byte, out []float64) (items int, err error) {
	if len(data) < 5 || data[0] > 1 {
		return 0, errNoPoint(r, "damaged")
	}
	order := [...]binary.ByteOrder{binary.BigEndian, binary.LittleEndian}[data[0]]
	code := order.Uint32(data[1:])
	flags, kind, extra := code>>29, code<<3>>3%1000, code<<3>>3/1000
	z, measure, srid := int(extra&1|flags>>2), int((extra>>1|flags>>1)&1), int(flags&1)
	if kind != 1 || extra > 3 || len(data) != 5+4*srid+8*(2+z+measure) {
		return 0, errNoPoint(r, cmp.Or(geometryKinds[kind], "damaged"))
	}
	data = data[5+4*srid:]
	for item := range 2 + z {
		r.set(out, item, math.Float64frombits(order.Uint64(data[8*item:])))
	}
	if math.IsNaN(math.Float64frombits(order.Uint64(data))) { // an empty point
		return 0, nil
	}
	return 2 + z, nil
}
