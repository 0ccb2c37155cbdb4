package format

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/format/table"
)

const tetrahedron = "v 0 0 0\nv 0.1 0 0\nv 0 0.1 0\nv 0 0 0.1\nf 1 2 3\nf 1 2 4\nf 1 3 4\nf 2 3 4\n"

func TestOBJ(t *testing.T) {
	want := [][]float64{{0, 0, 0}, {0.1, 0, 0}, {0, 0.1, 0}, {0, 0, 0.1}}
	expectRows(t, tetrahedron, table.Options{}, want)
	expectRows(t, "# made by hand\r\nmtllib a.mtl\r\no A\r\nv 0 0 0 1 0.5 0\r\nvn 0 0 1\r\nvt 1 1\r\n v\t0.1  0 0 # east\r\n"+
		"f 1/1/1 2/1/1 \\\r\n 3/1/1\r\ng B\r\nv 0 0.1 0 1.0\r\nv 0 0 1e-1", table.Options{}, want)
	expectRows(t, tetrahedron, columns("z"), [][]float64{{0}, {0}, {0}, {0.1}})
	expectRows(t, "v x y z\na 1 2 3\n", table.Options{}, [][]float64{{1, 2, 3}})
	expectRefusal(t, tetrahedron+"v 1 2", table.Options{}, "line 9: a vertex")
	expectRefusal(t, tetrahedron+"v 1 b 2\n", table.Options{}, `line 9, column 2 ("y")`)
	expectRefusal(t, "v 1,500 0 0\n", table.Options{}, "`decimal=comma`")
}

func feature(geometry string) string {
	return `{"type":"Feature","id":4,"bbox":[0,0,9,9],"properties":{"n":2,"type":"Polygon"},"geometry":` + geometry + "}"
}

func collection(features ...string) string {
	return `{"type":"FeatureCollection","bbox":[0,0,9,9],"features":[` + strings.Join(features, ",\n") + `],"count":{"all":3}}`
}

var (
	onePoint  = `{"type":"Point","coordinates":[1.5,-2]}`
	twoPoints = `{"coordinates":[[1234.25,4],[5,6.5]],"type":"MultiPoint"}`
	geoForms  = map[string]string{
		"collection":  collection(feature(onePoint), feature("null"), feature(twoPoints)),
		"sorted keys": `{"features":[{"geometry":` + onePoint + `,"type":"Feature"},` + feature(twoPoints) + `],"type":"FeatureCollection"}`,
		"lines":       feature(onePoint) + "\n" + feature(twoPoints) + "\n",
		"sequence":    "\x1e" + feature(onePoint) + "\n\x1e" + feature(twoPoints) + "\n",
		"array":       "[" + feature(onePoint) + "," + feature(twoPoints) + "]",
		"geometries":  `{"type":"GeometryCollection","geometries":[` + onePoint + "," + twoPoints + "]}",
		"bare":        `{"type":"MultiPoint","coordinates":[[1.5,-2,30],[1234.25,4],[5,6.5]]}`,
	}
)

func TestGeoJSON(t *testing.T) {
	for name, data := range geoForms {
		t.Run(name, func(t *testing.T) {
			if got := expectRows(t, data, table.Options{}, cleanRows).schema; !slices.Equal(got.Selection, []string{"longitude", "latitude"}) {
				t.Errorf("columns %q", got.Selection)
			}
			expectRows(t, data, columns("latitude"), [][]float64{{-2}, {4}, {6.5}})
		})
	}
	expectRows(t, geoForms["lines"], table.Options{Weight: "properties.n"}, [][]float64{{1.5, -2, 2}, {1234.25, 4, 2}, {5, 6.5, 2}})
	expectRows(t, feature(onePoint)+feature(onePoint), columns("geometry.coordinates"), [][]float64{{1.5, -2}, {1.5, -2}})
	expectRows(t, `[{"type":"Feature","votes":3}]`, table.Options{}, [][]float64{{3}})
	high := feature(`{"type":"Point","coordinates":[1,2,3]}`)
	expectRows(t, high, table.Options{}, [][]float64{{1, 2, 3}})
	projected := `{"crs":{"type":"name","properties":{"name":"urn:ogc:def:crs:EPSG::3857"}},` + geoForms["collection"][1:]
	expectRows(t, projected, columns("x", "y"), cleanRows)

	many := slices.Repeat([]string{feature(onePoint)}, 3000)
	expectRows(t, collection(many...), table.Options{}, slices.Repeat(cleanRows[:1], len(many)))
	for want, data := range map[string]string{
		`line 2: this GeoJSON holds a "Polygon"`: collection(feature(onePoint), feature(`{"type":"Polygon","coordinates":[[[0,0],[1,0],[0,1],[0,0]]]}`)),
		`"LineString"`:                           `{"type":"LineString","coordinates":[[0,0],[1,0]]}`,
		"two or three coordinates":               feature(`{"type":"Point","coordinates":[1]}`),
		"truncated":                              strings.TrimSuffix(collection(many...), "}"),
		"nothing after":                          geoForms["collection"] + geoForms["collection"],
		"no rows":                                collection(),
		"line 3001: this position has an alt":    collection(append(many, high)...),
	} {
		expectRefusal(t, data, table.Options{}, want)
	}
}

