package plot

import (
	"math"
	"slices"

	"github.com/sketchproof/sketchproof/internal/core/shape"
)

const (
	degrees  = 180 / math.Pi
	capSteps = 720
)

// mapLens shows haversine balls on a flat map. The columns are latitude and longitude.
func mapLens(f *figure) lens {
	l := columnsLens(f, 1, 0)
	l.note = "Each ball is a circle on the globe, which this flat map stretches towards the poles."
	world := rect{-180, -90, 180, 90}
	for _, p := range f.singles() {
		world = widen(world, p[1], p[1])
	}
	for _, cell := range f.cells {
		world = widen(world, cell.Hi[1], cell.Lo[1])
	}
	l.outlines = nil
	for _, center := range f.centers {
		outline := capRing(point{math.Remainder(center[1], 360), center[0]}, f.radius/shape.EarthRadius)
		for shift := -360.0; shift <= 360; shift += 360 {
			moved := slices.Clone(outline)
			for i := range moved {
				moved[i].x += shift
			}
			if part := world.cut(moved); len(part) > 0 {
				l.outlines = append(l.outlines, ring(part))
			}
		}
	}
	return l
}

// widen makes room for data whose longitudes run to ±360.
func widen(world rect, west, east float64) rect {
	if west < -180 {
		world.x0 = -360
	}
	if east > 180 {
		world.x1 = 360
	}
	return world
}

// capRing outlines the points within angle (radians) of center, in degrees of longitude and
// latitude. It walks up the east edge and down the west one. On the parallel φ the cap reaches
// Δλ to each side, where hav(angle) = hav(φ−φ₀) + cos φ·cos φ₀·hav(Δλ); around a pole Δλ = π.
func capRing(center point, angle float64) ring {
	hav := func(x float64) float64 { return math.Pow(math.Sin(x/2), 2) }
	angle = min(angle, math.Pi)
	middle := center.y / degrees
	south, north := max(middle-angle, -math.Pi/2), min(middle+angle, math.Pi/2)
	outline := make(ring, 2*(capSteps+1))
	for i := range capSteps + 1 {
		// Steps are shortest at the ends, where the edge runs along the parallels.
		latitude := south + (north-south)*hav(math.Pi*float64(i)/capSteps)
		share := (hav(angle) - hav(latitude-middle)) / (math.Cos(latitude) * math.Cos(middle))
		reach := 2 * math.Asin(math.Sqrt(min(max(share, 0), 1))) * degrees
		outline[i] = point{center.x + reach, latitude * degrees}
		outline[len(outline)-1-i] = point{center.x - reach, latitude * degrees}
	}
	return outline
}
