package sketchfile

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"github.com/gofrs/flock"

	"github.com/sketchproof/sketchproof/internal/cli/ledger"
	"github.com/sketchproof/sketchproof/internal/cli/terminal"
	"github.com/sketchproof/sketchproof/verifier"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// failFlock makes flock fail as a file system would: after its file is created. Nil restores it.
func failFlock(t *testing.T, failure error) {
	t.Cleanup(func() { tryFlock = (*flock.Flock).TryLock })
	tryFlock = func(guard *flock.Flock) (bool, error) {
		if failure == nil {
			return guard.TryLock()
		}
		_ = os.WriteFile(guard.Path(), nil, 0o600)
		return false, failure
	}
}

// On Windows, the readers here also get in the way of the writers' renames.
func TestConcurrentUsersLoseNothing(t *testing.T) {
	for _, failure := range []error{nil, syscall.ENOSYS, syscall.ENOLCK, syscall.EOPNOTSUPP} {
		failFlock(t, failure)
		t.Setenv(ledger.ConfigVariable, t.TempDir())
		f := File{Path: filepath.Join(t.TempDir(), "a.sketch"), Console: terminal.NewConsole(io.Discard)}
		sketch, err := verifier.NewSketch(verifier.SketchOptions{Tickets: 8})
		must(t, err)
		must(t, f.Create(t.Context(), func() (verifier.Source, error) { return sketch, sketch.Add([][]float64{{1}}, nil) }))

		var users sync.WaitGroup
		var firsts atomic.Int32
		for i := range 12 {
			users.Go(func() {
				f := File{Path: f.Path, Console: terminal.NewConsole(io.Discard)}
				_, loadErr := f.Load()
				first, err := f.Spend(t.Context(), sketch.Info().Tickets[i/2])
				if loadErr != nil || err != nil {
					t.Errorf("%v: %v, %v", failure, loadErr, err)
				} else if first {
					firsts.Add(1)
				}
			})
		}
		users.Wait()
		saved, err := f.read()
		must(t, err)
		files, _ := os.ReadDir(filepath.Dir(f.Path))
		if left := len(saved.(*verifier.Sketch).Info().Tickets); firsts.Load() != 6 || left != 2 || len(files) != 1 {
			t.Errorf("%v: %d tickets were spent and %d are left, in %v", failure, firsts.Load(), left, files)
		}
	}
}

func TestALockThatMayBeStaleIsNamed(t *testing.T) {
	defer func(before time.Duration) { staleAfter = before }(staleAfter)
	staleAfter = 3 * lockRetry
	// Two machines may mount one folder, only one of them with flock.
	for _, pair := range [][2]error{{syscall.ENOLCK, syscall.ENOLCK}, {syscall.ENOLCK, nil}, {nil, syscall.ENOLCK}} {
		path := filepath.Join(t.TempDir(), "a.sketch")
		failFlock(t, pair[0])
		unlock, err := lock(t.Context(), path, func() {})
		must(t, err)
		failFlock(t, pair[1])
		if _, err := lock(t.Context(), path, func() {}); err == nil || !strings.HasSuffix(err.Error(), ".a.sketch.lock") {
			t.Errorf("%v: the second lock gives %v", pair, err)
		}
		unlock()
		unlock, err = lock(t.Context(), path, func() {})
		must(t, err)
		unlock()
	}
}
