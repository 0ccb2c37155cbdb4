package cluster

import (
	"context"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/shelf"
	"github.com/sketchproof/sketchproof/internal/server/store"
	"github.com/sketchproof/sketchproof/verifier"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// inProcess is a carrier whose last worker is replaced by an empty one at a chosen call.
type inProcess struct {
	mu      sync.Mutex
	workers []*Worker
	// untilLoss counts the last worker's calls down. ops counts every worker's, by name.
	untilLoss int
	ops       map[string]int
}

func (c *inProcess) Workers(context.Context) (int, error) { return len(c.workers), nil }

func (c *inProcess) Call(_ context.Context, worker int, request []byte) ([]byte, error) {
	e, _, _ := unpack(request)
	c.mu.Lock()
	w, lost := c.workers[worker], false
	if c.ops[e.Op]++; worker == len(c.workers)-1 {
		c.untilLoss--
		if lost = c.untilLoss == 0; lost {
			c.workers[worker] = NewWorker("")
		}
	}
	c.mu.Unlock()
	if lost {
		_ = w.Close()
		return nil, ErrLost
	}
	return w.Handle(request), nil
}

func (c *inProcess) Pipe(ctx context.Context, from, to int, request []byte) ([]byte, error) {
	reply, err := c.Call(ctx, from, request)
	if err != nil {
		return nil, err
	}
	return c.Call(ctx, to, reply)
}

// loseAt plans a loss, and reports whether the one planned before has happened.
func (c *inProcess) loseAt(call int) (happened bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	happened, c.untilLoss = c.untilLoss <= 0, call
	return happened
}

func (c *inProcess) close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	for _, w := range c.workers {
		_ = w.Close()
	}
}

// A partedTable is a folder of parts, and their sketch.
type partedTable struct {
	dir    string
	sketch []byte
}

// newTable writes rows of x, y and a weight, a file for each list.
func newTable(t *testing.T, files ...[][3]float64) partedTable {
	t.Helper()
	dir := t.TempDir()
	must(t, os.Mkdir(filepath.Join(dir, "set"), 0o700))
	sketch, err := verifier.NewSketch(verifier.SketchOptions{Tickets: 1})
	must(t, err)
	for i, rows := range files {
		var text strings.Builder
		text.WriteString("x,y,n\n")
		for _, row := range rows {
			fmt.Fprintf(&text, "%v,%v,%v\n", row[0], row[1], row[2])
		}
		must(t, os.WriteFile(filepath.Join(dir, "set", fmt.Sprint(i, ".csv")), []byte(text.String()), 0o600))
		if len(rows) > 0 {
			_, err = sketch.Read(t.Context(), verifier.Input{Name: "part.csv", Reader: strings.NewReader(text.String()), Weight: "n"})
			must(t, err)
		}
	}
	stored, err := sketch.MarshalBinary()
	must(t, err)
	return partedTable{dir, stored}
}

func (d partedTable) serve(t *testing.T, indexer store.Indexer) *store.Store {
	t.Helper()
	folder, err := store.OpenFolder(d.dir, 0)
	must(t, err)
	t.Cleanup(func() { _ = folder.Close() })
	return store.New(folder, indexer, 1<<30, slog.New(slog.DiscardHandler))
}

func (d partedTable) cluster(t *testing.T, workers int, indexDir string) (*Cluster, *inProcess) {
	t.Helper()
	carrier := &inProcess{ops: map[string]int{}}
	for range workers {
		carrier.workers = append(carrier.workers, NewWorker(""))
	}
	t.Cleanup(carrier.close)
	c, err := New(t.Context(), carrier, Settings{d.dir, indexDir, shelf.Limits{DiskBytes: 1 << 30, MemoryBytes: 1 << 16}}, slog.New(slog.DiscardHandler))
	must(t, err)
	return c, carrier
}

type anyTicket struct{}

func (anyTicket) Spent(context.Context, string) (bool, error) { return false, nil }
func (anyTicket) Spend(context.Context, string) (bool, error) { return true, nil }

// ask uses a copy of the sketch, which has one ticket.
func (d partedTable) ask(t *testing.T, data *store.Store, q verifier.Question) *verifier.Result {
	t.Helper()
	sketch, err := verifier.Open(d.sketch)
	must(t, err)
	result, err := verifier.Verify(t.Context(), q, verifier.Options{Dial: store.Dial(prove.Config{Data: data}), Datasets: []string{"set"}, Ledger: anyTicket{}}, sketch)
	must(t, err)
	return result
}

func wantSame(t *testing.T, context any, got, want *verifier.Result) {
	t.Helper()
	if got.Verdict != verifier.Verified || !reflect.DeepEqual(got.Answer, want.Answer) {
		t.Fatalf("%+v: %s %+v (%s), want %s %+v (%s)", context, got.Verdict, got.Answer, got.Reason, want.Verdict, want.Answer, want.Reason)
	}
}

