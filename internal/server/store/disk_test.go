package store

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/sketchproof/sketchproof/internal/server/bigslice"
	"github.com/sketchproof/sketchproof/internal/server/shard"
	"github.com/sketchproof/sketchproof/internal/server/shelf"
	"github.com/sketchproof/sketchproof/shared/protocol"
)

// A diskStore counts the builds that read the data.
type diskStore struct {
	*Store
	shelf *shelf.Shelf
	reads int
}

func onDisk(t *testing.T, folder *Folder, dir string, diskBytes int64) *diskStore {
	t.Helper()
	kept, err := shelf.Open(dir, shelf.Limits{DiskBytes: diskBytes, MemoryBytes: 1 << 20})
	must(t, err)
	t.Cleanup(func() { _ = kept.Close() })
	d := &diskStore{shelf: kept}
	d.Store = New(folder, func(ctx context.Context, job Job) (Indexed, error) {
		reserve := job.Reserve
		job.Reserve = func(bytes int64) error { d.reads++; return reserve(bytes) }
		return OnDisk(kept)(ctx, job)
	}, 1<<20, slog.New(slog.DiscardHandler))
	return d
}

func filesIn(t *testing.T, dir string) (paths []string) {
	t.Helper()
	all, err := filepath.Glob(filepath.Join(dir, "*", "*.*"))
	must(t, err)
	return all
}

func TestIndexOnDiskSurvivesARestartButNotAChange(t *testing.T) {
	folder, data := newFolder(t, 1<<20, tables)
	dir := t.TempDir()
	first := onDisk(t, folder, dir, 1<<20)
	wantValues(t, first.Store, part("a.csv"), 1, 2, 3, 4)
	if _, err := shelf.Open(dir, shelf.Limits{}); err == nil || !strings.Contains(err.Error(), "another prover") {
		t.Errorf("a second prover on the folder got %v", err)
	}
	must(t, first.shelf.Close())
	writeFile(t, filepath.Dir(filesIn(t, dir)[0]), "draft-1.tmp", "left by a crash")

	second := onDisk(t, folder, dir, 1<<20)
	if wantValues(t, second.Store, part("a.csv"), 1, 2, 3, 4); second.reads != 0 {
		t.Error("the data was read again")
	}
	writeFile(t, data, "a.csv", "x,y\n1,2\n3,50\n")
	if wantValues(t, second.Store, part("a.csv"), 1, 2, 3, 50); second.reads != 1 || len(filesIn(t, dir)) != 1 {
		t.Errorf("%d reads left %q", second.reads, filesIn(t, dir))
	}
}

func TestDamagedIndexIsBuiltAgain(t *testing.T) {
	folder, _ := newFolder(t, 1<<20, tables)
	dir := t.TempDir()
	s := onDisk(t, folder, dir, 1<<20)
	wantValues(t, s.Store, part("a.csv"), 1, 2, 3, 4)
	path := filesIn(t, dir)[0]
	whole, err := os.ReadFile(path)
	must(t, err)
	flipped := func(at int) []byte {
		changed := append([]byte{}, whole...)
		changed[at] ^= 1
		return changed
	}
	for i, content := range [][]byte{nil, whole[:len(whole)/2], flipped(18), flipped(70), flipped(len(whole) - 20), flipped(len(whole) - 6)} {
		must(t, os.Remove(path))
		must(t, os.WriteFile(path, content, 0o600))
		if wantValues(t, s.Store, part("a.csv"), 1, 2, 3, 4); s.reads != i+2 {
			t.Fatalf("damage %d went unnoticed", i)
		}
	}
}

func TestFileCutUnderAQuestionIsAnError(t *testing.T) {
	folder, _ := newFolder(t, 1<<20, tables)
	dir := t.TempDir()
	shards, release, err := onDisk(t, folder, dir, 1<<20).Points(t.Context(), part("a.csv"))
	must(t, err)
	defer release()
	if os.Truncate(filesIn(t, dir)[0], 0) != nil {
		t.Skip("this system protects mapped files")
	}
	err = func() (err error) {
		defer bigslice.Catch(&err)
		bigslice.Guard()
		_, err = shards[0].Sift(t.Context(), shard.Corners{Dim: 2})
		return err
	}()
	wantRefusal(t, err, protocol.Failed, "cut short")
}

func TestIndexFilesStayWithinTheirLimit(t *testing.T) {
	var rows strings.Builder
	for i := range 1000 {
		fmt.Fprintln(&rows, i)
	}
	folder, _ := newFolder(t, 1<<20, map[string]string{"1.csv": rows.String(), "2.csv": rows.String(), "3.csv": rows.String(), "gone.csv": "x,n\n1,1\n1,-1\n"})
	const roomForTwo = 50_000
	dir := t.TempDir()
	s := onDisk(t, folder, dir, roomForTwo)
	ask := func(name string) (func(), error) {
		_, release, err := s.Points(t.Context(), part(name))
		return release, err
	}
	for _, name := range []string{"1.csv", "2.csv", "1.csv", "3.csv", "1.csv"} {
		release, err := ask(name)
		must(t, err)
		release()
	}
	if stats := s.shelf.Stats(); s.reads != 3 || stats.Evictions != 1 || stats.Bytes > roomForTwo {
		t.Errorf("%d reads, and %+v", s.reads, stats)
	}
	for _, name := range []string{"1.csv", "2.csv"} {
		release, err := ask(name)
		must(t, err)
		defer release()
	}
	_, err := ask("3.csv")
	wantRefusal(t, err, protocol.Busy, "in use")
	_, _, err = s.Points(t.Context(), []protocol.Part{{Name: "gone.csv", Weight: "n"}})
	wantRefusal(t, err, protocol.BadData, "every point")

	dir = t.TempDir()
	_, _, err = onDisk(t, folder, dir, 1000).Points(t.Context(), part("1.csv"))
	if wantRefusal(t, err, protocol.OverLimit, "--max-index-dir"); len(filesIn(t, dir)) > 0 {
		t.Errorf("a refused build left %q", filesIn(t, dir))
	}
}
