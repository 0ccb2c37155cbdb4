package ranges

import (
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

type point struct{ x, y int64 }

func (p point) to(q point) point    { return point{q.x - p.x, q.y - p.y} }
func (p point) cross(q point) int64 { return p.x*q.y - p.y*q.x }
func (p point) dot(q point) int64   { return p.x*q.x + p.y*q.y }

// squaredRadius uses Helly's theorem: the smallest disc is that of the worst triple.
func squaredRadius(points []point) *big.Rat {
	worst := new(big.Rat)
	for i, a := range points {
		for j, b := range points[:i+1] {
			for _, c := range points[:j+1] {
				ab, bc, ca := a.to(b), b.to(c), c.to(a)
				radius := big.NewRat(max(ab.dot(ab), bc.dot(bc), ca.dot(ca)), 4)
				if ab.dot(bc) < 0 && bc.dot(ca) < 0 && ca.dot(ab) < 0 {
					radius = big.NewRat(ab.dot(ab)*bc.dot(bc)*ca.dot(ca), 4*ab.cross(bc)*ab.cross(bc))
				}
				if radius.Cmp(worst) > 0 {
					worst = radius
				}
			}
		}
	}
	return worst
}

// squaredWidth tries every direction that the small grid has.
func squaredWidth(points []point) *big.Rat {
	best := big.NewRat(1000, 1)
	for x := range int64(5) {
		for y := int64(-4); y <= 4; y++ {
			normal, low, high := point{x, y}, int64(1000), int64(-1000)
			for _, p := range points {
				low, high = min(low, normal.dot(p)), max(high, normal.dot(p))
			}
			if span := high - low; normal.dot(normal) > 0 && span*span*best.Denom().Int64() < best.Num().Int64()*normal.dot(normal) {
				best.SetFrac64(span*span, normal.dot(normal))
			}
		}
	}
	return best
}

// The grid is full of duplicates, lines, circles and sizes equal to the limit.
func TestCoverableAgreesWithEverySubset(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		kind, scale := Kind(random.IntN(2)), []float64{1, 0x1p900, 0x1p-1000}[random.IntN(3)]
		limit := []float64{0.5, 1, 1.25, math.Sqrt2, math.Nextafter(math.Sqrt2, 0), 1.5, 2, 2.5, 3 * random.Float64()}[random.IntN(9)]
		squaredLimit := new(big.Rat).SetFloat64(limit)
		squaredLimit.Mul(squaredLimit, squaredLimit)
		points := make([]point, 1+random.IntN(7))
		var witnesses [][]float64
		for i := range points {
			points[i] = point{random.Int64N(5), random.Int64N(5)}
			witnesses = append(witnesses, []float64{float64(points[i].x) * scale, float64(points[i].y) * scale})
		}
		sets, err := Coverable(t.Context().Err, kind, witnesses, limit*scale)
		if err != nil {
			t.Fatal(err)
		}
		for mask := uint64(1); mask < 1<<len(points); mask++ {
			var subset []point
			for i, p := range points {
				if (Set{mask}).Has(i) {
					subset = append(subset, p)
				}
			}
			fits := []func([]point) *big.Rat{Discs: squaredRadius, Slabs: squaredWidth}[kind](subset).Cmp(squaredLimit) < 0
			if listed := slices.ContainsFunc(sets, func(s Set) bool { return Set{mask}.Without(s) == Set{} }); listed != fits {
				t.Fatalf("kind %d below %v: %v fits = %v, listed = %v", kind, limit, subset, fits, listed)
			}
		}
	}
}

func TestEveryRangeSpaceUpToTheLimitFitsAndNoLargerOne(t *testing.T) {
	for k := 2; k <= MaxK+1; k++ {
		for n := k + 1; ; n++ {
			space, err := NewSpace(1, make([]Set, n), k)
			if math.Pow(float64(n), float64(k)) > 1<<MaxVariables {
				if err == nil || !strings.Contains(err.Error(), "tree") {
					t.Errorf("%d^%d: %v", n, k, err)
				}
				break
			}
			if err != nil || k > MaxK || space.Circuit().Variables > MaxVariables {
				t.Fatalf("%d^%d: %d variables, %v", n, k, space.Circuit().Variables, err)
			}
		}
	}
}

func TestPairedSlotsReachEveryChoiceOfSets(t *testing.T) {
	const n, k = 17, 5
	sets := make([]Set, n)
	for i := range sets {
		sets[i] = Only(i)
	}
	space, err := NewSpace(n, sets, k)
	if err != nil || len(space.Slots) != 3 {
		t.Fatalf("%d slots, %v", len(space.Slots), err)
	}
	unions := map[Set]bool{{}: true}
	for _, slot := range space.Slots {
		next := map[Set]bool{}
		for union := range unions {
			for _, set := range slot {
				next[union.Union(set)] = true
			}
		}
		unions = next
	}
	sizes := map[int]int{}
	for union := range unions {
		sizes[union.Len()]++
	}
	if sizes[k] != 6188 || sizes[k+1] != 0 { // 17 choose 5
		t.Errorf("unions by size: %v", sizes)
	}
}
