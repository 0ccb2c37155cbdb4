// Package bigslice allocates the prover's large arrays.
package bigslice

import "unsafe"

// Make is make([]T, n), on huge pages where the system gives them on request.
// That saves a page fault for every 4 KB, and most misses of the address cache.
func Make[T any](n int) []T {
	const hugePage = 2 << 20
	slice := make([]T, n)
	if memory := Bytes(slice); len(memory) >= 2*hugePage {
		adviseHuge(memory)
	}
	return slice
}

// Bytes returns the memory of a slice without pointers.
func Bytes[T any](slice []T) []byte {
	return unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(slice))), len(slice)*int(unsafe.Sizeof(*new(T))))
}

// View is the inverse of [Bytes]. The memory must be aligned for T.
func View[T any](memory []byte) []T {
	if len(memory) == 0 {
		return nil
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&memory[0])), len(memory)/int(unsafe.Sizeof(*new(T))))
}
