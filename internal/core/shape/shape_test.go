package shape

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"
)

// scales make products overflow, underflow, and land among the subnormals.
var scales = []float64{1, 1, 0.1, 1e-5, 1e9, 1e-160, 1e155, 1e200, 1e-200, 0x1p-1074, 0x1p-1060, 0x1p300, 0x1p-300, 2e307}

// awkward draws numbers at one scale that often tie, or miss a tie by an ulp.
type awkward struct {
	*rand.Rand
	scale float64
}

func trials(n int, try func(awkward)) {
	random := rand.New(rand.NewPCG(1, 2))
	for range n {
		try(awkward{random, scales[random.IntN(len(scales))]})
	}
}

func (a awkward) number() float64 {
	switch a.IntN(12) {
	case 0:
		return (2*a.Float64() - 1) * scales[a.IntN(len(scales))]
	case 1, 2, 3:
		return (2*a.Float64() - 1) * a.scale
	}
	return float64(a.IntN(9)-4) * a.scale
}

func (a awkward) nudge(v float64) float64 {
	v = []float64{Below(v), v, v, Above(v)}[a.IntN(4)]
	return max(-math.MaxFloat64, min(v, math.MaxFloat64))
}

func (a awkward) vector(n int) []float64 {
	v := make([]float64, n)
	for j := range v {
		v[j] = a.number()
	}
	return v
}

func (a awkward) box(n int) (lo, hi []float64) {
	lo, hi = a.vector(n), a.vector(n)
	if a.IntN(2) == 0 {
		copy(hi, lo)
	}
	for j := range lo {
		lo[j], hi[j] = min(lo[j], hi[j]), max(lo[j], hi[j])
	}
	return lo, hi
}

func rat(v float64) *big.Rat     { return new(big.Rat).SetFloat64(v) }
func sub(a, b float64) *big.Rat  { return new(big.Rat).Sub(rat(a), rat(b)) }
func mul(a, b *big.Rat) *big.Rat { return new(big.Rat).Mul(a, b) }
func square(a *big.Rat) *big.Rat { return mul(a, a) }

// power is a length as ratDistance measures it: squared for Euclidean.
func power(m Metric, length *big.Rat) *big.Rat {
	if m == Euclidean {
		return square(length)
	}
	return length
}

func ratDistance(m Metric, a, b []float64) *big.Rat {
	total := new(big.Rat)
	for j := range a {
		gap := sub(a[j], b[j])
		if gap.Abs(gap); m != Chebyshev {
			total.Add(total, power(m, gap))
		} else if gap.Cmp(total) > 0 {
			total = gap
		}
	}
	return total
}

func sideOf(inside, outside bool) Side {
	switch {
	case inside:
		return Inside
	case outside:
		return Outside
	}
	return Straddles
}

func TestBallsAgreeWithRationals(t *testing.T) {
	seen := map[Side]int{}
	trials(6000, func(a awkward) {
		metric, d := Metric(a.IntN(3)), 1+a.IntN(4)
		center := a.vector(d)
		lo, hi := a.box(d)
		near, far := make([]float64, d), make([]float64, d)
		for j, c := range center {
			near[j], far[j] = max(lo[j], min(c, hi[j])), hi[j]
			if sub(c, lo[j]).Cmp(sub(hi[j], c)) > 0 {
				far[j] = lo[j]
			}
		}
		radius := math.Abs(a.nudge([]float64{metric.Distance(center, near), metric.Distance(center, far), a.number()}[a.IntN(3)]))
		limit := power(metric, rat(radius))
		want := sideOf(ratDistance(metric, center, far).Cmp(limit) <= 0, ratDistance(metric, center, near).Cmp(limit) > 0)
		if got := metric.Ball(center, radius).Judge(lo, hi); got != want {
			t.Fatalf("%v ball %v, %v on %v..%v: got %v, want %v", metric, center, radius, lo, hi, got, want)
		}
		seen[want]++
	})
	if len(seen) != 3 {
		t.Errorf("sides seen: %v", seen)
	}
}

func TestBracketsAreNeighbouringFloatsAroundTheDistance(t *testing.T) {
	trials(3000, func(a awkward) {
		metric, d := Metric(a.IntN(3)), 1+a.IntN(4)
		p, q := a.vector(d), a.vector(d)
		lo, hi := metric.Bracket(p, q)
		exact := ratDistance(metric, p, q)
		if power(metric, rat(lo)).Cmp(exact) > 0 || Finite(hi) && power(metric, rat(hi)).Cmp(exact) < 0 || hi > Above(lo) {
			t.Fatalf("%v from %v to %v: [%v, %v]", metric, p, q, lo, hi)
		}
		estimate := metric.Distance(p, q)
		if margin := metric.Margin(estimate, d); estimate-margin > lo || estimate+margin < hi {
			t.Fatalf("%v from %v to %v: estimate %v ± %v misses [%v, %v]", metric, p, q, estimate, margin, lo, hi)
		}
	})
}

func TestRootsOfQuotientsRoundOutward(t *testing.T) {
	trials(3000, func(a awkward) {
		x, y := math.Abs(a.number()), math.Abs(a.number())
		if y == 0 {
			return
		}
		numerator := Exactly(x).Square().Mul(Exactly(a.nudge(y)).Abs())
		lo, hi := SqrtDown(numerator, Exactly(y)), SqrtUp(numerator, Exactly(y))
		exact, _ := numerator.big().Rat(nil)
		exact.Quo(exact, rat(y))
		if square(rat(lo)).Cmp(exact) > 0 || square(rat(Above(lo))).Cmp(exact) <= 0 || square(rat(hi)).Cmp(exact) < 0 {
			t.Fatalf("root of %v: [%v, %v]", exact, lo, hi)
		}
	})
}

