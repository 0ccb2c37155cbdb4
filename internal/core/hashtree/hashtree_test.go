package hashtree_test

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/cell"
	"github.com/sketchproof/sketchproof/internal/core/hashtree"
	"github.com/sketchproof/sketchproof/internal/core/matrix"
)

// A row is a point as the specification sees it: a string of all its variables, and whole numbers of units.
type row struct {
	point []float64
	count int64
	bits  string
	units []*big.Int
}

func newRow(point []float64, count int64) row {
	r, bits := row{point: point, count: count}, []byte{}
	for _, x := range point {
		units, _ := new(big.Float).SetMantExp(big.NewFloat(x), 1074).Int(nil)
		r.units, bits = append(r.units, units), append(bits, byte(max(0, -units.Sign())))
	}
	magnitudes := make([]big.Int, len(point))
	for position := cell.MagnitudeBits - 1; position >= 0; position-- {
		for j := range point {
			bits = append(bits, byte(magnitudes[j].Abs(r.units[j]).Bit(position)))
		}
	}
	r.bits = string(bits)
	return r
}

func putFloat(b []byte, x float64) []byte {
	return binary.LittleEndian.AppendUint64(b, math.Float64bits(x+0))
}

func sumOf(rows []row, j int) *big.Int {
	sum := new(big.Int)
	for _, r := range rows {
		sum.Add(sum, new(big.Int).Mul(r.units[j], big.NewInt(r.count)))
	}
	return sum
}

// slowEntry follows docs/seals.md word for word.
func slowEntry(rows []row) []byte {
	input, count := []byte{0}, int64(0)
	lo, hi := slices.Clone(rows[0].point), slices.Clone(rows[0].point)
	for _, r := range rows {
		count, input = count+r.count, binary.AppendUvarint(input, uint64(r.count))
		for j, x := range r.point {
			input, lo[j], hi[j] = putFloat(input, x), min(lo[j], x), max(hi[j], x)
		}
	}
	if len(rows) > 8 {
		k := 0
		for rows[0].bits[k] == rows[len(rows)-1].bits[k] {
			k++
		}
		middle := slices.IndexFunc(rows, func(r row) bool { return r.bits[k] == 1 })
		input = slices.Concat([]byte{1}, slowEntry(rows[:middle]), slowEntry(rows[middle:]))
	}
	entry := binary.AppendUvarint(nil, uint64(count))
	for _, x := range slices.Concat(lo, hi) {
		entry = putFloat(entry, x)
	}
	for j := range lo {
		sum := sumOf(rows, j)
		if sum.Sign() == 0 {
			entry = append(entry, 0)
			continue
		}
		zeros, digits := sum.TrailingZeroBits()/8, []byte{}
		for sum.Rsh(sum, 8*zeros); ; {
			digit := byte(new(big.Int).And(sum, big.NewInt(255)).Int64())
			if digits = append(digits, digit); sum.Rsh(sum, 8).Cmp(big.NewInt(int64(int8(digit)>>7))) == 0 {
				break
			}
		}
		entry = append(binary.AppendUvarint(binary.AppendUvarint(entry, uint64(len(digits))), uint64(zeros)), digits...)
	}
	digest := sha256.Sum256(input)
	return append(entry, digest[:]...)
}

var edges = []float64{0, math.Copysign(0, -1), 1, -1, 256, -256, 0x1p-50, -0x1p14, 5e-324, -5e-324, 0x1p-1022, 0x1.fffffffffffffp-1023, math.MaxFloat64, -math.MaxFloat64, 0.1}

func TestTheRootIsThatOfTheSpecification(t *testing.T) {
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 1))
		value := []func() float64{
			random.NormFloat64,
			func() float64 { return float64(random.IntN(9) - 4) },
			func() float64 { return edges[random.IntN(len(edges))] },
			func() float64 { return math.Ldexp(random.NormFloat64(), random.IntN(2090)-1074) },
			func() float64 { return -math.Ldexp(1, random.IntN(200)-100) },
		}[seed%5]
		dim := 1 + random.IntN(3)
		summary, rows := cell.NewSummary(dim), []row{}
		for range 1 + random.IntN(60) {
			point := make([]float64, dim)
			for j := range point {
				point[j] = value()
			}
			rows, _ = append(rows, newRow(point, []int64{1, 1, 3, 1<<47 - 1}[random.IntN(4)])), summary.Add(point, nil)
		}
		slices.SortFunc(rows, func(a, b row) int { return strings.Compare(a.bits, b.bits) })
		rows = slices.CompactFunc(rows, func(a, b row) bool { return a.bits == b.bits })
		want := slowEntry(rows)

		for _, deleted := range []float64{0, -1e300, 1e-300} { // a wider mask changes nothing
			_ = summary.Add(slices.Repeat([]float64{deleted}, dim), nil)
			b := hashtree.NewBuilder(summary.Mask)
			for _, r := range rows {
				if err := b.Add(r.point, r.count); err != nil {
					t.Fatalf("seed %d: %v", seed, err)
				}
			}
			if got := b.Root(); !bytes.Equal(got, want) {
				t.Fatalf("seed %d: the root is\n%x, want\n%x", seed, got, want)
			}
			root, ok := b.ParseEntry(want)
			if !ok || !bytes.Equal(b.AppendEntry(nil, root), want) {
				t.Fatalf("seed %d: the entry does not survive parsing", seed)
			}
			var sum matrix.Exact
			if b.Sum(&sum, root, 0); new(big.Int).Lsh(&sum.Int, uint(sum.Exp+1074)).Cmp(sumOf(rows, 0)) != 0 {
				t.Fatalf("seed %d: the first column adds up to %v", seed, sum.Big())
			}
		}
	}
}

func FuzzParseEntry(f *testing.F) {
	summary, values := cell.NewSummary(2), []float64{1.5, -1e9, 3, 1e-9}
	_ = summary.Add(values, nil)
	h := hashtree.NewHasher(summary.Mask)
	f.Add(h.AppendEntry(nil, h.Leaf(values, []int64{1, 300})))
	f.Fuzz(func(t *testing.T, entry []byte) {
		if node, ok := h.ParseEntry(entry); ok {
			again := h.AppendEntry(nil, node)
			if same, ok := h.ParseEntry(again); !ok || len(again) > h.MaxEntry() || !bytes.Equal(h.AppendEntry(nil, same), again) {
				t.Errorf("%x is read as %x, which does not survive parsing", entry, again)
			}
		}
	})
}
