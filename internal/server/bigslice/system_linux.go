package bigslice

import (
	"errors"
	"os"
	"syscall"

	"github.com/sketchproof/sketchproof/internal/oserr"
)

func adviseHuge(memory []byte) {
	_ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE) // only a hint
}

func allocate(file *os.File, bytes int64) error {
	err := syscall.Fallocate(int(file.Fd()), 0, 0, bytes)
	if oserr.Unsupported(err) || errors.Is(err, syscall.EINTR) {
		return fill(file, bytes)
	}
	return err
}
