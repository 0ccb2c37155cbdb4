package matrices

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/matrix"
	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/verifier"
)

var product = verifier.Question{Kind: "product"}

func multiply(a, b file, space int, q verifier.Question, o verifier.Options, hook prove.Hook) (*verifier.Result, error) {
	left, right, err := verifier.SketchFactors(context.Background(), a.input(), b.input(), space)
	if err != nil {
		return nil, err
	}
	return verifier.Verify(context.Background(), q, withProver(o, hook, a, b), left, right)
}

// wantProduct checks that every entry is the float nearest to the exact one, and within the bound.
func wantProduct(t *testing.T, a, b file, space int) *verifier.Result {
	t.Helper()
	exact, farthest, seen := exactProduct(a, b), new(big.Float), 0
	output := &verifier.MatrixOutput{Name: "c.npy", Writer: io.Discard, Observe: func(i int, values []float64) {
		for j, got := range values {
			want := 0.0
			if sum := exact[[2]int{i, j}]; sum != nil {
				want, _ = sum.Float64()
				if sum.Abs(sum.Sub(sum, big.NewFloat(got))).Cmp(farthest) > 0 {
					farthest = sum
				}
			}
			if seen++; got != want {
				t.Fatalf("%s × %s, space %d: entry (%d, %d) is %v, want %v", a.name, b.name, space, i, j, got, want)
			}
		}
	}}
	result := must(multiply(a, b, space, product, verifier.Options{Output: output}, nil))
	answer := wantVerdict(t, result, verifier.Verified, "")
	if seen != answer.Rows*answer.Columns || farthest.Cmp(big.NewFloat(*answer.ErrorBound)) > 0 || (farthest.Sign() == 0) != (*answer.ErrorBound == 0) {
		t.Errorf("%s × %s: %d entries are off by up to %g, and the answer is %+v ± %g", a.name, b.name, seen, farthest, answer, *answer.ErrorBound)
	}
	return result
}

func TestProductsOfRealFiles(t *testing.T) {
	for _, name := range []string{"karate.mtx", "west0067.mtx", "lp_afiro.mtx", "full_symmetric.mtx", "1138_bus.mtx", "bcsstk13.mtx"} {
		a := realFile(t, name)
		result := wantProduct(t, a, a.transposed(), 0)
		if result.Cost.RoundTrips != 1 || result.ErrorLog2 > -50 || result.Cost.SketchBytes == 0 {
			t.Errorf("%s: %+v", name, result)
		}
		if result.Answer.Rows < 100 {
			wantProduct(t, a.transposed(), a, 5)
		}
	}
}

func TestProductsMatchBruteForce(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	draws := []func() float64{
		func() float64 { return float64(rng.IntN(7) - 3) },
		rng.NormFloat64,
		func() float64 { return math.Ldexp(rng.NormFloat64(), rng.IntN(1500)-1070) },
	}
	random := func(name string, rows, columns int) file {
		draw := draws[rng.IntN(len(draws))]
		if format := rng.IntN(3); format < 2 {
			return dense(name+[]string{".npy", ".csv"}[format], generate(rows, columns, draw))
		}
		var entries []entry // in any order, some repeated
		for range 1 + rng.IntN(2*rows*columns) {
			entries = append(entries, entry{rng.IntN(rows), rng.IntN(columns), draw()})
		}
		return coordinates(name+".mtx", "general", rows, columns, entries)
	}
	for trial := range 150 {
		side := []int{3, 24}[trial%10/9]
		inner := 1 + rng.IntN(60)
		wantProduct(t, random("a", side-rng.IntN(3), inner), random("b", inner, side-rng.IntN(3)), rng.IntN(inner+2))
	}
}

