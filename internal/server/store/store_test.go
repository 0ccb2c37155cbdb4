package store

import (
	"context"
	"errors"
	"log/slog"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/sketchproof/sketchproof/internal/server/index"
	"github.com/sketchproof/sketchproof/internal/server/prove"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/shared/protocol"
	"github.com/sketchproof/sketchproof/verifier"
)

func storeOf(t *testing.T, maxIndexBytes int64, files map[string]string) (*Store, string) {
	t.Helper()
	folder, dir := newFolder(t, 1<<20, files)
	return New(folder, InMemory, maxIndexBytes, slog.New(slog.DiscardHandler)), dir
}

// wantValues compares all the coordinates of the parts, sorted.
func wantValues(t *testing.T, s *Store, parts []protocol.Part, want ...float64) {
	t.Helper()
	shards, release, err := s.Points(t.Context(), parts)
	must(t, err)
	defer release()
	rows, err := shards[0].Rows(t.Context(), shard.Span{Stride: 1, Limit: 100})
	must(t, err)
	if got := slices.Sorted(slices.Values(slices.Concat(rows.Points...))); !slices.Equal(got, want) {
		t.Errorf("%v: got %v, want %v", parts, got, want)
	}
}

func wantRefusal(t *testing.T, err error, cause protocol.Cause, text string) {
	t.Helper()
	if refusal, ok := errors.AsType[*protocol.Refusal](err); !ok || refusal.Cause != cause || !strings.Contains(refusal.Text, text) {
		t.Errorf("got %#v, want a refusal of cause %s with %q", err, cause, text)
	}
}

func part(name string, columns ...string) []protocol.Part {
	return []protocol.Part{{Name: name, Columns: columns}}
}

var tables = map[string]string{
	"a.csv":         "x,y\n1,2\n3,4\n",
	"deleted.csv":   "x,y,n\n1,2,-1\n",
	"trips/1.csv":   "x,y\n1,2\n",
	"trips/2.csv":   "y,x\n6,5\n",
	"trips/3.csv":   "",
	"trips/0.csv":   "x,y\n",
	"german.csv":    "x;y\n1,5;2\n3;4,5\n",
	"trips/README":  "Two trips.",
	"ragged/1.csv":  "x,y\n1,2\n",
	"ragged/2.csv":  "x\n1\n",
	"unbounded.csv": "x\n1\ninf\n",
}

func TestPartsAndFoldersMakeOneDataSet(t *testing.T) {
	s, _ := storeOf(t, 1<<20, tables)
	wantValues(t, s, part("a.csv"), 1, 2, 3, 4)
	wantValues(t, s, part("a.csv", "y"), 2, 4)
	wantValues(t, s, part("trips", "x"), 1, 5)
	wantValues(t, s, part("trips/2.csv"), 5, 6)
	wantValues(t, s, append(part("a.csv"), protocol.Part{Name: "deleted.csv", Weight: "n"}), 3, 4)
	wantValues(t, s, []protocol.Part{{Name: "a.csv", Weight: "absent"}}, 1, 2, 3, 4)
}

func TestOtherColumnNamesFallBackToTheDefault(t *testing.T) {
	s, _ := storeOf(t, 1<<20, tables)
	wantValues(t, s, part("a.csv", "east", "north"), 1, 2, 3, 4)
	_, _, err := s.Points(t.Context(), part("a.csv", "east"))
	wantRefusal(t, err, protocol.BadData, "east")
}

func TestOtherDialectFallsBackToDetection(t *testing.T) {
	s, _ := storeOf(t, 1<<20, tables)
	plain := map[string]string{"delimiter": "comma", "decimal": "point", "header": "yes"}
	for _, columns := range [][]string{{"x", "y"}, {"east", "north"}} {
		wantValues(t, s, []protocol.Part{{Name: "german.csv", Columns: columns, Dialect: plain}}, 1.5, 2, 3, 4.5)
	}
}

