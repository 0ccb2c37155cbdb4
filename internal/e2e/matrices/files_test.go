package matrices

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"math/big"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/format/table"
	"github.com/sketchproof/sketchproof/internal/format/write"
	"github.com/sketchproof/sketchproof/internal/server/cheat"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/provertest"
	"github.com/sketchproof/sketchproof/internal/testfiles"
	"github.com/sketchproof/sketchproof/verifier"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type file struct {
	name string
	data []byte
}

func (f file) input() verifier.Input {
	return verifier.Input{Name: f.name, Reader: bytes.NewReader(f.data)}
}

func (f file) claim() verifier.Options { return verifier.Options{ClaimedMatrix: new(f.input())} }

// sketch returns the sketch as it is after being saved and opened.
func (f file) sketch(o verifier.MatrixOptions) *verifier.MatrixSketch {
	saved := must(must(verifier.SketchMatrix(context.Background(), f.input(), o)).MarshalBinary())
	return must(verifier.Open(saved)).(*verifier.MatrixSketch)
}

func realFile(t testing.TB, name string) file {
	return file{name, must(os.ReadFile(testfiles.Path(t, name)))}
}

func text(name, content string) file { return file{name, []byte(content)} }

// dense writes rows in the format that the name says.
func dense(name string, rows [][]float64) file {
	var out bytes.Buffer
	w := must(write.New(&out, must(write.FormatOf(name)), len(rows), len(rows[0])))
	for _, row := range rows {
		must(0, w.Row(row))
	}
	must(0, w.Close())
	return file{name, out.Bytes()}
}

type entry struct {
	row, column int
	value       float64
}

func coordinates(name, symmetry string, rows, columns int, entries []entry) file {
	data := fmt.Appendf(nil, "%%%%MatrixMarket matrix coordinate real %s\n%d %d %d\n", symmetry, rows, columns, len(entries))
	for _, e := range entries {
		data = fmt.Appendf(data, "%d %d %.17e\n", e.row+1, e.column+1, e.value)
	}
	return file{name, data}
}

func (f file) entries() (rows, columns int, list []entry) {
	m := must(table.OpenMatrix(f.name, bytes.NewReader(f.data), table.Options{}))
	must(0, m.Each(context.Background(), func(entries table.Entries) error {
		for k, value := range entries.Values {
			i, j := entries.At(k)
			list = append(list, entry{i, j, value})
		}
		return nil
	}))
	rows, columns = m.Shape()
	return rows, columns, list
}

func (f file) rows() [][]float64 {
	rows, columns, entries := f.entries()
	values := make([]float64, rows*columns)
	for _, e := range entries {
		values[e.row*columns+e.column] += e.value
	}
	return slices.Collect(slices.Chunk(values, columns))
}

func (f file) transposed() file {
	rows, columns, entries := f.entries()
	for i, e := range entries {
		entries[i] = entry{e.column, e.row, e.value}
	}
	return coordinates("transposed "+f.name+".mtx", "general", columns, rows, entries)
}

func generate(rows, columns int, value func() float64) [][]float64 {
	values := make([]float64, rows*columns)
	for i := range values {
		values[i] = value()
	}
	return slices.Collect(slices.Chunk(values, columns))
}

// exactProduct returns the entries that have any terms, by math/big.
func exactProduct(a, b file) map[[2]int]*big.Float {
	_, _, left := a.entries()
	inner, _, right := b.entries()
	byRow := make([][]entry, inner)
	for _, e := range right {
		byRow[e.row] = append(byRow[e.row], e)
	}
	product := map[[2]int]*big.Float{}
	term := new(big.Float).SetPrec(106)
	var x, y big.Float
	for _, l := range left {
		for _, r := range byRow[l.column] {
			place := [2]int{l.row, r.column}
			if product[place] == nil {
				product[place] = new(big.Float).SetPrec(4400)
			}
			product[place].Add(product[place], term.Mul(x.SetFloat64(l.value), y.SetFloat64(r.value)))
		}
	}
	return product
}

// withProver adds a prover that has the files, and is honest if hook is nil.
func withProver(o verifier.Options, hook prove.Hook, files ...file) verifier.Options {
	data := provertest.Data{Files: map[string][]byte{}}
	for _, f := range files {
		data.Files[f.name] = f.data
	}
	o.Dial = data.Dial(hook)
	return o
}

func liar(name string) prove.Hook {
	c, ok := cheat.Find(name)
	if !ok {
		panic("no cheat " + name)
	}
	return c.New()
}

func wantVerdict(t testing.TB, result *verifier.Result, verdict verifier.Verdict, words string) *verifier.Answer {
	t.Helper()
	if result.Verdict != verdict || !strings.Contains(result.Reason, words) {
		t.Fatalf("got %s (%s), want %s (… %s …)", result.Verdict, result.Reason, verdict, words)
	}
	return result.Answer
}

func wantError(t *testing.T, err error, words string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error %v, want … %s …", err, words)
	}
}

// wantValues checks the values to 1e-9 of the first, and that the error bound is not wider than 1e-7 of it.
func wantValues(t testing.TB, got []float64, bound *float64, want []float64) {
	t.Helper()
	scale := max(math.Abs(want[0]), math.Abs(want[len(want)-1]), 1e-300)
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*scale }) || *bound > 1e-7*scale {
		t.Errorf("got %v ± %g, want %v", got, *bound, want)
	}
}
