//go:build !windows

package oserr

import "syscall"

var (
	addressInUse      = []error{syscall.EADDRINUSE}
	connectionRefused = []error{syscall.ECONNREFUSED}
	diskFull          = []error{syscall.ENOSPC, syscall.EDQUOT}
	readOnly          = []error{syscall.EROFS}
	inUse             []error
)
