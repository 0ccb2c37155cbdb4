package sketch

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"os"
	"reflect"
	"strings"
	"testing"
)

func newTestSketch(t testing.TB) *Points {
	t.Helper()
	s, err := New(Options{})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func readText(t testing.TB, s *Points, text string, in Input) {
	t.Helper()
	in.Name, in.Reader = "data.csv", strings.NewReader(text)
	if _, err := s.Read(t.Context(), in); err != nil {
		t.Fatal(err)
	}
}

func sameSums(a, b *Points) bool {
	return reflect.DeepEqual(a.held.tickets, b.held.tickets) && a.held.fingerprint == b.held.fingerprint && a.held.moments == b.held.moments &&
		a.held.Summary.Points == b.held.Summary.Points && a.held.Summary.Checksum == b.held.Summary.Checksum
}

func TestSketchIsLinear(t *testing.T) {
	whole := newTestSketch(t)
	pieces, other := whole.Blank(), whole.Blank()
	readText(t, whole, "x,y\n1.5,-2\n3,4\n3,4\n", Input{})
	readText(t, pieces, "x,y,w\n3,4,2\n7e99,1,1\n", Input{Weight: "w"})
	readText(t, other, "y,w,x\n1,-1,7e99\n-2,1,1.5\n", Input{Weight: "w", Columns: []string{"x", "y"}})
	if err := pieces.Merge(other); err != nil || !sameSums(whole, pieces) {
		t.Errorf("order, parts or deletions changed the sketch: %v", err)
	}
}

func TestSharesOfAFileAddUp(t *testing.T) {
	text := "x,y\n"
	for i := range 3000 {
		text += fmt.Sprintf("%d.5,%d\n", i, i*i)
	}
	whole := newTestSketch(t)
	shares := whole.Blank()
	readText(t, whole, text, Input{})
	for part := range 3 {
		share := whole.Blank()
		readText(t, share, text, Input{Part: part, Parts: 3})
		if err := shares.Merge(share); err != nil {
			t.Fatal(err)
		}
	}
	if !sameSums(whole, shares) || !reflect.DeepEqual(whole.Info(), shares.Info()) {
		t.Errorf("%+v and %+v differ", whole.Info(), shares.Info())
	}
}

func TestBadRowsLeaveTheSketchAlone(t *testing.T) {
	s := newTestSketch(t)
	readText(t, s, "x,y\n1,2\n", Input{})
	before, _ := s.MarshalBinary()
	read := func(text string, columns ...string) error {
		_, err := s.Read(t.Context(), Input{Name: "more.csv", Reader: strings.NewReader(text), Columns: columns})
		return err
	}
	for name, err := range map[string]error{
		"infinite value":  read("x,y\n3,4\n5,inf\n"),
		"swapped columns": read("x,y\n3,4\n", "y", "x"),
		"fewer columns":   read("x,y\n3,4\n", "x"),
		"other columns":   read("a,b\n3,4\n"),
		"NaN":             s.Add([][]float64{{1, math.NaN()}}, nil),
		"ragged":          s.Add([][]float64{{1, 2}, {3}}, nil),
		"few weights":     s.Add([][]float64{{1, 2}}, []int64{}),
		"too heavy":       s.Add([][]float64{{1, 2}}, []int64{1 << 53}),
		"other secrets":   s.Merge(newTestSketch(t)),
	} {
		if err == nil {
			t.Errorf("%s passed", name)
		}
	}
	if after, _ := s.MarshalBinary(); !bytes.Equal(before, after) {
		t.Error("the sketch changed")
	}
}

const version1 = "testdata/version1.txt"

// The file was written by the first release, and must open in every later one.
func TestVersion1FileOpensAndKeepsItsMeaning(t *testing.T) {
	file, err := os.ReadFile(version1)
	if err != nil {
		t.Fatal(err)
	}
	source, err := Open(file)
	if err != nil {
		t.Fatal(err)
	}
	stored, _ := source.(*Points)
	again := stored.Blank()
	readText(t, again, "x,y\n0,0\n-1.5,2\n4,0.25\n1,\n", Input{})
	if rewritten, _ := again.MarshalBinary(); !bytes.Equal(file, rewritten) {
		t.Errorf("the same rows and seeds now give\n%s", rewritten)
	}
}

func resign(file []byte, old, replacement string) []byte {
	body := bytes.Replace(file[:len(file)-checksumLine], []byte(old), []byte(replacement), 1)
	return fmt.Appendf(body, "%x\n", sha256.Sum256(body))
}

func TestDamagedFilesAreRefused(t *testing.T) {
	file, _ := os.ReadFile(version1)
	for i := range file {
		changed := bytes.Clone(file)
		changed[i] ^= 1
		if _, err := Open(changed); err == nil {
			t.Fatalf("a change of byte %d passed", i)
		}
		if _, err := Open(file[:i]); err == nil {
			t.Fatalf("the first %d bytes passed", i)
		}
	}
	if _, err := Open(resign(file, "sketch 1", "sketch 99")); err == nil || !strings.Contains(err.Error(), "update") {
		t.Errorf("a later version gave %v", err)
	}
	if _, err := Open([]byte("x,y\n")); !errors.Is(err, ErrNotSketch) {
		t.Errorf("a table gave %v", err)
	}
}

func FuzzOpen(f *testing.F) {
	f.Add(`"capacity":2`, `"capacity":-1`)
	f.Add(`"columns":["x","y"]`, `"columns":[]`)
	f.Add(`"mask":[[[`, `"mask":[[[9`)
	f.Add(`"seed":"`, `"seed":"AAAA`)
	file, _ := os.ReadFile(version1)
	f.Fuzz(func(t *testing.T, old, replacement string) {
		source, err := Open(resign(file, old, replacement))
		if s, ok := source.(*Points); ok && err == nil {
			_ = s.Add([][]float64{{1, 2}}, nil) // it may refuse, but not panic
			saved, _ := s.MarshalBinary()
			if _, err := Open(saved); err != nil {
				t.Error(err)
			}
		}
	})
}

func TestASketchFileIsNeverReadAsData(t *testing.T) {
	const rows = "1,2\n3,4\n"
	points := newTestSketch(t)
	readText(t, points, rows, Input{})
	matrix, err := ReadMatrix(t.Context(), Input{Reader: strings.NewReader(rows)}, 0, nil)
	if err != nil {
		t.Fatal(err)
	}
	for _, marshal := range []func() ([]byte, error){points.MarshalBinary, matrix.MarshalBinary} {
		file, err := marshal()
		if err != nil {
			t.Fatal(err)
		}
		_, asPoints := newTestSketch(t).Read(t.Context(), Input{Reader: bytes.NewReader(file)})
		_, asMatrix := ReadMatrix(t.Context(), Input{Reader: bytes.NewReader(file)}, 0, nil)
		for _, err := range []error{asPoints, asMatrix} {
			if err == nil || !strings.Contains(err.Error(), "this is a sketch") {
				t.Errorf("%.20q: got %v", file, err)
			}
		}
	}
}
