package sketch

import (
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/shared/protocol"
)

func TestStandardScalingIsExact(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, draw := range []func() float64{
		random.NormFloat64,
		func() float64 { return 1.7e18 + 256*float64(random.IntN(9)) },
		func() float64 { return math.Ldexp(random.NormFloat64(), random.IntN(2000)-1070) },
		func() float64 { return -1e-300 * random.Float64() },
	} {
		var text strings.Builder
		n, sum, squares := new(big.Rat), new(big.Rat), new(big.Rat)
		for range 50 {
			x, w := draw(), random.Int64N(4)+1
			fmt.Fprintf(&text, "%e,1\n%.17e,%d\n%.17e,-2\n%[1]e,-1\n", draw(), x, w+2, x)
			exact, weight := new(big.Rat).SetFloat64(x), big.NewRat(w, 1)
			term := new(big.Rat).Mul(exact, weight)
			n, sum = n.Add(n, weight), sum.Add(sum, term)
			squares.Add(squares, term.Mul(term, exact))
		}
		s := newTestSketch(t)
		readText(t, s, text.String(), Input{Weight: "2", Standardize: true})
		variance := squares.Sub(squares.Quo(squares, n), new(big.Rat).Mul(sum.Quo(sum, n), sum))
		mean, _ := sum.Float64()
		deviation, _ := new(big.Float).Sqrt(new(big.Float).SetPrec(300).SetRat(variance)).Float64()
		if got := s.Info().Scale; got.Mean[0] != mean || got.Scale[0] != deviation {
			t.Errorf("got %v, want %v and %v", got, mean, deviation)
		}
	}
}

func TestPartsMustBeReadAlike(t *testing.T) {
	halved := protocol.Scaling{Mean: []float64{0, 0}, Scale: []float64{2, 2}}
	s := newTestSketch(t)
	plain, direct := s.Blank(), s.Blank()
	readText(t, s, "2,4\n", Input{Scale: halved})
	readText(t, plain, "2,4\n", Input{})
	if err := s.Merge(plain); err == nil {
		t.Error("unscaled rows joined scaled ones")
	}
	part := s.Blank()
	readText(t, part, "6,8\n", Input{})
	if err := s.Merge(part); err != nil || s.Add([][]float64{{10, 12}}, nil) != nil {
		t.Fatal(err)
	}
	if readText(t, direct, "1,2\n3,4\n5,6\n", Input{}); s.Info().Checksum != direct.Info().Checksum {
		t.Error("a blank, or Add, lost the scaling")
	}
	filtered := newTestSketch(t)
	if readText(t, filtered, "2,4\n", Input{Where: []string{"1>0"}}); filtered.Add([][]float64{{-1, 1}}, nil) == nil {
		t.Error("a bare point passed the filter by")
	}
}

func TestAStoredReadingIsChecked(t *testing.T) {
	s := newTestSketch(t)
	readText(t, s, "2,4\n", Input{Where: []string{"1=2"}, Scale: protocol.Scaling{Mean: []float64{0, 0}, Scale: []float64{2, 2}}})
	file, _ := s.MarshalBinary()
	for _, change := range [][2]string{{`"1=2"`, `"1"`}, {`[2,2]`, `[2,0]`}, {`[0,0],"scale":[2,2]`, `[0],"scale":[2]`}} {
		if _, err := Open(resign(file, change[0], change[1])); err == nil {
			t.Errorf("%s passed", change[1])
		}
	}
}

func TestTheFirstRowThatInsertsAPointIsFound(t *testing.T) {
	data := "x,w\n7,-1\n-0,1\n" + strings.Repeat("1,1\n", 100_000) + strings.Repeat("7,2\n", 100_000)
	s := newTestSketch(t)
	readText(t, s, data, Input{Weight: "w"})
	rows, err := s.Snapshot().FindRows(t.Context(), [][]float64{{7}, {0}, {-7}, {7}}, []Input{{Name: "f", Reader: strings.NewReader(data)}})
	if err != nil || rows[0].Row != 100_002 || rows[0].Line != 100_004 || rows[1].Row != 1 || rows[2] != nil || *rows[3] != *rows[0] {
		t.Errorf("got %v, %v", rows, err)
	}
}
