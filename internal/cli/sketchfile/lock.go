package sketchfile

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"time"

	"github.com/gofrs/flock"

	"github.com/sketchproof/sketchproof/internal/cli/atomicfile"
)

const (
	lockRetry    = 10 * time.Millisecond
	lockPatience = time.Second
)

// lock excludes other processes from the sketch at path, and calls waiting if
// that takes long. Each write replaces the sketch's file, so the lock is on a
// file beside it. The system releases it if this process dies.
func lock(ctx context.Context, path string, waiting func()) (unlock func(), err error) {
	folder, name := filepath.Split(atomicfile.Resolve(path))
	guard := flock.New(filepath.Join(folder, "."+name+".lock"))
	defer time.AfterFunc(lockPatience, waiting).Stop()
	for {
		if _, err := guard.TryLockContext(ctx, lockRetry); err != nil {
			return nil, fmt.Errorf("cannot write to the folder of %s: %w", path, atomicfile.Cause(err))
		}
		if stillNamed(guard) {
			return func() { release(guard) }, nil
		}
		_ = guard.Unlock()
	}
}

// stillNamed is false if the last holder removed the file while we waited on it.
func stillNamed(guard *flock.Flock) bool {
	held, err := guard.Stat()
	if err != nil {
		return false
	}
	named, err := os.Stat(guard.Path())
	return err == nil && os.SameFile(held, named)
}

func release(guard *flock.Flock) {
	if runtime.GOOS == "windows" { // It removes only a file that nobody has open.
		_ = guard.Unlock()
	}
	_ = os.Remove(guard.Path())
	_ = guard.Unlock()
}
