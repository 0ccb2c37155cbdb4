package all

import (
	"archive/zip"
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/format/table"
)

// points are in most files of testdata.
var points = []float64{1.5, 2, 3, 4.25, 5.125, 7}

func fixture(t testing.TB, name string) []byte {
	t.Helper()
	data, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// options takes settings such as "columns=x,y sheet=2".
func options(text string) table.Options {
	o := table.Options{Dialect: map[string]string{}}
	for setting := range strings.FieldsSeq(text) {
		if name, value, _ := strings.Cut(setting, "="); name == "columns" {
			o.Columns = strings.Split(value, ",")
		} else {
			o.Dialect[name] = value
		}
	}
	return o
}

func readPart(name string, r io.Reader, o table.Options, part, parts int) (values []float64, schema table.Schema, err error) {
	t, err := table.Open(name, r, o)
	if err != nil {
		return nil, schema, err
	}
	_, err = t.EachInPart(context.Background(), part, parts, func(b table.Batch) error {
		values = append(values, b.Values...)
		return nil
	})
	return values, t.Schema(), err
}

// A reading is what a file should give, or with no values, the text of its refusal.
type reading struct {
	name, options string
	values        []float64
	columns, text string // text is in the notes or the error
}

// check reads the data from a file, from a pipe and in parts, and again by the columns that a sketch would store.
func (want reading) check(t *testing.T, data []byte) {
	t.Helper()
	o := options(want.options)
	for _, r := range []io.Reader{bytes.NewReader(data), bytes.NewBuffer(data)} {
		values, schema, err := readPart(want.name, r, o, 0, 1)
		if want.values == nil {
			if err == nil || !strings.Contains(err.Error(), want.text) || strings.Contains(err.Error(), "delimiter") {
				t.Errorf("%s %s: got %v, %v; want an error with %q", want.name, want.options, values, err, want.text)
			}
			continue
		}
		names, notes := strings.Join(schema.Columns, ","), strings.Join(schema.Notes, "\n")
		if err != nil || !slices.Equal(values, want.values) || want.columns != "" && names != want.columns || !strings.Contains(notes, want.text) {
			t.Errorf("%s %s: got %v in %s, notes %q, %v", want.name, want.options, values, names, notes, err)
			return
		}
		var joined []float64
		for part := 0; part < 3 && err == nil; part++ {
			values, _, err = readPart(want.name, bytes.NewReader(data), table.Options{Columns: schema.Selection, Dialect: o.Dialect}, part, 3)
			joined = append(joined, values...)
		}
		if !errors.Is(err, table.ErrNotSplittable) && (err != nil || !slices.Equal(joined, want.values)) {
			t.Errorf("%s %s: in parts, got %v, %v", want.name, want.options, joined, err)
		}
	}
}

func checkFixtures(t *testing.T, readings ...reading) {
	t.Helper()
	for _, want := range readings {
		want.check(t, fixture(t, want.name))
	}
}

// readMatrix returns the rows of a small matrix, one after another.
func readMatrix(name string, data []byte) ([]float64, error) {
	m, err := table.OpenMatrix(name, bytes.NewReader(data), table.Options{})
	if err != nil {
		return nil, err
	}
	_, columns := m.Shape()
	dense := make([]float64, 6)
	return dense, m.Each(context.Background(), func(e table.Entries) error {
		for i, v := range e.Values {
			row, column := e.At(i)
			dense[(row*columns+column)%len(dense)] += v
		}
		return nil
	})
}

// zipped takes names and contents in turn.
func zipped(members ...string) []byte {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for member := range slices.Chunk(members, 2) {
		w, _ := archive.Create(member[0])
		_, _ = io.WriteString(w, member[1])
	}
	_ = archive.Close()
	return out.Bytes()
}

// edited returns a zip archive in which the first occurrence of some text in a member is replaced.
func edited(data []byte, member, old, replacement string) []byte {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		panic(err)
	}
	var members []string
	for _, f := range archive.File {
		r, _ := f.Open()
		content, _ := io.ReadAll(r)
		if f.Name == member {
			if !bytes.Contains(content, []byte(old)) {
				panic(member + " lacks " + old)
			}
			content = bytes.Replace(content, []byte(old), []byte(replacement), 1)
		}
		members = append(members, f.Name, string(content))
	}
	return zipped(members...)
}

// checkBomb expects a refusal before much memory is allocated.
func checkBomb(t *testing.T, name string, data []byte, want string) {
	t.Helper()
	const plenty = 64 << 20
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	_, _, err := readPart(name, bytes.NewReader(data), table.Options{}, 0, 1)
	runtime.ReadMemStats(&after)
	if allocated := after.TotalAlloc - before.TotalAlloc; err == nil || !strings.Contains(err.Error(), want) || allocated > plenty {
		t.Errorf("%s: got %.200v after allocating %d bytes; want %q", name, err, allocated, want)
	}
}

// fuzz checks that no variant of some files panics, or gives a part of a row.
func fuzz(f *testing.F, name string, wrap func([]byte) []byte, seeds ...[]byte) {
	f.Helper()
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if wrap != nil {
			data = wrap(data)
		}
		if values, schema, err := readPart(name, bytes.NewReader(data), table.Options{}, 0, 1); err == nil && len(values)%len(schema.Columns) != 0 {
			t.Fatalf("%d values in rows of %d", len(values), len(schema.Columns))
		}
		_, _ = readMatrix(name, data)
	})
}
