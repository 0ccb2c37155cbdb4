package claim

import (
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/shape"
)

func TestBallsAsOtherLibrariesWriteThem(t *testing.T) {
	one, two := [][]float64{{1, 2}}, [][]float64{{1, 2}, {3, 4}}
	for text, want := range map[string]Claim{
		`{"center": [1, 2], "radius": 3}`:                                       {Centers: one, Radius: 3},
		"\ufeff" + `{"centre": [[1, 2]], "radius": 0}`:                          {Centers: one},
		`{"center": [1, 2], "squared_radius": 9}`:                               {Centers: one, Radius: 3},
		`{"center": [1, 2], "r2": 2}`:                                           {Centers: one, Radius: math.Sqrt2},
		`{"center": [1, 2], "radius": 3, "radius_squared": 9.1, "support": []}`: {Centers: one, Radius: 3, Unchecked: []string{"radius_squared", "support"}},
		`{"center": {"type": "Point", "coordinates": [1, 2]}, "radius": 3}`:     {Centers: one, Radius: 3},
		`{"verdict": "verified", "answer": {"center": [1, 2], "radius": 3}}`:    {Centers: one, Radius: 3},
		`[1, 2]`:                                 {Centers: one, Open: true},
		`[[1, 2], [3, 4]]`:                       {Centers: two, Open: true},
		`{"cluster_centers_": [[1, 2], [3, 4]]}`: {Centers: two, Open: true},
		`{"type": "MultiPoint", "coordinates": [[1, 2], [3, 4]]}`: {Centers: two, Open: true},
	} {
		if got, err := ParseBalls([]byte(text), shape.Euclidean, 2); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", text, got, err)
		}
	}
	if got, err := ParseBalls([]byte(`[1, 5, 9]`), shape.Euclidean, 1); err != nil || len(got.Centers) != 3 {
		t.Errorf("numbers on a line: got %+v, %v", got, err)
	}
}

func TestSlabsAsOtherLibrariesWriteThem(t *testing.T) {
	const text = `{"normal": [0, 1], "low": 1, "high": 3}`
	slab := shape.Slab{Normal: []float64{0, 1}, Low: 1, High: 3}
	for text, want := range map[string]Claim{
		text:                                     {Slabs: []shape.Slab{slab}},
		`{"slabs": [` + text + `,` + text + `]}`: {Slabs: []shape.Slab{slab, slab}},
		`{"normal": [0, 1]}`:                     {Slabs: []shape.Slab{{Normal: slab.Normal}}, Open: true},
		`{"type": "Polygon", "coordinates": [[[0, 1], [9, 1], [9, 3], [0, 3], [0, 1]]]}`:   {Slabs: []shape.Slab{slab}},
		`[{"type": "Polygon", "coordinates": [[[9, 1], [9, 3], [0, 3], [0, 1], [9, 1]]]}]`: {Slabs: []shape.Slab{slab}},
	} {
		if got, err := ParseSlabs([]byte(text), 2); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", text, got, err)
		}
	}
}

func TestBadClaimsNameTheirFault(t *testing.T) {
	balls := func(metric shape.Metric) func([]byte) (Claim, error) {
		return func(text []byte) (Claim, error) { return ParseBalls(text, metric, 2) }
	}
	flat, globe := balls(shape.Euclidean), balls(shape.Haversine)
	slabs := func(text []byte) (Claim, error) { return ParseSlabs(text, 2) }
	for _, c := range []struct {
		parse      func([]byte) (Claim, error)
		text, want string
	}{
		{flat, `{"center": [NaN, 1]}`, "not JSON"},
		{flat, `[1e999, 1]`, "finite"},
		{flat, `null`, "not lists of numbers"},
		{flat, `[[1, 2], 9]`, "not lists of numbers"},
		{flat, `{"center": [1, null], "radius": 1}`, "not lists of numbers"},
		{flat, `{"radius": 1}`, "no centre"},
		{flat, `{"center": [1, 2], "centers": [[3, 4]], "radius": 1}`, "both"},
		{flat, `{"center": [1, 2], "raduis": 1}`, `unknown field "raduis"`},
		{flat, `{"center": [1, 2], "radius": null}`, "one number"},
		{flat, `{"center": [1, 2], "r2": -1}`, "negative"},
		{flat, `[[1, 2], [1, 2, 3]]`, "dimension 3"},
		{flat, `[` + strings.Repeat(`[1, 2],`, MaxShapes) + `[1, 2]]`, "1 to 1024"},
		{flat, `{"type": "Polygon", "coordinates": []}`, "centroid"},
		{flat, `{"verdict": "rejected"}`, "without an answer"},
		{globe, `[200, 10]`, "latitude"},
		{globe, `{"type": "Point", "coordinates": [1, 2]}`, "longitude first"},
		{slabs, `[]`, "1 to 1024"},
		{slabs, `{"center": [1, 2]}`, `no "normal"`},
		{slabs, `{"normal": [0, 0], "low": 0, "high": 1}`, "zero"},
		{slabs, `{"normal": [1], "low": 0, "high": 1}`, "dimension 1"},
		{slabs, `{"normal": [1, 0], "low": 2, "high": 1}`, "above its high"},
		{slabs, `{"normal": [1, 0], "low": 2}`, "both be numbers"},
		{slabs, `{"normal": [1, 0], "lo": 0, "hi": 1}`, "unknown field"},
		{slabs, `{"normal": [1e-300, 0], "low": 0, "high": 1e300}`, "largest float64"},
		{slabs, `[{"normal": [1, 0]}, {"normal": [0, 1]}]`, "each needs"},
		{slabs, `{"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [0, 1], [0, 0]]]}`, "not a rectangle"},
		{slabs, `{"type": "Polygon", "coordinates": [[[0, 0], [0, 0], [0, 0], [0, 0], [0, 0]]]}`, "no direction"},
	} {
		if _, err := c.parse([]byte(c.text)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.60s: got %v, want %q", c.text, err, c.want)
		}
	}
}
