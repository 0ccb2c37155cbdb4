package claim

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/shape"
)

// The names under which other libraries, and their users, keep the same things.
var (
	centerKeys  = []string{"center", "centers", "centre", "centres", "cluster_centers_", "cluster_centers", "centroid", "centroids"}
	squaredKeys = []string{"squared_radius", "radius_squared", "r2"}
)

type object = map[string]any

// Parse reads the shapes of a problem from JSON, and validates them.
func Parse(text []byte, problem Problem, metric shape.Metric, dim int) (Claim, error) {
	if problem.HasSlabs() {
		return ParseSlabs(text, dim)
	}
	return ParseBalls(text, metric, dim)
}

// ParseBalls reads centres and a radius from JSON, and validates them.
func ParseBalls(text []byte, metric shape.Metric, dim int) (Claim, error) {
	const example = `write it as {"centers": [[x, y], …], "radius": r}, or give the centres alone`
	c := Claim{Metric: metric, Open: true}
	root, err := c.decode(text)
	if err != nil {
		return Claim{}, err
	}
	if fields, ok := root.(object); ok && fields["coordinates"] == nil {
		key, err := oneOf(fields, centerKeys)
		if err == nil && key == "" {
			err = errors.New("the claim has no centre")
		}
		if err == nil {
			err = c.parseRadius(fields, key)
		}
		if err != nil {
			return Claim{}, fmt.Errorf("%w: %s", err, example)
		}
		root = fields[key]
	}
	if geometry, ok := root.(object); ok {
		if metric == shape.Haversine {
			return Claim{}, errors.New("GeoJSON puts the longitude first, and the data the latitude: list each centre as [latitude, longitude]")
		}
		if geometry["type"] != "Point" && geometry["type"] != "MultiPoint" {
			return Claim{}, fmt.Errorf("the claim's geometry is not a Point or a MultiPoint (of a circle, take the centroid): %s", example)
		}
		c.skip(geometry, "type", "coordinates")
		root = geometry["coordinates"]
	}
	if c.Centers = parsePoints(root, dim); c.Centers == nil {
		return Claim{}, fmt.Errorf("the claim's centres are not lists of numbers: %s", example)
	}
	return c, c.Validate(dim)
}

func (c *Claim) parseRadius(fields object, centerKey string) error {
	key, err := oneOf(fields, squaredKeys)
	if _, given := fields["radius"]; given {
		key, err = "radius", nil
	}
	if err != nil {
		return err
	}
	if key == "" {
		return onlyKey(fields, centerKey)
	}
	c.skip(fields, centerKey, key)
	value, ok := fields[key].(float64)
	if !ok || value < 0 {
		return fmt.Errorf("the claim's %q must be one number, and not negative", key)
	}
	if c.Open, c.Radius = false, value; key != "radius" {
		c.Radius = shape.SqrtUp(shape.Exactly(value), shape.Exactly(1))
	}
	return nil
}

// ParseSlabs reads one or more slabs from JSON, and validates them.
func ParseSlabs(text []byte, dim int) (Claim, error) {
	const example = `write a slab as {"normal": [a, b], "low": l, "high": h}, and several as {"slabs": […]}`
	var c Claim
	root, err := c.decode(text)
	if err != nil {
		return Claim{}, err
	}
	if fields, ok := root.(object); ok && fields["slabs"] != nil {
		c.skip(fields, "slabs")
		root = fields["slabs"]
	}
	items, ok := root.([]any)
	if !ok {
		items = []any{root}
	}
	for _, item := range items {
		fields, _ := item.(object)
		slab, open, err := parseSlab(fields)
		if err != nil {
			return Claim{}, fmt.Errorf("%w: %s", err, example)
		}
		c.skip(fields, "normal", "low", "high", "type", "coordinates")
		c.Slabs, c.Open = append(c.Slabs, slab), c.Open || open
	}
	return c, c.Validate(dim)
}

func parseSlab(fields object) (slab shape.Slab, open bool, err error) {
	if fields["type"] == "Polygon" {
		slab, err = slabOfRectangle(fields["coordinates"])
		return slab, false, err
	}
	if slab.Normal = parseNumbers(fields["normal"]); slab.Normal == nil {
		return slab, false, errors.New(`a slab in the claim has no "normal" that is a list of numbers`)
	}
	if fields["low"] == nil && fields["high"] == nil {
		return slab, true, onlyKey(fields, "normal")
	}
	limits := parseNumbers([]any{fields["low"], fields["high"]})
	if limits == nil {
		return slab, false, errors.New(`a slab's "low" and "high" must both be numbers`)
	}
	slab.Low, slab.High = limits[0], limits[1]
	return slab, false, nil
}

