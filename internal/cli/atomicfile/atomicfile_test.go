//go:build !windows

package atomicfile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestAFolderThatCannotBeSynced(t *testing.T) {
	defer func() { fsync = (*os.File).Sync }()
	for failure, harmless := range map[error]bool{syscall.EINVAL: true, syscall.ENOTSUP: true, syscall.EIO: false} {
		fsync = func(file *os.File) error {
			if info, _ := file.Stat(); info.IsDir() {
				return &fs.PathError{Op: "sync", Path: file.Name(), Err: failure}
			}
			return nil
		}
		path := filepath.Join(t.TempDir(), "a")
		err := Write(path, []byte("whole"), OwnerOnly)
		if harmless && err != nil || !harmless && (!errors.Is(err, failure) || !strings.HasPrefix(err.Error(), "wrote ")) {
			t.Errorf("%v: got %v", failure, err)
		}
		if content, err := os.ReadFile(path); string(content) != "whole" {
			t.Errorf("%v: the file holds %q, %v", failure, content, err)
		}
	}
}

func TestAFileThatFailsToSyncReplacesNothing(t *testing.T) {
	defer func() { fsync = (*os.File).Sync }()
	fsync = func(*os.File) error { return syscall.EIO }
	folder := t.TempDir()
	err := Write(filepath.Join(folder, "a"), nil, OwnerOnly)
	if files, _ := os.ReadDir(folder); !errors.Is(err, syscall.EIO) || len(files) > 0 {
		t.Errorf("got %v, and the files %v", err, files)
	}
}
