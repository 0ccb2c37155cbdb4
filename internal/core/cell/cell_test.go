package cell

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/field"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

func layoutOf(t *testing.T, columns int, values ...float64) *Layout {
	t.Helper()
	s := NewSummary(columns)
	if err := s.Add(values, nil); err != nil {
		t.Fatal(err)
	}
	return NewLayout(s.Mask)
}

func isSet(v Variable, point []float64) bool {
	if v.Bit == SignBit {
		return point[v.Column] < 0
	}
	m, low := Split(point[v.Column])
	return v.Bit >= low && m>>(v.Bit-low)&1 == 1
}

func TestVariablesRunFromSignsToLowPositions(t *testing.T) {
	want := []Variable{{1, SignBit}, {0, 1076}, {0, 1074}, {1, 1074}, {1, 1073}}
	if got := layoutOf(t, 2, 5, -1.5, math.Copysign(0, -1), 0).Variables; !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

func TestEveryPrefixOfAPointIsABoxAroundIt(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	values := []float64{0, math.MaxFloat64, -math.MaxFloat64, 5e-324, -0x1.8p-1022, 1}
	for range 60 {
		values = append(values, math.Ldexp(rng.NormFloat64(), rng.IntN(200)-100))
	}
	l := layoutOf(t, 2, values...)
	w := NewWalker(l)
	for point := range slices.Chunk(values, 2) {
		w.UpTo(0)
		for _, v := range l.Variables {
			if !w.Down(isSet(v, point)) || w.Lo[0] > point[0] || w.Lo[1] > point[1] || w.Hi[0] < point[0] || w.Hi[1] < point[1] {
				t.Fatalf("%v at depth %d is not in %v to %v", point, w.Depth(), w.Lo, w.Hi)
			}
		}
		if !w.IsPoint() {
			t.Errorf("the full prefix of %v is %v to %v", point, w.Lo, w.Hi)
		}
	}
	for j := range l.Mask {
		if back, err := FromRuns(l.Mask[j].Runs()); err != nil || back != l.Mask[j] {
			t.Errorf("column %d's runs do not round-trip: %v", j, err)
		}
	}
}

func TestMasksWithImpossibleBitsAreRefused(t *testing.T) {
	for _, run := range [][2]int{{MagnitudeBits, 1}, {SignBit, 2}, {-1, 1}, {0, 0}, {0, 1 << 40}, {math.MaxInt, 1}} {
		if _, err := FromRuns([][2]int{run}); err == nil {
			t.Errorf("%v passed", run)
		}
	}
}

func TestChecksumIgnoresOrderAndTheSignOfZero(t *testing.T) {
	a, b, c := NewSummary(2), NewSummary(2), NewSummary(2)
	err := errors.Join(
		a.Add([]float64{0, 1, 2, 3}, nil),
		b.Add([]float64{2, 3, 9, 9, math.Copysign(0, -1), 1, 9, 9}, []int64{1, 2, 1, -2}),
		c.Add([]float64{0, 3, 2, 1}, nil))
	if err != nil || a.Checksum != b.Checksum || a.Checksum == c.Checksum {
		t.Errorf("%v: %x %x %x", err, a.Checksum, b.Checksum, c.Checksum)
	}
}

func TestCountsCannotWrap(t *testing.T) {
	for _, weights := range [][]int64{{MaxPoints, 1}, {math.MaxInt64, math.MinInt64}, {-MaxPoints, -1}} {
		if s := NewSummary(1); s.Add([]float64{1, 2}, weights) == nil {
			t.Errorf("weights %v passed", weights)
		}
	}
}

func TestWeightsAreDistinctMonomials(t *testing.T) {
	w := NewWeights([]field.Element{field.FromInt(2), field.FromInt(3), field.FromInt(5)})
	for i, want := range []int64{1, 2, 3, 6, 5, 10, 15, 30} {
		if w.Next() != field.FromInt(want) {
			t.Errorf("weight %d is not %d", i, want)
		}
	}
}

func TestMalformedListsAreRejected(t *testing.T) {
	l := layoutOf(t, 1, 0x1p60, 1)
	ones := func(int) bool { return true }
	for check, write := range map[string]func(*ListWriter){
		"cell-float": func(w *ListWriter) { w.Add(0, 2, ones, 1) },
		"cell-depth": func(w *ListWriter) { w.Add(0, 3, func(int) bool { return false }, 1) },
		"cell-order": func(w *ListWriter) { w.Add(0, 0, ones, 1); w.Add(-1, 0, ones, 1) },
		"encoding":   func(w *ListWriter) { w.Add(0, 1, ones, 1); w.Bit(true) },
	} {
		var w ListWriter
		write(&w)
		near, far := protocol.Pipe()
		out := protocol.NewChannel(t.Context(), far, 0)
		w.Put(out)
		err := out.Flush()
		list := ReadList(protocol.NewChannel(t.Context(), near, 100), l, field.Random(2))
		for i := 0; i < list.Cells && err == nil; i++ {
			_, err = list.Next()
		}
		if err == nil {
			err = list.End()
		}
		if violation := (*protocol.Violation)(nil); !errors.As(err, &violation) || violation.Check != check {
			t.Errorf("%s: got %v", check, err)
		}
	}
}

func TestMalformedMasksAreRejected(t *testing.T) {
	for _, run := range [][2]int{{-1, 1}, {0, 0}, {MagnitudeBits, 1}, {SignBit, 2}} {
		_, err := FromRuns([][2]int{run})
		if violation, ok := errors.AsType[*protocol.Violation](err); !ok || violation.Check != "mask" {
			t.Errorf("%v gave %v", run, err)
		}
	}
}