func TestASkinnyProductNeedsLittleSpaceAndAShortProof(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	a, b := dense("a.npy", generate(2, 60000, rng.NormFloat64)), dense("b.npy", generate(60000, 2, rng.NormFloat64))
	for space, share := range map[int]int{300: 20, 0: 10} {
		cost := wantProduct(t, a, b, space).Cost
		if limit := (len(a.data) + len(b.data)) / share; cost.SketchBytes > limit || cost.BytesReceived > int64(limit) {
			t.Errorf("space %d: %+v is beyond %d bytes", space, cost, limit)
		}
	}
}

func written(t *testing.T, a, b file, name string) ([]byte, *verifier.Result) {
	t.Helper()
	var out bytes.Buffer
	result := must(multiply(a, b, 0, product, verifier.Options{Output: &verifier.MatrixOutput{Name: name, Writer: &out}}, nil))
	wantVerdict(t, result, verifier.Verified, "")
	return out.Bytes(), result
}

func TestIntegersBeyondFloat64StayExact(t *testing.T) {
	a, huge := text("a.csv", "1000000001\n"), text("huge.csv", "9007199254740991\n")
	if npy, result := written(t, a, a, "c.npy"); binary.LittleEndian.Uint64(npy[len(npy)-8:]) != 1000000002000000001 || *result.Answer.ErrorBound != 0 {
		t.Errorf("got %q ± %v", npy, *result.Answer.ErrorBound)
	}
	if csv, result := written(t, huge, huge, "c.csv"); string(csv) != "81129638414606663681390495662081\n" || *result.Answer.ErrorBound != 0 {
		t.Errorf("got %q ± %v", csv, *result.Answer.ErrorBound)
	}
	if _, result := written(t, huge, huge, "c.npy"); *wantVerdict(t, result, verifier.Verified, "rounded floats").ErrorBound < 1 {
		t.Errorf("a rounded file has the bound %v", *result.Answer.ErrorBound)
	}
}

var square, tall = text("square.csv", "1,2\n3,4.5\n"), text("tall.csv", "1,0\n0,2\n5,7\n")

func TestSavedSketchesServeEitherSide(t *testing.T) {
	folded := tall.sketch(verifier.MatrixOptions{Space: 1})
	whole := square.sketch(verifier.MatrixOptions{})
	for want, sources := range map[string][]verifier.Source{
		"7,11\n16.5,26.25\n":  {whole, whole},
		"1,2\n6,9\n26,41.5\n": {tall.sketch(verifier.MatrixOptions{}), whole},
		"1,2\n6,9\n26,41.5":   {folded, square.sketch(verifier.MatrixOptions{Like: folded})},
	} {
		var out bytes.Buffer
		o := verifier.Options{Output: &verifier.MatrixOutput{Name: "c.csv", Writer: &out}}
		wantVerdict(t, must(verifier.Verify(t.Context(), product, withProver(o, nil, square, tall), sources...)), verifier.Verified, "")
		if !bytes.HasPrefix(out.Bytes(), []byte(want)) {
			t.Errorf("got %q, want %q", &out, want)
		}
		provertest.WantRejected(t, must(verifier.Verify(t.Context(), product, withProver(o, liar("entry-off-by-one"), square, tall), sources...)), "product")
	}
	_, err := verifier.Verify(t.Context(), product, withProver(verifier.Options{}, nil), folded, whole)
	wantError(t, err, "`like`")
	_, err = verifier.SketchMatrix(t.Context(), square.input(), verifier.MatrixOptions{Like: &verifier.MatrixSketch{}})
	wantError(t, err, "no secrets")
}

