// Package oserr recognises the system's errors for which we give a hint. On Windows, package
// syscall has the POSIX names too, but no call ever returns them.
package oserr

import (
	"errors"
	"slices"
)

// AddressInUse reports whether another program listens on the port.
func AddressInUse(err error) bool { return isAny(err, addressInUse) }

// ConnectionRefused reports whether nothing listens on the port.
func ConnectionRefused(err error) bool { return isAny(err, connectionRefused) }

// DiskFull reports whether the disk, or the user's quota on it, has no space left.
func DiskFull(err error) bool { return isAny(err, diskFull) }

// ReadOnly reports whether the file system takes no writes.
func ReadOnly(err error) bool { return isAny(err, readOnly) }

func isAny(err error, codes []error) bool {
	return slices.ContainsFunc(codes, func(code error) bool { return errors.Is(err, code) })
}
