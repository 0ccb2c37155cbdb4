package store

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/iotest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func writeFile(t *testing.T, dir, name, content string) {
	t.Helper()
	path := filepath.Join(dir, name)
	must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	must(t, os.WriteFile(path, []byte(content), 0o644))
}

func newFolder(t *testing.T, maxBytes int64, files map[string]string) (*Folder, string) {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "data")
	must(t, os.Mkdir(dir, 0o755))
	for name, content := range files {
		writeFile(t, dir, name, content)
	}
	folder, err := OpenFolder(dir, maxBytes)
	must(t, err)
	t.Cleanup(func() { _ = folder.Close() })
	return folder, dir
}

func wantEntries(t *testing.T, dir string, want ...string) {
	t.Helper()
	entries, err := os.ReadDir(dir)
	must(t, err)
	var got []string
	for _, entry := range entries {
		got = append(got, entry.Name())
	}
	if !slices.Equal(got, want) {
		t.Errorf("the folder holds %q, want %q", got, want)
	}
}

func TestListShowsDataSetsOnly(t *testing.T) {
	folder, _ := newFolder(t, 1<<20, map[string]string{
		"a.csv": "12345", ".env": "x", "a.sketch": "x", partialPrefix + "1": "x", "notes/README.md": "x",
		"trips/1.csv": "123", "trips/2024/2.csv": "1234", "trips/_SUCCESS": "x", "trips/.git/config": "x",
	})
	got, err := folder.List()
	must(t, err)
	if want := []Dataset{{"a.csv", 5}, {"trips", 7}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestBadNamesAreRefused(t *testing.T) {
	folder, dir := newFolder(t, 1<<20, map[string]string{"a.csv": "1", "../outside.csv": "1"})
	for _, name := range []string{
		"", ".", "..", "../outside.csv", "x/../../outside.csv", filepath.Join(dir, "a.csv"), `..\outside.csv`,
		"a.csv/", ".hidden", "a.SKETCH", "a\x00.csv", "a\n.csv", "\xff", strings.Repeat("a", 256),
	} {
		if _, err := folder.resolve(name); !errors.Is(err, ErrBadName) {
			t.Errorf("reading %q: %v", name, err)
		}
		if _, err := folder.Put(name, strings.NewReader("2"), true); !errors.Is(err, ErrBadName) {
			t.Errorf("uploading %q: %v", name, err)
		}
	}
	wantEntries(t, dir, "a.csv")
}

func TestLinksCannotLeaveTheFolder(t *testing.T) {
	folder, dir := newFolder(t, 1<<20, map[string]string{"a.csv": "1", "../outside.csv": "kept"})
	if err := os.Symlink("a.csv", filepath.Join(dir, "in.csv")); err != nil {
		t.Skip(err)
	}
	must(t, os.Symlink("../outside.csv", filepath.Join(dir, "out.csv")))
	if _, err := folder.resolve("in.csv"); err != nil {
		t.Errorf("a link inside the folder: %v", err)
	}
	if _, err := folder.resolve("out.csv"); err == nil || !strings.Contains(err.Error(), "symbolic link") {
		t.Errorf("a link out of the folder: %v", err)
	}
	_, err := folder.Put("out.csv", strings.NewReader("new"), true)
	must(t, err)
	if outside, _ := os.ReadFile(filepath.Join(dir, "../outside.csv")); string(outside) != "kept" {
		t.Errorf("an upload wrote %q through the link", outside)
	}
}

func TestPutNeverOverwritesSilently(t *testing.T) {
	folder, dir := newFolder(t, 1<<20, nil)
	for i, step := range []struct {
		content          string
		replace, changed bool
		err              error
		held             string
	}{
		{"one", false, true, nil, "one"},
		{"one", false, false, nil, "one"},
		{"two", false, false, ErrExists, "one"},
		{"two", true, true, nil, "two"},
	} {
		changed, err := folder.Put("a.csv", strings.NewReader(step.content), step.replace)
		held, _ := os.ReadFile(filepath.Join(dir, "a.csv"))
		if changed != step.changed || !errors.Is(err, step.err) || string(held) != step.held {
			t.Errorf("step %d: changed %v, error %v, content %q", i, changed, err, held)
		}
	}
	wantEntries(t, dir, "a.csv")
}

func TestBrokenUploadChangesNothing(t *testing.T) {
	folder, dir := newFolder(t, 1<<20, map[string]string{"old.csv": "old"})
	for _, name := range []string{"new.csv", "old.csv"} {
		broken := io.MultiReader(strings.NewReader("half"), iotest.ErrReader(io.ErrUnexpectedEOF))
		if _, err := folder.Put(name, broken, true); !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("%s: %v", name, err)
		}
	}
	wantEntries(t, dir, "old.csv")
	if held, _ := os.ReadFile(filepath.Join(dir, "old.csv")); string(held) != "old" {
		t.Errorf("old.csv holds %q", held)
	}
}

// raceUploads starts n uploads of ten bytes, none of which ends before all have begun.
func raceUploads(t *testing.T, folder *Folder, n int, name func(int) string, loserGets error) (stored int64) {
	t.Helper()
	var begun, done sync.WaitGroup
	var count atomic.Int64
	begun.Add(n)
	for i := range n {
		reader, writer := io.Pipe()
		done.Go(func() {
			_, _ = writer.Write(nil) // returns once Put is reading
			begun.Done()
			begun.Wait()
			fmt.Fprintf(writer, "%10d", i)
			_ = writer.Close()
		})
		done.Go(func() {
			if _, err := folder.Put(name(i), reader, false); err == nil {
				count.Add(1)
			} else if !errors.Is(err, loserGets) {
				t.Error(err)
			}
		})
	}
	done.Wait()
	return count.Load()
}

func TestOneOfRacingUploadsGetsTheName(t *testing.T) {
	folder, dir := newFolder(t, 1<<20, nil)
	if stored := raceUploads(t, folder, 8, func(int) string { return "a.csv" }, ErrExists); stored != 1 {
		t.Errorf("%d uploads were stored", stored)
	}
	wantEntries(t, dir, "a.csv")
}

func TestRacingUploadsShareTheFolderLimit(t *testing.T) {
	folder, _ := newFolder(t, 35, map[string]string{"old.csv": "0123456789"})
	if stored := raceUploads(t, folder, 8, func(i int) string { return fmt.Sprint(i, ".csv") }, ErrFull); stored != 2 {
		t.Errorf("%d uploads of 10 bytes went into 25 free bytes", stored)
	}
}