func TestSlabAgreesWithRationals(t *testing.T) {
	trials(5000, func(a awkward) {
		d := 1 + a.IntN(4)
		normal := awkward{a.Rand, scales[a.IntN(len(scales))]}.vector(d)
		lo, hi := a.box(d)
		least, greatest := new(big.Rat), new(big.Rat)
		for j, w := range normal {
			x, y := mul(rat(w), rat(lo[j])), mul(rat(w), rat(hi[j]))
			if x.Cmp(y) > 0 {
				x, y = y, x
			}
			least.Add(least, x)
			greatest.Add(greatest, y)
		}
		limit := func() float64 {
			v, _ := []*big.Rat{least, greatest, rat(a.number())}[a.IntN(3)].Float64()
			return a.nudge(v)
		}
		x, y := limit(), limit()
		slab := Slab{normal, min(x, y), max(x, y)}
		low, high := rat(slab.Low), rat(slab.High)
		want := sideOf(least.Cmp(low) >= 0 && greatest.Cmp(high) <= 0, greatest.Cmp(low) < 0 || least.Cmp(high) > 0)
		if got := slab.Judge(lo, hi); got != want {
			t.Fatalf("%v on %v..%v: got %v, want %v", slab, lo, hi, got, want)
		}
	})
}

func TestHalfSpace(t *testing.T) {
	half := Slab{[]float64{1e300, 1e300}, 0, math.Inf(1)}
	if !Contains(half, []float64{1e300, -1e300}) || Contains(half, []float64{1e300, Below(-1e300)}) {
		t.Error("the plane of a half-space is misplaced")
	}
}

// polygonHolds casts a ray upwards, where Polygon casts one to the right.
func polygonHolds(xy []float64, x, y float64) bool {
	inside := false
	for i := 0; i < len(xy); i += 2 {
		ax, ay, bx, by := xy[i], xy[i+1], xy[(i+2)%len(xy)], xy[(i+3)%len(xy)]
		if x < min(ax, bx) || x > max(ax, bx) {
			continue
		}
		turn := mul(sub(bx, ax), sub(y, ay)).Cmp(mul(sub(by, ay), sub(x, ax)))
		if turn == 0 && min(ay, by) <= y && y <= max(ay, by) {
			return true
		}
		if (ax > x) != (bx > x) && (turn < 0) == (bx > ax) {
			inside = !inside
		}
	}
	return inside
}

func TestPolygonAgreesWithRationals(t *testing.T) {
	decidedBoxes := 0
	trials(1500, func(a awkward) {
		xy := a.vector(2 * (3 + a.IntN(2)*a.IntN(30)))
		polygon, err := NewPolygon(xy)
		if err != nil {
			t.Fatal(err)
		}
		lo, hi := a.box(2)
		side := polygon.Judge(lo, hi)
		if side != Straddles && lo[0] < hi[0] {
			decidedBoxes++
		}
		for _, p := range [][]float64{lo, hi, {lo[0], hi[1]}, {hi[0], lo[1]}, {max(lo[0], min(xy[0], hi[0])), max(lo[1], min(xy[1], hi[1]))}} {
			holds := polygonHolds(xy, p[0], p[1])
			want := sideOf(holds, !holds)
			if got := polygon.Judge(p, p); got != want || side != Straddles && side != want {
				t.Fatalf("polygon %v: point %v is %v in a box that is %v, want %v", xy, p, got, side, want)
			}
		}
	})
	if decidedBoxes < 30 {
		t.Errorf("only %d boxes were decided", decidedBoxes)
	}
}

func TestBadPolygons(t *testing.T) {
	for _, xy := range [][]float64{nil, {0, 0, 1, 1}, {0, 0, 1, 1, 2, 2, 3}, {0, 0, 1, 1, 2, math.NaN()}} {
		if _, err := NewPolygon(xy); err == nil {
			t.Errorf("%v was accepted", xy)
		}
	}
}

func TestUnionNeedsOneMemberToHoldTheBox(t *testing.T) {
	union := Euclidean.Balls([][]float64{{0}, {2}}, 1)
	for box, want := range map[[2]float64]Side{{-1, 1}: Inside, {2, 3}: Inside, {0, 2}: Straddles, {3, 4}: Straddles, {4, 5}: Outside} {
		if got := union.Judge(box[:1], box[1:]); got != want {
			t.Errorf("%v: got %v, want %v", box, got, want)
		}
	}
}

func TestFastPathsDoNotAllocate(t *testing.T) {
	polygon, _ := NewPolygon([]float64{0, 0, 9, 1, 3, 8})
	center := []float64{3, 3}
	regions := []Region{polygon, Slab{center, 1, 40}, Ball{center, 1e200}, Ball{center, 1e-200}}
	for metric := range Haversine + 1 {
		regions = append(regions, metric.Balls([][]float64{center}, 2.5))
	}
	for _, region := range regions {
		for _, box := range [][]float64{{2.1, 2.2, 4.3, 3.4}, {-1e-200, 1e-200, 1e-199, 2e-200}, {-1e201, -1e201, 1e201, 1e201}} {
			if _, isPolygon := region.(*Polygon); isPolygon && box[2] > 5 {
				continue
			}
			if n := testing.AllocsPerRun(3, func() { region.Judge(box[:2], box[2:]) }); n > 0 {
				t.Errorf("%v on %v allocates %v times", region, box, n)
			}
		}
	}
}
