package write

import (
	"bytes"
	"errors"
	"io"
	"math"
	"math/big"
	"slices"
	"strings"
	"testing"

	_ "github.com/sketchproof/sketchproof/internal/format"
	"github.com/sketchproof/sketchproof/internal/format/table"
)

func TestEveryFormatReadsBack(t *testing.T) {
	want := []float64{0, 1, 1234, 0.1, -1.0 / 3, 5e-324, math.MaxFloat64, 1<<53 + 2, 1.234e20}
	for _, name := range []string{"c.npy", "c.CSV", "out/c.mtx"} {
		format, err := FormatOf(name)
		var file bytes.Buffer
		w, startErr := New(&file, format, 3, 3)
		if err = errors.Join(err, startErr); err != nil {
			t.Fatal(err)
		}
		if err := errors.Join(w.Row(want[:3]), w.Row(want[3:6]), w.Row(want[6:]), w.Close()); err != nil {
			t.Fatal(err)
		}
		m, err := table.OpenMatrix(name, &file, table.Options{})
		if err != nil {
			t.Fatal(err)
		}
		got := make([]float64, len(want))
		err = m.Each(t.Context(), func(e table.Entries) error {
			for i, v := range e.Values {
				row, column := e.At(i)
				got[3*row+column] += v
			}
			return nil
		})
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestIntegersKeepEveryDigit(t *testing.T) {
	huge := []*big.Int{new(big.Int).Lsh(big.NewInt(1), 70)}
	for format, want := range map[Format]string{
		CSV: "-9007199254740993\n1180591620717411303424\n",
		MTX: "%%MatrixMarket matrix coordinate integer general\n2 1 2\n1 1 -9007199254740993\n2 1 1180591620717411303424\n",
	} {
		var file strings.Builder
		w, _ := NewIntegers(&file, format, 2, 1)
		if err := errors.Join(w.IntegerRow([]int64{-1<<53 - 1}), w.BigRow(huge), w.Close()); err != nil || file.String() != want {
			t.Errorf("wrote %q, %v", file.String(), err)
		}
	}
	var file strings.Builder
	w, _ := NewIntegers(&file, NPY, 1, 1)
	if err := w.BigRow(huge); err == nil {
		t.Error("2⁷⁰ fitted in a .npy file")
	}
	if err := errors.Join(w.BigRow([]*big.Int{big.NewInt(-2)}), w.Close()); err != nil ||
		file.Len()%64 != 8 || !strings.HasSuffix(file.String(), "\n\xfe\xff\xff\xff\xff\xff\xff\xff") {
		t.Errorf("wrote %q, %v", file.String(), err)
	}
}

func TestMisuseIsAnError(t *testing.T) {
	if _, err := FormatOf("c.xlsx"); err == nil {
		t.Error("an unknown extension was accepted")
	}
	w, _ := New(io.Discard, CSV, 1, 2)
	if w.Close() == nil || w.Row([]float64{1}) == nil || w.IntegerRow([]int64{1, 2}) == nil {
		t.Error("a missing row, a short row or the wrong type was accepted")
	}
	if w.Row([]float64{1, 2}) != nil || w.Row([]float64{1, 2}) == nil {
		t.Error("the matrix does not take exactly one row")
	}
}
