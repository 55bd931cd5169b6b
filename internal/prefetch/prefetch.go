// Package prefetch asks the CPU to start loading memory, without waiting for it.
package prefetch

import "unsafe"

// Each prefetches the first size bytes, at most 128, behind each pointer. The
// pointers may be nil.
func Each[T any](pointers []*T, size uintptr) {
	Addresses(unsafe.Slice((*uintptr)(unsafe.Pointer(unsafe.SliceData(pointers))), len(pointers)), size)
}

// Addresses is Each for addresses, which need not be valid.
func Addresses(addresses []uintptr, size uintptr) {
	if len(addresses) > 0 {
		each(&addresses[0], len(addresses), size-1)
	}
}