var foreignTexts = map[string]string{
	"PCD":    "# .PCD v0.7\nVERSION 0.7\nFIELDS x y z\nPOINTS 1\nDATA ascii\n1.5 2 3\n",
	"PCD ":   "VERSION .7\r\nFIELDS x y\r\nDATA binary\r\n\x00\x01\x02\x03\x00\x00\x00\x00",
	"OFF":    "OFF\n# a triangle\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n",
	"OFF ":   "COFF3 0 0\n0 0 0\n1 0 0\n0 1 0\n",
	"LIBSVM": "1 1:1.5 2:2\n0 1:3 2:4.25\n1 1:5 2:7\n", "SVMlight": "+1 qid:3 7:1 # a\n-1\n1,2 9:1",
	"STL":  "solid a\n facet normal 0 0 1\n  outer loop\n   vertex 0 0 0\n",
	"ARFF": "% iris\n@RELATION iris\n@ATTRIBUTE x NUMERIC\n@DATA\n1,2\n",
	"XML":  "\ufeff\n<rows>\n<r> 1 2 </r>\n</rows>\n", "KML": "\ufeff<?xml version=\"1.0\"?>\n<kml>\n1,2,0\n</kml>",
	"GPX": "<gpx><wpt lat=\"1\" lon=\"2\"/></gpx>", "HTML": " <HTML>\n1,2\n",
	"VTK":    "# vtk DataFile Version 3.0\nt\nASCII\nDATASET POLYDATA\nPOINTS 1 float\n0 0 0\n",
	"TSPLIB": "NAME : a\nNODE_COORD_SECTION\n1 5 6\n2 7 8\n", "WKT": "POINT (1 2 3)\nPOINT (4 5 6)\n",
	"PDB": "ATOM      1  N   MET A   1  1.0 2.0 3.0\nATOM      2  C   MET A   1  1.0 2.0 3.0\n",
}

func TestOtherFormatsAreNamedAndNotReadAsCSV(t *testing.T) {
	for name, data := range foreignTexts {
		expectRefusal(t, data, table.Options{}, name, "not read")
		expectRefusal(t, gzipped(data), columns("1"), name)
	}
	expectRows(t, foreignTexts["PCD"], flags("skip-lines", "5"), [][]float64{{1.5, 2, 3}})
	for _, data := range []string{
		"off\n1\n", "solid,x\n1,2\n", "<TICKER>,<CLOSE>\nA,5\n", "5 12:30\n6 12:45\n", "version x\n1 2\n", "name,x\na,1\n", "title x\na 1\n", "c x\n1 2\n",
	} {
		if _, err := readAll(strings.NewReader(data), table.Options{}, 1); err != nil {
			t.Errorf("%q: %v", data, err)
		}
	}
}

func FuzzOBJ(f *testing.F) { fuzzTable(f, tetrahedron, "o a\nv 1 2 3 4 # b\r\nvn 0 0 1\nv 4 5 nan") }

func FuzzGeoJSON(f *testing.F) { fuzzTable(f, slices.Sorted(maps.Values(geoForms))...) }

func FuzzForeignText(f *testing.F) { fuzzTable(f, slices.Sorted(maps.Values(foreignTexts))...) }
