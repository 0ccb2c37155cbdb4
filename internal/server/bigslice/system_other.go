//go:build !linux

package bigslice

import "os"

func adviseHuge([]byte) {}

func allocate(file *os.File, bytes int64) error { return fill(file, bytes) }
