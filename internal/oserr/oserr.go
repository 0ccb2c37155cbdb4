// Package oserr recognises the system's errors that we explain or work around. On Windows,
// package syscall has the POSIX names too, but no call ever returns them.
package oserr

import (
	"errors"
	"slices"
	"syscall"
	"time"
)

// AddressInUse reports whether another program listens on the port.
func AddressInUse(err error) bool { return isAny(err, addressInUse) }

// ConnectionRefused reports whether nothing listens on the port.
func ConnectionRefused(err error) bool { return isAny(err, connectionRefused) }

// DiskFull reports whether the disk, or the user's quota on it, has no space left.
func DiskFull(err error) bool { return isAny(err, diskFull) }

// ReadOnly reports whether the file system takes no writes.
func ReadOnly(err error) bool { return isAny(err, readOnly) }

// IsFolder reports whether a folder was opened as a file.
func IsFolder(err error) bool { return errors.Is(err, syscall.EISDIR) }

// Unsupported reports whether the file system lacks an operation, as some shared mounts lack fsync or flock.
func Unsupported(err error) bool {
	return isAny(err, []error{errors.ErrUnsupported, syscall.EINVAL, syscall.ENOLCK})
}

// Retry repeats an operation for up to two seconds while its file is in use. On Windows,
// a file cannot be replaced while another process reads it, nor opened while it is replaced.
func Retry(operation func() error) error {
	start := time.Now()
	for pause := time.Millisecond; ; pause = min(2*pause, 50*time.Millisecond) {
		if err := operation(); !isAny(err, inUse) || time.Since(start) > 2*time.Second {
			return err
		}
		time.Sleep(pause)
	}
}

func isAny(err error, codes []error) bool {
	return slices.ContainsFunc(codes, func(code error) bool { return errors.Is(err, code) })
}
