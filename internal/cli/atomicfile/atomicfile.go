// Package atomicfile writes files that appear whole or not at all, on every
// platform (github.com/google/renameio does not build on Windows).
package atomicfile

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"github.com/sketchproof/sketchproof/internal/oserr"
)

// Permissions of a new file, before the umask.
const (
	OwnerOnly fs.FileMode = 0o600
	Ordinary  fs.FileMode = 0o666
)

// A File collects, under a hidden name, what is to appear at a path.
type File struct {
	*os.File
	target string
}

// Create starts a file that replaces path at Commit. If path is a symbolic
// link, the file that it points to is replaced. The caller must call Discard.
func Create(path string, perm fs.FileMode) (*File, error) {
	target := Resolve(path)
	if info, err := os.Stat(target); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("cannot write %s: it is not a regular file", path)
	}
	pending := filepath.Join(filepath.Dir(target), ".sketchproof-"+rand.Text()+".tmp")
	file, err := os.OpenFile(pending, os.O_RDWR|os.O_CREATE|os.O_EXCL, perm)
	if err != nil {
		return nil, fmt.Errorf("cannot write %s: %w", path, Cause(err))
	}
	return &File{File: file, target: target}, nil
}

// Commit puts the file in place, and returns once that would survive a crash.
func (f *File) Commit() error {
	err := SyncAndClose(f.File)
	if err == nil {
		err = oserr.Retry(func() error { return os.Rename(f.Name(), f.target) })
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", f.target, Cause(err))
	}
	if err := SyncFolder(filepath.Dir(f.target)); err != nil {
		return fmt.Errorf("wrote %s, but a crash could undo that, for its folder cannot be synced: %w", f.target, Cause(err))
	}
	return nil
}

// Discard drops the file. After Commit it does nothing.
func (f *File) Discard() {
	_ = f.Close()
	_ = os.Remove(f.Name())
}

// Write replaces path with data.
func Write(path string, data []byte, perm fs.FileMode) error {
	file, err := Create(path, perm)
	if err != nil {
		return err
	}
	defer file.Discard()
	if _, err := file.Write(data); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, Cause(err))
	}
	return file.Commit()
}

// SyncFolder makes the names in a folder durable.
func SyncFolder(path string) error {
	if runtime.GOOS == "windows" {
		return nil // Folders cannot be flushed there; NTFS journals their entries.
	}
	folder, err := os.Open(path)
	if err != nil {
		return err
	}
	return SyncAndClose(folder)
}

var fsync = (*os.File).Sync // tests make it fail

// SyncAndClose makes a file as durable as its file system can. Some shared mounts cannot sync.
func SyncAndClose(file *os.File) error {
	err := fsync(file)
	if oserr.Unsupported(err) {
		err = nil
	}
	return errors.Join(err, file.Close())
}

// Resolve follows symbolic links, and returns path itself if it does not exist.
func Resolve(path string) string {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		return target
	}
	return path
}

// Cause strips the system call and the path from a file error, for messages
// that name the file as the user did.
func Cause(err error) error {
	if pathError, ok := errors.AsType[*fs.PathError](err); ok {
		return pathError.Err
	}
	return err
}