func TestUnusableDataIsRefused(t *testing.T) {
	s, dir := storeOf(t, 1<<20, tables)
	for name, cause := range map[string]protocol.Cause{
		"absent.csv": protocol.NoDataset, "../a.csv": protocol.NoDataset,
		"ragged": protocol.BadData, "trips/0.csv": protocol.BadData, "unbounded.csv": protocol.BadData,
	} {
		_, _, err := s.Points(t.Context(), part(name))
		wantRefusal(t, err, cause, name)
		if strings.Contains(err.Error(), dir) {
			t.Errorf("%q shows the server's path", err)
		}
	}
	_, err := s.Open(t.Context(), "trips")
	wantRefusal(t, err, protocol.BadData, "one file")
	if stats := s.Stats(); stats.Indexes != 0 || stats.Bytes != 0 {
		t.Errorf("failed builds left %+v", stats)
	}
}

func TestDataSetLargerThanTheMemoryIsRefused(t *testing.T) {
	s, _ := storeOf(t, 10_000, map[string]string{"big.csv": "x,y\n" + strings.Repeat("1,2\n", 10_000)})
	_, _, err := s.Points(t.Context(), part("big.csv"))
	wantRefusal(t, err, protocol.OverLimit, "--max-index")
}

func TestIndexIsReusedUntilTheDataChanges(t *testing.T) {
	s, dir := storeOf(t, 1<<20, tables)
	wantValues(t, s, part("trips", "x"), 1, 5)
	wantValues(t, s, part("trips", "x"), 1, 5)
	writeFile(t, dir, "trips/4.csv", "x,y\n7,8\n")
	wantValues(t, s, part("trips", "x"), 1, 5, 7)
	writeFile(t, dir, "trips/4.csv", "x,y\n70,8\n")
	wantValues(t, s, part("trips", "x"), 1, 5, 70)
	if stats := s.Stats(); stats.Builds != 3 || stats.Hits != 1 || stats.Indexes != 1 {
		t.Errorf("got %+v, want 3 builds, 1 hit and 1 index", stats)
	}
}

func TestChangeThatKeepsSizeAndTimeIsNoticed(t *testing.T) {
	if runtime.GOOS != "linux" && runtime.GOOS != "darwin" {
		t.Skip("needs the inode change time")
	}
	s, dir := storeOf(t, 1<<20, tables)
	path := filepath.Join(dir, "a.csv")
	before, err := os.Stat(path)
	must(t, err)
	wantValues(t, s, part("a.csv"), 1, 2, 3, 4)
	time.Sleep(20 * time.Millisecond) // a tick of the file system's clock
	writeFile(t, dir, "a.csv", "x,y\n1,2\n3,5\n")
	must(t, os.Chtimes(path, before.ModTime(), before.ModTime()))
	wantValues(t, s, part("a.csv"), 1, 2, 3, 5)
}

func TestSessionsWaitForWorkingMemory(t *testing.T) {
	probe, _ := storeOf(t, 1<<20, tables)
	wantValues(t, probe, part("a.csv"), 1, 2, 3, 4)
	s, _ := storeOf(t, 2*probe.Stats().Bytes-1, tables)
	_, release, err := s.Points(t.Context(), part("a.csv"))
	must(t, err)
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	if _, _, err := s.Points(ctx, part("a.csv")); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("a second session did not wait: %v", err)
	}
	release()
	wantValues(t, s, part("a.csv"), 1, 2, 3, 4)
}

func TestProverInProcess(t *testing.T) {
	_, dir := storeOf(t, 1<<20, tables)
	builder := index.NewBuilder()
	builder.Add(2, []float64{1, 2, 3, 4}, nil)
	ix, err := builder.Build(t.Context())
	must(t, err)
	preloaded := NewLocal(nil)
	preloaded.Preload(ix)
	sketch, err := verifier.NewSketch(verifier.SketchOptions{})
	must(t, err)
	_, err = sketch.Read(t.Context(), verifier.Input{Name: "mine.csv", Reader: strings.NewReader(tables["a.csv"])})
	must(t, err)

	for data, want := range map[*Local]verifier.Verdict{
		NewLocal(map[string]string{"mine.csv": filepath.Join(dir, "a.csv")}): verifier.Verified,
		preloaded:     verifier.Verified,
		NewLocal(nil): verifier.Unanswered,
	} {
		result, err := verifier.Verify(t.Context(), verifier.Question{Kind: "ball"}, verifier.Options{Dial: Dial(prove.Config{Data: data})}, sketch)
		must(t, err)
		if result.Verdict != want {
			t.Errorf("got %s (%s), want %s", result.Verdict, result.Reason, want)
		}
	}
}
