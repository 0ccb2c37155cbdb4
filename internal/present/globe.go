package present

import (
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/shape"
)

const degrees = 180 / math.Pi

// geographic returns the first columns that are named as a longitude and as a latitude, or −1.
func (f *figure) geographic() (longitude, latitude int) {
	find := func(first shape.Metric) int {
		return slices.IndexFunc(f.Columns, func(name string) bool {
			metric, named, _ := shape.GlobeMetric(name, "")
			return named == 1 && metric == first
		})
	}
	return find(shape.HaversineLongitudeFirst), find(shape.Haversine)
}

// makeMap treats a lens on a longitude and a latitude as a map, unless the values cannot be degrees.
func (f *figure) makeMap(l *lens) {
	var seen box
	seen.add([]float64{0, 0})
	for _, p := range slices.Concat(f.Sample, f.facts.Witnesses, f.extent()) {
		if f.fits(p) {
			seen.add(l.point(p))
		}
	}
	for _, cell := range f.facts.Cells {
		// A cell may reach past the data. Its corner nearest to 0 does not.
		image := l.box(box{cell.Lo, cell.Hi})
		seen.add([]float64{max(image.lo[0], min(0, image.hi[0])), max(image.lo[1], min(0, image.hi[1]))})
	}
	east, north := max(-seen.lo[0], seen.hi[0]), max(-seen.lo[1], seen.hi[1])
	if l.Map = !f.Scaled && east <= 360 && north <= 90; !l.Map {
		return
	}
	l.Axes[0].Limit, l.Axes[1].Limit = 180*math.Ceil(max(east/180, 1)), 90
	if f.answer.Radius != nil && f.Question.Metric != "haversine" && len(f.Columns) == 2 {
		l.note("The radius is in degrees, as if the map were flat.")
	}
}

// addGlobeViews shows haversine balls, which are caps of the sphere.
func (f *figure) addGlobeViews() {
	metric, _, _ := shape.GlobeMetric(f.Columns[0], f.Columns[1])
	flat := f.columnsLens(1-metric.Latitude(), metric.Latitude())
	f.makeMap(&flat)
	globe := flat
	globe.Title, globe.Space, globe.Columns = "Globe", "globe", nil
	globe.Caption = "Drag to turn the globe. Its far side is hidden."
	globe.outlines = func(caps []region) []Outline {
		return mapped(caps, func(c region) Outline {
			return Outline{Center: flat.point(c.Center), Radius: min(180, c.Radius/shape.EarthRadius*degrees)}
		})
	}
	f.addView(GlobeView, rankLast, nil, func([]int) lens { return globe })

	// Longitudes may run to ±360.
	west, east := -180.0, 180.0
	for _, p := range append(f.known(), f.facts.Counterexample) {
		if f.fits(p) && flat.point(p)[0] < -180 {
			west = -360
		} else if f.fits(p) && flat.point(p)[0] > 180 {
			east = 360
		}
	}
	flat.Caption = choose(len(f.regions) > 0, "Each ball is a circle on the globe, which this flat map stretches towards the poles.", "")
	flat.outlines = func(caps []region) (outlines []Outline) {
		for _, c := range globe.outlines(caps) {
			for turn := -360.0; turn <= 360; turn += 360 {
				outlines = append(outlines, capRings(math.Remainder(c.Center[0], 360)+turn, c.Center[1], c.Radius, west, east)...)
			}
		}
		return outlines
	}
	f.addView("Map", rankColumns, nil, func([]int) lens { return flat })
}

// capRings outlines the parts of a cap between two meridians, all in degrees.
// Each goes up the east edge and down the west one. On the parallel φ the cap reaches Δλ to each
// side, where hav(angle) = hav(φ−φ₀) + cos φ·cos φ₀·hav(Δλ); around a pole Δλ = 180.
func capRings(longitude, latitude, angle, west, east float64) (rings []Outline) {
	const steps = 240
	hav := func(x float64) float64 { return math.Pow(math.Sin(x/degrees/2), 2) }
	south, north := max(latitude-angle, -90), min(latitude+angle, 90)
	var eastern, western [][]float64
	for i := range steps + 1 {
		// Steps are shortest at the ends, where the edge runs along the parallels.
		y := south + (north-south)*hav(180*float64(i)/steps)
		share := (hav(angle) - hav(y-latitude)) / (math.Cos(y/degrees) * math.Cos(latitude/degrees))
		reach := 2 * math.Asin(math.Sqrt(min(max(share, 0), 1))) * degrees
		from, to := max(west, min(longitude-reach, east)), max(west, min(longitude+reach, east))
		eastern, western = append(eastern, []float64{to, y}), append(western, []float64{from, y})
		if beyond := longitude+reach < west || longitude-reach > east; beyond || i == steps {
			if slices.Reverse(western); len(eastern) > 2 {
				rings = append(rings, Outline{Corners: slices.Concat(eastern, western)})
			}
			eastern, western = [][]float64{{to, y}}, [][]float64{{from, y}}
		}
	}
	return rings
}
