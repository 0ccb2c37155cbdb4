package shape

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Metric is a distance that obeys the triangle inequality.
type Metric int

// The metrics, numbered as on the wire.
const (
	Euclidean Metric = iota
	Manhattan
	Chebyshev
	// Haversine is the great-circle distance in km between points given as
	// latitude, longitude in degrees, on a sphere of radius [EarthRadius].
	Haversine
	// HaversineLongitudeFirst is the same for longitude, latitude.
	HaversineLongitudeFirst
	LastMetric = HaversineLongitudeFirst
)

var metricNames = []string{"euclidean", "manhattan", "chebyshev", "haversine"}

// ParseMetric returns the metric of that name. The empty name is Euclidean.
func ParseMetric(name string) (Metric, error) {
	if name == "" {
		return Euclidean, nil
	}
	if i := slices.Index(metricNames, name); i >= 0 {
		return Metric(i), nil
	}
	return 0, fmt.Errorf("there is no metric %q: choose from %s", name, strings.Join(metricNames, ", "))
}

func (m Metric) String() string { return metricNames[min(m, Haversine)] }

// OnGlobe reports whether the metric is a haversine.
func (m Metric) OnGlobe() bool { return m >= Haversine }

// Latitude returns the column that holds it, on the globe.
func (m Metric) Latitude() int { return int(m - Haversine) }

// place returns latitude, longitude.
func (m Metric) place(point []float64) place {
	return place{point[m.Latitude()], point[1-m.Latitude()]}
}

// Admits reports whether the metric is defined at a finite point. Other methods
// take only such points.
func (m Metric) Admits(point []float64) bool {
	return !m.OnGlobe() || len(point) == 2 && math.Abs(point[m.Latitude()]) <= 90
}

// Ball returns the points within the finite radius of center.
func (m Metric) Ball(center []float64, radius float64) Region {
	switch m {
	case Manhattan:
		return ManhattanBall{center, radius}
	case Chebyshev:
		// A float64 is at most c + r just when it is at most c + r rounded down.
		box := Box{Lo: make([]float64, len(center)), Hi: make([]float64, len(center))}
		for j, c := range center {
			box.Lo[j], box.Hi[j] = Difference(c, radius).Up(), Difference(c, -radius).Down()
		}
		return box
	case Haversine, HaversineLongitudeFirst:
		return sphericalCap{m, m.place(center)[0], m.place(center)[1], radius}
	default:
		return Ball{center, radius}
	}
}

// Balls returns the points within the finite radius of any of the centres.
func (m Metric) Balls(centers [][]float64, radius float64) Union {
	union := make(Union, len(centers))
	for i, center := range centers {
		union[i] = m.Ball(center, radius)
	}
	return union
}

// Distance estimates the distance from a to b; [Metric.Margin] bounds its error.
// It is +Inf if that overflows.
func (m Metric) Distance(a, b []float64) float64 {
	var total float64
	b = b[:len(a)]
	switch m {
	case Manhattan:
		for j, x := range a {
			total += math.Abs(x - b[j])
		}
	case Chebyshev:
		for j, x := range a {
			if gap := math.Abs(x - b[j]); gap > total {
				total = gap
			}
		}
	case Haversine, HaversineLongitudeFirst:
		total = greatCircle(m.place(a), m.place(b))
	default:
		total = scaledDistance(a, b, 1)
		if scale := ScaleFor(total); scale != 1 {
			total = scaledDistance(a, b, scale) / scale
		}
	}
	return total
}

func scaledDistance(a, b []float64, scale float64) float64 {
	var squared float64
	for j, x := range a {
		gap := (x - b[j]) * scale
		squared += gap * gap
	}
	return math.Sqrt(squared)
}

// Margin bounds the error of an estimate from [Metric.Distance].
func (m Metric) Margin(distance float64, dimension int) float64 {
	if m.OnGlobe() {
		return distance*sphereError + sphereUnderflow
	}
	return distance*SumError(dimension) + underflowMargin
}

// Bracket returns lo ≤ distance ≤ hi: the neighbouring floats, or for Haversine
// the estimate and its margin. Only hi may be infinite.
func (m Metric) Bracket(a, b []float64) (lo, hi float64) {
	var total Exact
	switch m {
	case Manhattan:
		for j := range a {
			if a[j] != b[j] {
				total = total.Add(Difference(a[j], b[j]).Abs())
			}
		}
	case Chebyshev:
		for j := range a {
			if a[j] != b[j] {
				total = total.Max(Difference(a[j], b[j]).Abs())
			}
		}
	case Haversine, HaversineLongitudeFirst:
		if samePlace(m.place(a), m.place(b)) {
			return 0, 0
		}
		distance := greatCircle(m.place(a), m.place(b))
		margin := m.Margin(distance, 2)
		return max(distance-margin, 0), distance + margin
	default:
		squared, one := SquaredDistance(a, b), Exactly(1)
		return SqrtDown(squared, one), SqrtUp(squared, one)
	}
	return total.Down(), total.Up()
}

// Reach returns the least radius at which one of the centres is proven to hold
// the point. It may be +Inf.
func (m Metric) Reach(centers [][]float64, point []float64) float64 {
	radius := math.Inf(1)
	for _, center := range centers {
		if !m.Exceeds(point, center, radius) {
			_, hi := m.Bracket(point, center)
			radius = min(radius, hi)
		}
	}
	return radius
}

// Exceeds reports whether the estimate alone shows that a and b are more than limit apart.
func (m Metric) Exceeds(a, b []float64, limit float64) bool {
	estimate := m.Distance(a, b)
	return estimate-m.Margin(estimate, len(a)) > limit
}

// Slack is the share by which a prover widens a bracket so that any platform
// confirms it. Only Haversine is inexact, and its last bits depend on whether
// the compiler fuses multiplications and additions.
func (m Metric) Slack() float64 {
	if m.OnGlobe() {
		return 4 * sphereError
	}
	return 0
}

// ManhattanBall is the points with Σ|xⱼ − Centerⱼ| ≤ Radius. Both are finite.
type ManhattanBall struct {
	Center []float64
	Radius float64
}

// Judge implements [Region]. It is never conservative.
func (b ManhattanBall) Judge(lo, hi []float64) Side {
	beyond := b.Radius + b.Radius*SumError(len(b.Center)) // if negative, the first column is past it
	var nearest, farthest float64
	for j, c := range b.Center {
		near, far := reach(lo[j], hi[j], c)
		if nearest, farthest = nearest+near, farthest+far; nearest > beyond {
			return Outside
		}
	}
	if side, decided := filter(nearest, farthest, b.Radius, len(b.Center)); decided {
		return side
	}
	return judgeSum(lo, hi, b.Center, Exactly(b.Radius), Exact.Abs)
}