func TestDishonestProductsAreRejected(t *testing.T) {
	onRow := cheat.On[prove.ProductRow]
	for _, space := range []int{1, 2} {
		for _, lie := range []struct {
			check string
			hook  prove.Hook
		}{
			{"product", liar("entry-off-by-one")},
			{"product", liar("add-modulus")},
			{"product", onRow(func(row *prove.ProductRow) { slices.Reverse(row.Numbers) })},
			{"product", onRow(func(row *prove.ProductRow) { row.Numbers[0].SetFloat(math.MaxFloat64).Exp += 99 })},
			{"number", onRow(func(row *prove.ProductRow) { row.Entry(0).SetInt(1).Exp = -2149 })},
			{"number", onRow(func(row *prove.ProductRow) { row.Entry(0).SetInt(1).Exp = 2176 })},
			{"number", onRow(func(row *prove.ProductRow) { row.Numbers = append(row.Numbers, matrix.Exact{}) })},
			{"length", onRow(func(row *prove.ProductRow) { row.Numbers = nil })},
		} {
			// An output and a claim must not turn a lie into a usage error or a refutation.
			o := dense("claim.csv", [][]float64{{1, 2}, {6, 9}, {26, 41.5}}).claim()
			o.Output = &verifier.MatrixOutput{Name: "c.csv", Writer: io.Discard}
			provertest.WantRejected(t, must(multiply(tall, square, space, product, o, lie.hook)), lie.check)
		}
	}
}

// With one weight for rows and columns, A·A would be checked only up to a skew matrix.
func TestATransposedSquareIsRejected(t *testing.T) {
	sketch := square.sketch(verifier.MatrixOptions{})
	transpose := cheat.On(func(row *prove.ProductRow) { row.Entry(1 - row.Index).SetFloat([]float64{16.5, 11}[row.Index]) })
	provertest.WantRejected(t, must(verifier.Verify(t.Context(), product, withProver(verifier.Options{}, transpose, square), sketch, sketch)), "product")
}

func TestAProverWithOtherDataIsNotALiar(t *testing.T) {
	sketch := square.sketch(verifier.MatrixOptions{})
	for content, cause := range map[string]string{
		"1,2\n3,4.25\n": "other-data", "1,3\n2,4.5\n": "other-data", "1,2\n3,4.5\n0,0\n": "other-data", "1,2\n3,\n": "bad-data",
		"%%MatrixMarket matrix coordinate real general\n2 2 5\n2 2 4\n1 1 1\n1 2 2\n2 1 3\n2 2 0.5\n": "",
	} {
		o := withProver(verifier.Options{Datasets: []string{"copy", "copy"}}, nil, text("copy", content))
		if result := must(verifier.Verify(t.Context(), product, o, sketch, sketch)); result.Cause != cause || (cause != "") != (result.Verdict == verifier.Unanswered) {
			t.Errorf("%q: got %+v, want the cause %q", content, result, cause)
		}
	}
}

