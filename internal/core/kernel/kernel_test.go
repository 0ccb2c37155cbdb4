package kernel

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/field"
)

func seeds(n int) []field.Seed {
	all := make([]field.Seed, n)
	for i := range all {
		all[i][0] = byte(i)
	}
	return all
}

func TestEveryMultiplierMatchesTheLibrary(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var table []field.Element
	for _, hi := range []uint64{0, 1, 1<<31 - 1, 1 << 31, 1<<32 - 2, 1<<32 - 1} {
		for _, lo := range []uint64{0, 1, 1 << 31, 1<<32 - 1} {
			table = append(table, field.Element{(hi<<32 | lo) % field.Modulus})
		}
	}
	for len(table) < 256 {
		table = append(table, field.Element{rng.Uint64N(field.Modulus)})
	}
	const lanes = 17 // vectors, and one lane beyond them
	table = table[:len(table)/lanes*lanes]
	entries := make([]uint32, len(table)/lanes)
	for i := range entries {
		entries[i] = uint32(len(entries) - 1 - i)
	}
	for _, impl := range available() {
		for _, a := range table {
			products := slices.Repeat([]field.Element{a}, len(table))
			impl.multiply(products, table, entries, lanes)
			for i, got := range products {
				var want field.Element
				if b := table[int(entries[i/lanes])*lanes+i%lanes]; got != *want.Mul(&a, &b) {
					t.Fatalf("%s: %#x · %#x = %#x, want %#x", impl.name, a[0], b[0], got[0], want[0])
				}
			}
		}
	}
}

// definition computes S from each value's binary expansion, with the library's arithmetic.
func definition(seed field.Seed, columns int, values []float64, weights []int64) (sum field.Element) {
	for i, weight := range weights {
		var product field.Element
		product.SetInt64(weight)
		for j, x := range values[i*columns:][:columns] {
			expansion, _ := new(big.Float).SetMantExp(big.NewFloat(math.Abs(x)), 1074).Int(nil)
			if x < 0 {
				expansion.SetBit(expansion, cell.SignBit, 1)
			}
			for octet, b := range slices.Backward(expansion.FillBytes(make([]byte, 264))) {
				if b == 0 {
					continue
				}
				for k, secret := range seed.Octet(j, 263-octet) {
					if b>>k&1 == 1 {
						product.Mul(&product, &secret)
					}
				}
			}
		}
		sum.Add(&sum, &product)
	}
	return sum
}

func TestEveryKernelComputesTheDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	edges := []float64{0, math.Copysign(0, -1), 1, -1, math.MaxFloat64, -math.SmallestNonzeroFloat64, 0x1p-1022, 0x1.fffffffffffffp-1023}
	for _, size := range []struct{ seeds, columns, rows int }{{1, 1, 600}, {2, 3, 301}, {9, 2, 300}, {19, 2, 40}, {3, 6, 40}, {9, 5, 20}, {9, 100, 3}, {9, 800, 1}} {
		values, weights := make([]float64, size.rows*size.columns), make([]int64, size.rows)
		for i := range values {
			if values[i] = rng.NormFloat64() * math.Exp2(float64(i/100)); rng.IntN(20) == 0 {
				values[i] = edges[rng.IntN(len(edges))]
			}
		}
		for i := range weights {
			weights[i] = rng.Int64N(5) - 2
		}
		var want []field.Element
		for _, seed := range seeds(size.seeds) {
			want = append(want, definition(seed, size.columns, values, weights))
		}
		for _, impl := range available() {
			a := newAccumulator(seeds(size.seeds), size.columns, impl)
			half := size.rows / 2
			a.Add(values[:half*size.columns], weights[:half])
			a.Add(values[half*size.columns:], weights[half:])
			if !slices.Equal(a.Sums(), want) {
				t.Errorf("%s differs from the definition on %+v", impl.name, size)
			}
		}
	}
}

func TestTheShortCutGivesTheGeneralSums(t *testing.T) {
	for _, impl := range available() {
		if impl.sumRows != nil {
			t.Run(impl.name, func(t *testing.T) { compareShortCut(t, impl) })
		}
	}
}

func compareShortCut(t *testing.T, impl implementation) {
	t.Helper()
	rng := rand.New(rand.NewPCG(7, 8))
	const rows = 40000
	// Together these reach every alignment of the digits, both ends of the range, and a full table.
	for _, c := range []struct{ seeds, columns, least, exponents int }{{9, 2, 1015, 12}, {9, 1, 0, 4}, {5, 3, 2043, 4}, {8, 4, 1020, 3}, {9, 1, 900, 30}} {
		values := make([]float64, rows*c.columns)
		for i := range values {
			raw := rng.Uint64()&^(2047<<52) | uint64(c.least+rng.IntN(c.exponents))<<52
			values[i] = math.Float64frombits([]uint64{raw & (1 << 63), raw | (1<<52 - 1), raw}[min(rng.IntN(20), 2)])
		}
		short, general := newAccumulator(seeds(c.seeds), c.columns, impl), newAccumulator(seeds(c.seeds), c.columns, portable)
		for batch := range slices.Chunk(values, 9973*c.columns) {
			short.Add(batch, nil)
			if general.Add(batch, nil); !slices.Equal(short.Sums(), general.Sums()) {
				t.Fatalf("%+v: the sums differ", c)
			}
		}
		taken := make([]field.Element, c.seeds)
		if short.narrow.addSums(taken); taken[0] == (field.Element{}) {
			t.Errorf("%+v: no row took the short cut", c)
		}
	}
}

func TestTablesStayWithinTheirBudget(t *testing.T) {
	const columns = 40
	values := append(slices.Repeat([]float64{1e300}, columns), slices.Repeat([]float64{1e-300}, columns)...)
	a := New(seeds(8), columns)
	a.Add(values, nil)
	if a.elements > tableBudget*9/8 {
		t.Errorf("tables hold %d elements", a.elements)
	}
	if want := definition(seeds(1)[0], columns, values, []int64{1, 1}); a.Sums()[0] != want {
		t.Error("rebuilding the tables changed the sum")
	}
}

func plane(rows int) []float64 {
	rng := rand.New(rand.NewPCG(5, 6))
	values := make([]float64, 2*rows)
	for i := range values {
		values[i] = math.Round((2*rng.Float64()-1)*1e6) / 1e6
	}
	return values
}

func TestRowsAllocateNothing(t *testing.T) {
	values, a := plane(1000), New(seeds(9), 2)
	for range 2 * missesBeforePages { // until every exponent has its pages
		a.Add(values, nil)
	}
	if n := testing.AllocsPerRun(3, func() { a.Add(values, nil) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func BenchmarkAdd(b *testing.B) {
	const rows = 1 << 14
	values := plane(rows)
	for _, impl := range available() {
		for _, tickets := range []int{1, 8} {
			b.Run(fmt.Sprintf("%s/tickets=%d", impl.name, tickets), func(b *testing.B) {
				a := newAccumulator(seeds(tickets+1), 2, impl)
				a.Add(values, nil) // builds the tables
				for b.Loop() {
					a.Add(values, nil)
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*rows), "ns/row")
			})
		}
	}
}
