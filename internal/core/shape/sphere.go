package shape

import "math"

// EarthRadius is the mean radius of the Earth in km.
const EarthRadius = 6371.0088

// The central angle θ between (φ₁, λ₁) and (φ₂, λ₂) satisfies
//
//	sin²(θ/2) = sin²(Δφ/2) + cos φ₁·cos φ₂·sin²(Δλ/2)
//	cos²(θ/2) = sin²((φ₁+φ₂)/2) + cos φ₁·cos φ₂·cos²(Δλ/2)
//
// No term is negative, so nothing cancels, and θ = 2·atan2(sin, cos) is well
// conditioned from neighbours to antipodes. Angles are reduced in degrees, where
// that is exact, and math.Sin only sees [0, π/2]. Allowing 8 ulps for each Sin,
// Hypot and Atan2, the relative error is below 100 ulps.
const (
	sphereError     = 0x1p-44   // 256 ulps
	sphereUnderflow = 0x1p-1000 // km
)

// sphericalCap is a Haversine ball. It holds no point with a latitude beyond
// ±90, so a cover by caps also proves that every latitude is valid.
type sphericalCap struct {
	metric                      Metric
	latitude, longitude, radius float64
}

// A place is latitude, longitude.
type place [2]float64

// Judge implements [Region]. It is conservative within sphereError of the rim.
func (c sphericalCap) Judge(low, high []float64) Side {
	lo, hi := c.metric.place(low), c.metric.place(high)
	south, north := max(lo[0], -90), min(hi[0], 90)
	if south > north || c.radius < 0 {
		return Outside
	}
	nearLatitude, farLatitude := reach(south, north, c.latitude)
	beyond := c.radius + Haversine.Margin(c.radius, 2)
	if nearLatitude*(EarthRadius*math.Pi/180) > beyond {
		return Outside
	}
	// θ grows with the first sum and falls with the second, so each factor may be
	// bounded alone.
	nearLongitude, farLongitude := longitudeReach(lo[1], hi[1], c.longitude)
	nearMirror, farMirror := reach(south, north, -c.latitude)
	equatorward, poleward := reach(south, north, 0)
	cosine := cosDegrees(c.latitude)
	widest, narrowest := math.Sqrt(cosine*cosDegrees(equatorward)), math.Sqrt(cosine*cosDegrees(poleward))

	if south == lo[0] && north == hi[0] {
		atCenter := farLatitude == 0 && (farLongitude == 0 || widest == 0)
		farthest := arc(farLatitude, nearMirror, farLongitude, widest, narrowest)
		if atCenter || farthest+Haversine.Margin(farthest, 2) <= c.radius {
			return Inside
		}
	}
	if arc(nearLatitude, farMirror, nearLongitude, narrowest, widest) > beyond {
		return Outside
	}
	return Straddles
}

func greatCircle(a, b place) float64 {
	parallel := math.Sqrt(cosDegrees(a[0]) * cosDegrees(b[0]))
	return arc(math.Abs(a[0]-b[0]), math.Abs(a[0]+b[0]), math.Abs(eastward(a[1], b[1])), parallel, parallel)
}

func samePlace(a, b place) bool {
	return a[0] == b[0] && (math.Abs(a[0]) == 90 || eastward(a[1], b[1]) == 0)
}

// arc returns the distance in km from |Δφ|, |φ₁+φ₂|, |Δλ|, and √(cos φ₁·cos φ₂)
// for each of the two sums.
func arc(latitudeGap, latitudeSum, longitudeGap, forSine, forCosine float64) float64 {
	sine := math.Hypot(sinDegrees(latitudeGap/2), forSine*sinDegrees(longitudeGap/2))
	cosine := math.Hypot(sinDegrees(latitudeSum/2), forCosine*cosDegrees(longitudeGap/2))
	return 2 * EarthRadius * math.Atan2(sine, cosine)
}

func sinDegrees(angle float64) float64 { return math.Sin(angle * (math.Pi / 180)) }

// cosDegrees keeps its relative accuracy up to ±90, where it is exactly 0.
func cosDegrees(angle float64) float64 { return sinDegrees(90 - math.Abs(angle)) }

// eastward returns to − from, reduced to [−180, 180], within two roundings.
func eastward(from, to float64) float64 {
	from, to = wrapLongitude(from), wrapLongitude(to)
	switch gap := to - from; {
	case gap > 180:
		return max((to-180)-(from+180), -180)
	case gap < -180:
		return min((to+180)-(from-180), 180)
	default:
		return gap
	}
}

func wrapLongitude(longitude float64) float64 {
	if math.Abs(longitude) <= 180 {
		return longitude
	}
	return math.Remainder(longitude, 360) // exact
}

// longitudeReach bounds |Δλ| from c to the longitudes from lo to hi.
func longitudeReach(lo, hi, c float64) (near, far float64) {
	if hi-lo > 170 {
		return 0, 180
	}
	a, b := eastward(c, lo), eastward(c, hi)
	near, far = min(math.Abs(a), math.Abs(b)), max(math.Abs(a), math.Abs(b))
	switch {
	case (a < 0) == (b < 0):
		return near, far
	case near+far < 180: // the range holds c
		return 0, far
	}
	return near, 180 // the range holds the meridian opposite c
}
