// Package bigslice allocates the prover's large arrays.
package bigslice

import "unsafe"

// Make is make([]T, n), on huge pages where the system gives them on request.
// That saves a page fault for every 4 KB, and most misses of the address cache.
func Make[T any](n int) []T {
	const hugePage = 2 << 20
	slice := make([]T, n)
	if bytes := n * int(unsafe.Sizeof(*new(T))); bytes >= 2*hugePage {
		adviseHuge(unsafe.Slice((*byte)(unsafe.Pointer(&slice[0])), bytes))
	}
	return slice
}
