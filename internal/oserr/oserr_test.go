package oserr

import (
	"io/fs"
	"net"
	"testing"
)

func TestRealSocketErrors(t *testing.T) {
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	address, _ := listener.Addr().(*net.TCPAddr)
	if _, err := net.ListenTCP("tcp", address); !AddressInUse(err) || ConnectionRefused(err) {
		t.Errorf("listening twice: %v", err)
	}
	_ = listener.Close()
	if _, err := net.DialTCP("tcp", nil, address); !ConnectionRefused(err) || AddressInUse(err) {
		t.Errorf("dialling a closed port: %v", err)
	}
}

func TestWrappedDiskErrors(t *testing.T) {
	for _, code := range diskFull {
		if err := (&fs.PathError{Op: "write", Err: code}); !DiskFull(err) || ReadOnly(err) {
			t.Errorf("%v is not only a full disk", err)
		}
	}
	if err := (&fs.PathError{Op: "open", Err: readOnly[0]}); !ReadOnly(err) || DiskFull(err) {
		t.Errorf("%v is not only a read-only disk", err)
	}
}
