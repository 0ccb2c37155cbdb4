package json

import (
	"bytes"
	"slices"
	"strings"

	"github.com/sketchproof/sketchproof/internal/format/number"
	"github.com/sketchproof/sketchproof/internal/format/table"
)

// GeoJSON is read as JSON whose records are features. Each position of a
// feature is a row, and the first three columns are its coordinates.

func init() { table.Register(table.Format{Name: "geojson", Detect: isGeoJSON, Open: openGeoJSON}) }

var geometries = []string{"Point", "MultiPoint", "LineString", "MultiLineString", "Polygon", "MultiPolygon"}

// isGeoJSON looks into the first record, whose keys may come in any order. The
// name of the format sorts before "json", so it is asked first.
func isGeoJSON(head []byte, _ string) bool {
	types, members := map[string]bool{}, map[string]bool{}
	w := walker{text: head, visit: func(path, value []byte) *table.Problem {
		member, _, _ := strings.Cut(strings.TrimPrefix(string(path), "features.1."), ".")
		if members[member] = true; member == "type" {
			types[string(value)] = true
		}
		return nil
	}}
	if w.peek() == '[' {
		w.at++
	}
	if w.peek() == '{' {
		_ = w.record() // the head may end within it
	}
	return types["FeatureCollection"] || types["GeometryCollection"] || types["Feature"] && members["geometry"] ||
		members["coordinates"] && slices.ContainsFunc(geometries, func(kind string) bool { return types[kind] })
}

func openGeoJSON(in *table.Input, s *table.Settings) (*table.Contents, error) {
	// Columns named by their keys in the file are plain JSON.
	byKey := slices.ContainsFunc(s.Columns, func(want string) bool {
		return strings.HasPrefix(want, "geometry") || strings.HasPrefix(want, "coordinates")
	})
	return openRecords(in, s, !byKey)
}

// enterCollection moves to the array of features, if the text is a collection, and names the coordinates.
func (m *jsonSample) enterCollection() {
	axes, projected := []string{"longitude", "latitude", "altitude"}, false
	w := walker{text: m.text, at: m.at, visit: func(path, value []byte) *table.Problem {
		// Files older than RFC 7946 may name another system of coordinates.
		if string(path) == "crs.properties.name" {
			projected = !slices.ContainsFunc([]string{"CRS84", ":4326", ":4979", ":4269", ":4258"}, func(code string) bool { return bytes.Contains(value, []byte(code)) })
		}
		return nil
	}}
	for separator := byte('{'); w.peek() == separator; separator = ',' {
		w.at, w.path = w.at+1, w.path[:0]
		if w.key() != nil {
			break
		}
		if key := string(w.path); (key == "features" || key == "geometries") && w.peek() == '[' {
			m.at, m.inArray, m.wrapped = w.at, true, true
			break
		}
		if w.value(1) != nil {
			break
		}
	}
	if projected {
		axes = []string{"x", "y", "z"}
	}
	for _, axis := range axes {
		delete(m.index, m.paths[m.addColumn(axis)]) // no key leads to them
	}
}

// leaveCollection reads the members that follow the features.
func leaveCollection(w walker) *table.Problem {
	w.visit = func(_, _ []byte) *table.Problem { return nil }
	for w.peek() == ',' {
		w.at, w.path = w.at+1, w.path[:0]
		if fault := w.key(); fault != nil {
			return fault
		}
		if fault := w.value(1); fault != nil {
			return fault
		}
	}
	if w.peek() != '}' {
		return w.expected("the closing }")
	}
	if w.at++; !w.atEnd() {
		return w.expected("nothing after the collection")
	}
	return nil
}

// feature gathers the geometry of one record.
type feature struct {
	kind      []byte
	positions [][3][]byte
	nested    bool // deeper than a list of positions
}

