// Package provertest runs the real verifier against the real prover in one process.
package provertest

import (
	"bytes"
	"context"
	"io"
	"os"
	"slices"
	"testing"

	"github.com/sketchproof/sketchproof/internal/core/bound"
	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/server/memshard"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/rolled"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/internal/testfiles"
	"github.com/sketchproof/sketchproof/shared/protocol"
	"github.com/sketchproof/sketchproof/verifier"
)

// Data is a prover's data: one index whatever is asked for, and files by name.
type Data struct {
	Index *index.Index
	// Shards, unless nil, stands in for the index.
	Shards func() []shard.Shard
	// Rows, unless nil, are the labelled rows of each roller.
	Rows  []*rolled.Table
	Files map[string][]byte
}

// Points implements [prove.Data].
func (d Data) Points(context.Context, []protocol.Part) ([]shard.Shard, func(), error) {
	if d.Shards != nil {
		return d.Shards(), func() {}, nil
	}
	return memshard.Whole(d.Index), func() {}, nil
}

// Open implements [prove.Data].
func (d Data) Open(_ context.Context, name string) (io.ReadCloser, error) {
	file, ok := d.Files[name]
	if !ok {
		return nil, protocol.Refuse(protocol.NoDataset, "no file %q", name)
	}
	return memoryFile{bytes.NewReader(file)}, nil
}

type memoryFile struct{ *bytes.Reader }

func (memoryFile) Close() error { return nil }

// Dial returns a dialer to a prover with this data, which is honest if hook is nil.
func (d Data) Dial(hook prove.Hook) func(context.Context) (verifier.Conn, error) {
	return func(ctx context.Context) (verifier.Conn, error) {
		near, far := protocol.Pipe()
		go func() {
			_ = prove.Serve(ctx, far, prove.Config{Data: d, Hook: hook}) // the verifier is told
			_ = far.Close()
		}()
		return near, nil
	}
}

// A Pair is a sketch, and a prover's copy of the same points.
type Pair struct {
	Data
	sketch []byte
}

// FromPoints sketches and indexes points. Nil weights are all 1.
func FromPoints(t testing.TB, points [][]float64, weights []int64) *Pair {
	t.Helper()
	return newPair(t, func(sketch *verifier.Sketch, builder *index.Builder) error {
		builder.Add(len(points[0]), slices.Concat(points...), weights)
		return sketch.Add(points, weights)
	})
}

// FromFile sketches and indexes one of the real data files, or skips the test.
func FromFile(t testing.TB, name string, columns ...string) *Pair {
	t.Helper()
	file, err := os.ReadFile(testfiles.Path(t, name))
	must(t, err)
	return FromText(t, name, string(file), columns...)
}

// FromText sketches and indexes the contents of a file.
func FromText(t testing.TB, name, text string, columns ...string) *Pair {
	t.Helper()
	return newPair(t, func(sketch *verifier.Sketch, builder *index.Builder) error {
		_, err := sketch.Read(t.Context(), verifier.Input{Name: name, Reader: bytes.NewReader([]byte(text)), Columns: columns, Observe: builder.Add})
		return err
	})
}

func newPair(t testing.TB, fill func(*verifier.Sketch, *index.Builder) error, changes ...func(*verifier.SketchOptions)) *Pair {
	t.Helper()
	options := verifier.SketchOptions{Tickets: 1}
	for _, change := range changes {
		change(&options)
	}
	sketch, err := verifier.NewSketch(options)
	must(t, err)
	pair, builder := &Pair{}, index.NewBuilder()
	must(t, fill(sketch, builder))
	pair.Index, err = builder.Build(t.Context())
	must(t, err)
	pair.sketch, err = sketch.MarshalBinary()
	must(t, err)
	return pair
}

// Sketch returns a new copy of the sketch, with its one ticket.
func (p *Pair) Sketch(t testing.TB) verifier.Source {
	t.Helper()
	sketch, err := verifier.Open(p.sketch)
	must(t, err)
	return sketch
}

// Options lets every copy of the sketch use its ticket. That is sound here only
// because no hook remembers an earlier session.
func (p *Pair) Options(hook prove.Hook) verifier.Options {
	return verifier.Options{Dial: p.Dial(hook), Datasets: []string{"data"}, Ledger: forgetful{}}
}

// Ask puts a question to the prover, which is honest if hook is nil. A usage error fails the test.
func (p *Pair) Ask(t testing.TB, q verifier.Question, hook prove.Hook) *verifier.Result {
	t.Helper()
	result, err := verifier.Verify(t.Context(), q, p.Options(hook), p.Sketch(t))
	must(t, err)
	return result
}

// Seal seals the sketch's data, as the honest prover streams it.
func (p *Pair) Seal(t testing.TB) *verifier.Seal {
	t.Helper()
	seal, result, err := p.Sketch(t).(*verifier.Sketch).Seal(t.Context(), p.Options(nil))
	if must(t, err); seal == nil {
		t.Fatalf("sealing is %s: %s", result.Verdict, result.Reason)
	}
	return seal
}

// AskSeal is [Pair.Ask] with a seal in place of the sketch.
func (p *Pair) AskSeal(t testing.TB, seal *verifier.Seal, q verifier.Question, hook prove.Hook) *verifier.Result {
	t.Helper()
	result, err := verifier.Verify(t.Context(), q, p.Options(hook), seal)
	must(t, err)
	return result
}

// WantRejected fails the test unless the named check rejected the proof, and nothing unproven came out.
func WantRejected(t testing.TB, result *verifier.Result, check string) {
	t.Helper()
	if result.Verdict != verifier.Rejected || result.Cause != check {
		t.Errorf("got %s by %q (%s), want rejected by %q", result.Verdict, result.Cause, result.Reason, check)
	} else if result.Answer != nil || result.Bracket != nil || result.Witnesses != nil || result.Cells != nil {
		t.Errorf("a rejected result carries values: %+v", result)
	}
}

type forgetful struct{}

func (forgetful) Spent(context.Context, string) (bool, error) { return false, nil }
func (forgetful) Spend(context.Context, string) (bool, error) { return true, nil }

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Resolution is some ulps of the points' largest coordinate: the most that rounding can cost an answer.
func Resolution(points [][]float64) (distance float64) {
	for _, point := range points {
		distance = max(distance, bound.RoundingAlong(slices.Repeat([]float64{1}, len(point)), slices.Repeat([]float64{max(slices.Max(point), -slices.Min(point))}, len(point))))
	}
	return distance
}
