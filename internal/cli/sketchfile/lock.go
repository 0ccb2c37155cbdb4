package sketchfile

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"time"

	"github.com/gofrs/flock"

	"github.com/sketchproof/sketchproof/internal/cli/atomicfile"
	"github.com/sketchproof/sketchproof/internal/oserr"
)

const (
	lockRetry    = 10 * time.Millisecond
	lockPatience = time.Second
)

// Tests change these.
var (
	tryFlock = (*flock.Flock).TryLock
	// staleAfter limits the wait for a lock that would outlive a killed holder.
	staleAfter = 30 * time.Second
)

// lock excludes other processes from the sketch at path, and calls waiting if
// that takes long. Each write replaces the sketch's file, so the lock is on a
// file beside it, and the system releases it if this process dies. Where there is
// no flock, the lock is a folder of the same name, so the two kinds exclude each other.
func lock(ctx context.Context, path string, waiting func()) (unlock func(), err error) {
	folder, name := filepath.Split(atomicfile.Resolve(path))
	name = filepath.Join(folder, "."+name+".lock")
	try := lockFile
	if !hasFlock(folder) {
		try = lockFolder
	}
	start, waiting := time.Now(), sync.OnceFunc(waiting)
	for alive := start; ; time.Sleep(lockRetry) {
		if time.Since(start) > lockPatience {
			waiting()
		}
		switch unlock, err := try(name); {
		case unlock != nil:
			return unlock, nil
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case err == nil:
			alive = time.Now()
		case !errors.Is(err, fs.ErrExist):
			return nil, fmt.Errorf("cannot write to the folder of %s: %w", path, atomicfile.Cause(err))
		case time.Since(alive) > staleAfter:
			return nil, fmt.Errorf("%s is locked, on a file system that cannot free the lock of a killed program: if no other sketchproof is using it, remove %s", path, name)
		}
	}
}

// hasFlock tries a file of its own, because a failed flock leaves its file behind.
func hasFlock(folder string) bool {
	probe := flock.New(filepath.Join(folder, ".sketchproof-"+rand.Text()+".tmp"))
	defer release(probe)
	_, err := tryFlock(probe)
	return !oserr.Unsupported(err)
}

// lockFile returns nothing if a living process has the lock, and fs.ErrExist if the lock is a folder.
func lockFile(name string) (unlock func(), err error) {
	guard, locked := flock.New(name), false
	err = oserr.Retry(func() (err error) {
		locked, err = tryFlock(guard)
		return err
	})
	if locked && stillNamed(guard) {
		return func() { release(guard) }, nil
	}
	_ = guard.Unlock()
	if oserr.IsFolder(err) {
		return nil, fs.ErrExist
	}
	return nil, err
}

func lockFolder(name string) (unlock func(), err error) {
	if err := os.Mkdir(name, 0o700); err != nil {
		return nil, err
	}
	return func() { _ = os.Remove(name) }, nil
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