// slabOfRectangle returns the slab that runs along the longer side of a GeoJSON
// rectangle, and just holds its corners.
func slabOfRectangle(coordinates any) (shape.Slab, error) {
	var ring [][]float64
	if rings, _ := coordinates.([]any); len(rings) == 1 {
		ring = parsePoints(rings[0], 2)
	}
	if len(ring) != 5 || slices.ContainsFunc(ring, func(p []float64) bool { return len(p) != 2 }) {
		return shape.Slab{}, errors.New("a polygon in the claim is not a rectangle in the plane")
	}
	a, b := ring[0], ring[1]
	if shape.SquaredDistance(a, b).Cmp(shape.SquaredDistance(b, ring[2])) < 0 {
		a = ring[2]
	}
	length := shape.Euclidean.Distance(a, b)
	normal := []float64{(a[1] - b[1]) / length, (b[0] - a[0]) / length}
	if !shape.Finite(normal...) {
		return shape.Slab{}, errors.New("a rectangle in the claim has no direction")
	}
	slab := shape.Slab{Normal: normal, Low: shape.Dot(normal, a).Down(), High: shape.Dot(normal, a).Up()}
	for _, corner := range ring {
		height := shape.Dot(normal, corner)
		slab.Low, slab.High = min(slab.Low, height.Down()), max(slab.High, height.Up())
	}
	if !shape.Finite(slab.Low, slab.High) {
		return shape.Slab{}, errors.New("a rectangle in the claim lies beyond the range of float64")
	}
	return slab, nil
}

// decode returns the claim's JSON value: of a whole earlier result, its answer.
func (c *Claim) decode(text []byte) (any, error) {
	var root any
	if err := json.Unmarshal(bytes.TrimPrefix(text, []byte("\ufeff")), &root); err != nil {
		return nil, fmt.Errorf("the claim is not JSON with finite numbers (from NumPy, write json.dumps(array.tolist())): %w", err)
	}
	fields, _ := root.(object)
	switch {
	case fields["answer"] != nil:
		if fields["verdict"] == nil {
			c.skip(fields, "answer")
		}
		return fields["answer"], nil
	case fields["verdict"] != nil:
		return nil, errors.New("the claim is a result without an answer: only a verified or bounded one can be checked")
	}
	return root, nil
}

// skip records the fields other than those that are read.
func (c *Claim) skip(fields object, read ...string) {
	const most = 32
	for _, key := range slices.Sorted(maps.Keys(fields)) {
		if len(c.Unchecked) < most && !slices.Contains(read, key) && !slices.Contains(c.Unchecked, key) {
			c.Unchecked = append(c.Unchecked, key)
		}
	}
}

// oneOf returns the one of the keys that is present, or "".
func oneOf(fields object, keys []string) (found string, err error) {
	for _, key := range keys {
		if _, present := fields[key]; present {
			if found != "" {
				return "", fmt.Errorf("the claim has both %q and %q", found, key)
			}
			found = key
		}
	}
	return found, nil
}

// onlyKey guards a claim that leaves its size out. A misspelt size would
// otherwise be ignored, and the claim would pass whatever it said.
func onlyKey(fields object, known string) error {
	for _, key := range slices.Sorted(maps.Keys(fields)) {
		if key != known {
			return fmt.Errorf("the claim gives no size, and has the unknown field %q, which would not be checked", key)
		}
	}
	return nil
}

// parsePoints reads a list of points or one point, or returns nil. In one
// dimension, a number is a point.
func parsePoints(value any, dim int) (points [][]float64) {
	if x, ok := value.(float64); ok {
		return [][]float64{{x}}
	}
	if flat := parseNumbers(value); flat != nil {
		if dim == 1 {
			return slices.Collect(slices.Chunk(flat, 1))
		}
		return [][]float64{flat}
	}
	items, _ := value.([]any)
	for _, item := range items {
		point := parseNumbers(item)
		if point == nil {
			return nil
		}
		points = append(points, point)
	}
	return points
}

// parseNumbers returns nil for anything but a non-empty list of numbers.
func parseNumbers(value any) (numbers []float64) {
	items, _ := value.([]any)
	for _, item := range items {
		x, ok := item.(float64)
		if !ok {
			return nil
		}
		numbers = append(numbers, x)
	}
	return numbers
}
