package oserr

import "golang.org/x/sys/windows"

var (
	// A port that is reserved, or that its owner holds exclusively, gives WSAEACCES.
	addressInUse      = []error{windows.WSAEADDRINUSE, windows.WSAEACCES}
	connectionRefused = []error{windows.WSAECONNREFUSED, windows.ERROR_CONNECTION_REFUSED}
	diskFull          = []error{windows.ERROR_DISK_FULL, windows.ERROR_HANDLE_DISK_FULL, windows.ERROR_DISK_QUOTA_EXCEEDED}
	readOnly          = []error{windows.ERROR_WRITE_PROTECT}
	inUse             = []error{windows.ERROR_ACCESS_DENIED, windows.ERROR_SHARING_VIOLATION}
)