func TestClaimedProducts(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	left, right := generate(5, 200, rng.NormFloat64), generate(200, 4, rng.NormFloat64)
	claim := generate(5, 4, func() float64 { return 0 })
	for i, row := range left {
		for l, x := range row {
			for j, y := range right[l] {
				claim[i][j] += x * y
			}
		}
	}
	ask := func(epsilon float64) *verifier.Result {
		return must(multiply(dense("a.npy", left), dense("b.npy", right), 0, verifier.Question{Kind: "product", Epsilon: epsilon}, dense("c.mtx", claim).claim(), nil))
	}
	if answer := wantVerdict(t, ask(0), verifier.Verified, ""); *answer.ErrorBound == 0 || *answer.ErrorBound > *answer.Tolerance || *answer.Tolerance > 1e-10 {
		t.Errorf("the claim is within %g, of a tolerance of %g", *answer.ErrorBound, *answer.Tolerance)
	}
	claim[0][0] += 1e-8
	claim[3][1] -= 1e-6
	if worst := wantVerdict(t, ask(0), verifier.Refuted, "row 4, column 2").Worst; worst.Claimed != claim[3][1] || math.Abs(worst.Proven-worst.Claimed-1e-6) > 1e-12 {
		t.Errorf("the worst entry is %+v", worst)
	}
	wantVerdict(t, ask(2e-6), verifier.Verified, "")

	big := text("big.csv", "30000001\n")
	wantVerdict(t, must(multiply(big, big, 0, product, text("c.csv", "900000060000001\n").claim(), nil)), verifier.Verified, "")
	wantVerdict(t, must(multiply(big, big, 0, product, text("c.csv", "900000060000002\n").claim(), nil)), verifier.Refuted, "differ by 1,")
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestBadProductsAreUsageErrors(t *testing.T) {
	market := func(rest string) file { return text("m.mtx", "%%MatrixMarket matrix coordinate "+rest) }
	npy := dense("cut.npy", square.rows())
	for _, bad := range []struct {
		a, b  file
		space int
		o     verifier.Options
		words string
	}{
		{a: square, b: tall, words: "square.csv is 2×2 and tall.csv is 3×2"},
		{a: npy, b: dense("tall.npy", tall.rows()), words: "shapes do not match"},
		{a: market("real general\n2 2 1\n1 1 nan\n"), b: square, words: "m.mtx"},
		{a: dense("nan.npy", [][]float64{{1, math.NaN()}}), b: square, words: "NaN"},
		{a: market("complex general\n2 2 1\n1 1 1 0\n"), b: square, words: "complex"},
		{a: market("real general\n2 2 3\n1 1 1\n"), b: square, words: "truncated"},
		{a: file{npy.name, npy.data[:len(npy.data)-3]}, b: square, words: "truncated"},
		{a: market("real general\n99999999 2 0\n"), b: square, words: "rows or columns"},
		{a: market("real general\n99999 99999 0\n"), b: market("real general\n99999 99999 0\n"), words: "multiply in blocks"},
		{a: market("real general\n2000 2000 0\n"), b: market("real general\n2000 2000 0\n"), space: 1, words: "raise `space`"},
		{a: market("real general\n1 2000000 0\n"), b: text("n.mtx", "%%MatrixMarket matrix coordinate real general\n2000000 1 0\n"), space: 1, words: "too small"},
		{a: square, b: square, space: -1, words: "`space` must be"},
		{a: text("huge.csv", "1e200\n"), b: text("huge.csv", "1e200\n"), words: "beyond float64"},
		{a: square, b: square, o: tall.claim(), words: "is 3×2, and the product is 2×2"},
		{a: square, b: square, o: verifier.Options{Datasets: []string{"one"}}, words: "for each matrix"},
		{a: square, b: square, o: verifier.Options{Output: &verifier.MatrixOutput{Name: "c.xls", Writer: io.Discard}}, words: ".npy, .csv or .mtx"},
		{a: square, b: square, o: verifier.Options{Output: &verifier.MatrixOutput{Name: "c.csv", Writer: fullDisk{}}}, words: "short write"},
	} {
		_, err := multiply(bad.a, bad.b, bad.space, product, bad.o, nil)
		wantError(t, err, bad.words)
	}
	left, right, _ := verifier.SketchFactors(t.Context(), square.input(), square.input(), 0)
	_, err := verifier.Verify(t.Context(), product, verifier.Options{}, right, left)
	wantError(t, err, "only its own side")
}

func TestDamagedSketchFilesAreRefused(t *testing.T) {
	saved := must(square.sketch(verifier.MatrixOptions{}).MarshalBinary())
	for at := range saved {
		damaged := slices.Clone(saved)
		damaged[at] ^= 1
		for _, data := range [][]byte{damaged, saved[:at]} {
			if _, err := verifier.Open(data); err == nil {
				t.Fatalf("a file damaged at byte %d was opened", at)
			}
		}
	}
	for _, edit := range [][3]string{
		{"matrix 1", "matrix 2", "update Sketchproof"}, {`"rows":2`, `"rows":3`, "damaged"},
		{`"space":16777216`, `"space":0`, "damaged"}, {`"left_bytes":`, `"left_bytes":9`, "damaged"},
	} {
		body := bytes.Replace(saved[:len(saved)-65], []byte(edit[0]), []byte(edit[1]), 1)
		_, err := verifier.Open(fmt.Appendf(body, "%x\n", sha256.Sum256(body)))
		wantError(t, err, edit[2])
	}
}