// read walks a record, and passes what is not its geometry to other. A feature
// without a place has one position, which is missing.
func (f *feature) read(w *walker, other func(path, value []byte) *table.Problem) *table.Problem {
	*f = feature{positions: f.positions[:0]}
	w.visit = func(path, value []byte) *table.Problem {
		key := bytes.TrimPrefix(path, []byte("geometry."))
		place, isCoordinate := bytes.CutPrefix(key, []byte("coordinates."))
		switch {
		case string(key) == "type" && string(value) != "Feature":
			f.kind = value
		case isCoordinate:
			f.add(place, value)
		case table.StartsWith(path, "properties.") || string(path) == "id":
			return other(path, value)
		}
		return nil
	}
	switch fault := w.record(); {
	case fault != nil:
		return fault
	case f.kind != nil && string(f.kind) != "Point" && string(f.kind) != "MultiPoint":
		return table.Problemf("this GeoJSON holds a %s, and only Point and MultiPoint are read; export its vertices or centroids as points", table.Quote(f.kind))
	case f.nested || f.kind == nil && len(f.positions) > 0 || slices.ContainsFunc(f.positions, func(p [3][]byte) bool { return p[1] == nil }):
		return table.Problemf("invalid GeoJSON: a geometry needs a type, and a point two or three coordinates")
	case len(f.positions) == 0:
		f.positions = append(f.positions, [3][]byte{})
	}
	return nil
}

// add takes a coordinate, whose place is "2" in a Point and "17.2" in a MultiPoint.
func (f *feature) add(place, value []byte) {
	f.nested = f.nested || bytes.Count(place, []byte(".")) > 1
	switch axis := place[bytes.LastIndexByte(place, '.')+1:]; {
	case len(axis) != 1 || axis[0] < '1' || axis[0] > '3':
	case axis[0] == '1':
		f.positions = append(f.positions, [3][]byte{value})
	case len(f.positions) == 0:
		f.nested = true
	default:
		f.positions[len(f.positions)-1][axis[0]-'1'] = value
	}
}

func (m *jsonSample) countFeature() *table.Problem {
	var f feature
	fault := f.read(&m.walker, m.count)
	for i, position := range f.positions {
		m.flat = m.flat || position[1] != nil && position[2] == nil
		for axis, value := range position {
			if i == 0 && m.records < table.PreviewRows {
				m.preview[m.records][axis] = m.DecodeText(value)
			}
			if axis == 2 && value != nil {
				m.counts[axis].Add(value, number.Finite)
			}
		}
	}
	return fault
}

// chooseCoordinates leaves out the properties, and the altitude unless every position has one.
func (m *jsonSample) chooseCoordinates(fields []table.Field) {
	for i := range fields {
		switch hasAltitude := m.counts[2].Numbers > 0; {
		case i < 2 || i == 2 && hasAltitude && !m.flat:
			fields[i].Kind = table.NumberField
		case i == 2 && !hasAltitude:
			fields[i].Kind = table.AbsentField
		case fields[i].Kind != table.TextField:
			fields[i].Kind = table.ExtraField
		}
	}
}

// readFeature delivers a row for each position.
func (p *recordParser) readFeature() (fault *table.Problem, err error) {
	p.startRow(p.properties)
	if fault := p.feature.read(&p.walker, p.visit); fault != nil {
		return fault, nil
	}
	for _, position := range p.feature.positions {
		row := p.out.Space()
		copy(row, p.properties)
		for axis, value := range position {
			if side := slices.Index(p.out.Sides, axis); side >= 0 {
				p.out.SetSide(side, value, '.')
			}
			if slot := p.out.Slots[axis]; slot >= 0 {
				if row[slot], fault = p.out.Value(axis, value, '.'); fault != nil {
					return fault, nil
				}
			} else if value != nil && p.out.Fields[axis].Kind == table.AbsentField && len(p.Columns) == 0 {
				return table.Ambiguousf("this position has an altitude, and the first ones have none; say which `columns` to read"), nil
			}
		}
		if fault, err := p.keep(); fault != nil || err != nil {
			return fault, err
		}
	}
	return nil, nil
}