func randomRows(seed uint64, n int, weight float64) (rows [][3]float64) {
	random := rand.New(rand.NewPCG(seed, 0))
	for range n {
		rows = append(rows, [3]float64{float64(random.IntN(4096)) / 64, float64(random.IntN(4096)-2048) / 64, weight})
	}
	return rows
}

func withDeletions(t *testing.T) partedTable {
	t.Helper()
	outlier := func(weight float64) [][3]float64 { return [][3]float64{{1e6, 1e-3, weight}} }
	return newTable(t, randomRows(1, 600, 1), outlier(2), nil, randomRows(2, 300, 3), randomRows(1, 200, -1), outlier(-2))
}

var questions = []verifier.Question{
	{Kind: "ball"},
	{Kind: "kcenter", K: 3},
	{Kind: "kmeans", K: 2},
	{Kind: "count", Box: []float64{3, 40, -8, 20}},
	{Kind: "count", Ball: []float64{30, 0, 20}},
	{Kind: "pca", K: 1},
	{Kind: "nearest", K: 2, At: []float64{30, 0}},
}

func TestClusterAnswersAsOneMachine(t *testing.T) {
	same := [][3]float64{{1, 2, 1}, {1, 2, 1}}
	for name, d := range map[string]partedTable{"deletions": withDeletions(t), "all equal": newTable(t, same, same, same)} {
		alone := d.serve(t, store.InMemory)
		for _, workers := range []int{1, 2, 7} {
			c, _ := d.cluster(t, workers, "")
			spread := d.serve(t, c.Index)
			for _, q := range questions {
				if name == "deletions" || q.K == 0 {
					wantSame(t, []any{name, workers, q}, d.ask(t, spread, q), d.ask(t, alone, q))
				}
			}
			for worker, s := range c.Stats() {
				if fair := 700 / int64(workers); name == "deletions" && (s.Rows < fair*3/4 || s.Rows > fair*5/4 || !s.Up || s.DiskBytes == 0) {
					t.Errorf("worker %d of %d: %+v", worker, workers, s)
				}
			}
		}
	}
}

func TestAWorkerLostAtAnyCallCostsNoTicket(t *testing.T) {
	d := withDeletions(t)
	c, carrier := d.cluster(t, 2, "")
	alone := d.serve(t, store.InMemory)
	for i, q := range questions {
		want, spread := d.ask(t, alone, q), d.serve(t, c.Index)
		for call := 1; ; call += 1 + call/20 {
			if i == 0 { // The loss may fall in the first build too.
				must(t, os.Chtimes(filepath.Join(d.dir, "set", "0.csv"), time.Time{}, time.Unix(int64(call), 0)))
			}
			carrier.loseAt(call)
			if wantSame(t, []any{q, call}, d.ask(t, spread, q), want); !carrier.loseAt(0) {
				break
			}
		}
	}
	if stats := c.Stats(); stats[0].Restarts != 0 || stats[1].Restarts < 20 {
		t.Errorf("got %+v", stats)
	}
}

func TestShardsOnDiskOutliveTheCluster(t *testing.T) {
	d, dir := withDeletions(t), t.TempDir()
	want := d.ask(t, d.serve(t, store.InMemory), questions[0])
	for run, wantWrites := range []int{3, 0, 1} {
		if run == 2 {
			must(t, os.RemoveAll(filepath.Join(dir, "shard-1-of-3")))
		}
		c, carrier := d.cluster(t, 3, dir)
		wantSame(t, run, d.ask(t, d.serve(t, c.Index), questions[0]), want)
		if carrier.close(); carrier.ops["write"] != wantWrites {
			t.Errorf("run %d wrote %d shards, want %d", run, carrier.ops["write"], wantWrites)
		}
	}
}

func TestBadPartsLeaveNoShard(t *testing.T) {
	for content, want := range map[string]string{
		"x,y,n\n1,inf,1\n": "bad.csv",
		"x,y,n\n9,9,-1\n":  "deleted more often",
	} {
		d, dir := newTable(t, randomRows(1, 50, 1)), t.TempDir()
		must(t, os.WriteFile(filepath.Join(d.dir, "set", "bad.csv"), []byte(content), 0o600))
		c, _ := d.cluster(t, 2, dir)
		result := d.ask(t, d.serve(t, c.Index), questions[0])
		if result.Verdict != verifier.Unanswered || !strings.Contains(result.Reason, want) {
			t.Errorf("got %s (%s), want %q", result.Verdict, result.Reason, want)
		}
		if drafts, _ := filepath.Glob(filepath.Join(dir, "*", "*", "*.tmp")); len(drafts) > 0 {
			t.Errorf("%q is left", drafts)
		}
	}
}
