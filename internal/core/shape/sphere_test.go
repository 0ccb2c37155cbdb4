package shape

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

func wide(v float64) *big.Float { return big.NewFloat(v).SetPrec(320) }

var pi, _ = wide(0).SetString("3.14159265358979323846264338327950288419716939937510582097494459230781640628620899862803482534211706798")

// series sums the Taylor series of the cosine (from 0) or the sine (from 1).
func series(x *big.Float, from int) *big.Float {
	term, sum := wide(1), wide(0)
	if from == 1 {
		term.Set(x)
	}
	for n := from; n < 90; n += 2 {
		sum.Add(sum, term)
		term.Mul(term, x).Mul(term, x).Quo(term, wide(-float64((n+1)*(n+2))))
	}
	return sum
}

// squaredChord goes through unit vectors, and so shares no formula with the code under test.
func squaredChord(a, b []float64) *big.Float {
	unit := func(p []float64) [3]*big.Float {
		radians := func(degrees float64) *big.Float {
			x := wide(math.Remainder(degrees, 360))
			return x.Mul(x, pi).Quo(x, wide(180))
		}
		latitude, longitude := radians(p[0]), radians(p[1])
		cosine := series(latitude, 0)
		return [3]*big.Float{series(latitude, 1), wide(0).Mul(cosine, series(longitude, 0)), wide(0).Mul(cosine, series(longitude, 1))}
	}
	u, v, sum := unit(a), unit(b), wide(0)
	for j := range u {
		gap := u[j].Sub(u[j], v[j])
		sum.Add(sum, gap.Mul(gap, gap))
	}
	return sum
}

func squaredChordOf(km float64) *big.Float {
	half := wide(km)
	half.Quo(half, wide(2*EarthRadius))
	if half.Cmp(wide(0).Quo(pi, wide(2))) > 0 {
		return wide(5)
	}
	sine := series(half, 1)
	return sine.Mul(sine, sine).Mul(sine, wide(4))
}

func jitter(random *rand.Rand) float64 {
	return float64(random.IntN(3)-1) * random.Float64() * math.Pow(10, -float64(random.IntN(14)))
}

// anywhere favours the poles, the equator and the date line.
func anywhere(random *rand.Rand) []float64 {
	latitude := []float64{90, -90, 0, 180*random.Float64() - 90, 180*random.Float64() - 90}[random.IntN(5)]
	longitude := []float64{180, -180, 0, 360, 1e15, 720*random.Float64() - 360}[random.IntN(6)]
	return []float64{max(-90, min(latitude+jitter(random), 90)), longitude + jitter(random)}
}

func TestHaversineIsFarMoreAccurateThanItsMargin(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 1500 {
		a, b := anywhere(random), anywhere(random)
		switch random.IntN(3) {
		case 0:
			b = []float64{max(-90, min(a[0]+jitter(random), 90)), a[1] + jitter(random)}
		case 1:
			b = []float64{max(-90, min(-a[0]+jitter(random), 90)), a[1] + 180 + jitter(random)}
		}
		exact, estimate := squaredChord(a, b), Haversine.Distance(a, b)
		if samePlace(place(a), place(b)) {
			if estimate != 0 || exact.Cmp(wide(1e-100)) > 0 {
				t.Fatalf("%v and %v are not one place", a, b)
			}
			continue
		}
		margin := Haversine.Margin(estimate, 2) / 16
		if squaredChordOf(estimate-margin).Cmp(exact) > 0 || squaredChordOf(estimate+margin).Cmp(exact) < 0 {
			t.Fatalf("from %v to %v: %v km is off by more than %v", a, b, estimate, margin)
		}
	}
}

func TestCapsNeverMisplaceAPointOfABox(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	seen := map[Side]int{}
	for range 20000 {
		center, lo := anywhere(random), anywhere(random)
		size := func() float64 { return float64(random.IntN(2)) * math.Ldexp(random.Float64(), 10-random.IntN(14)) }
		hi := []float64{lo[0] + size(), lo[1] + size()}
		radius := Haversine.Distance(center, lo) * (1 + jitter(random))
		side := Haversine.Ball(center, radius).Judge(lo, hi)
		seen[side]++
		if side == Inside && hi[0] > 90 {
			t.Fatalf("%v..%v is inside, with latitudes beyond 90", lo, hi)
		}
		for _, latitude := range []float64{lo[0], hi[0], 0, center[0], -center[0], lo[0] + size()} {
			for _, longitude := range []float64{lo[1], hi[1], center[1], center[1] + 180, center[1] - 180, center[1] + 360, lo[1] + size()} {
				p := []float64{max(lo[0], min(latitude, hi[0], 90)), max(lo[1], min(longitude, hi[1]))}
				if d := Haversine.Distance(center, p); side == Inside && d > radius || side == Outside && d <= radius {
					t.Fatalf("cap %v, %v: %v..%v is %v, but %v is %v away", center, radius, lo, hi, side, p, d)
				}
			}
		}
	}
	if min(seen[Inside], seen[Outside]) < 1000 {
		t.Errorf("too few boxes were decided: %v", seen)
	}
}

func TestCapsAtTheDateLineAndThePoles(t *testing.T) {
	for _, c := range []struct {
		name           string
		center, lo, hi []float64
		radius         float64
		want           Side
	}{
		{"across the date line", []float64{0, 179.5}, []float64{0, -180}, []float64{0.1, -179.5}, 120, Inside},
		{"180 is −180", []float64{10, 180}, []float64{10, -180}, []float64{10, -180}, 0, Inside},
		{"a pole has every longitude", []float64{90, 5}, []float64{90, -1e300}, []float64{90, 1e300}, 0, Inside},
		{"over the pole", []float64{89.5, 0}, []float64{89.5, 179}, []float64{89.6, 181}, 120, Inside},
		{"partly beyond the pole", []float64{80, 0}, []float64{64, 0}, []float64{128, 1}, 30000, Straddles},
		{"wholly beyond the pole", []float64{80, 0}, []float64{200, 0}, []float64{200, 0}, 30000, Outside},
	} {
		if got := Haversine.Ball(c.center, c.radius).Judge(c.lo, c.hi); got != c.want {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}
