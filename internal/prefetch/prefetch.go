// Package prefetch asks the CPU to start loading memory, without waiting for it.
// Where there is no assembly for that, it does nothing.
package prefetch

import "unsafe"

// Slice prefetches all of a slice.
func Slice[T any](s []T) {
	Addresses([]uintptr{uintptr(unsafe.Pointer(unsafe.SliceData(s)))}, uintptr(len(s))*unsafe.Sizeof(s[0]))
}

// Each prefetches what the pointers point to. They may be nil.
func Each[T any](pointers []*T) {
	addresses := unsafe.Slice((*uintptr)(unsafe.Pointer(unsafe.SliceData(pointers))), len(pointers))
	Addresses(addresses, unsafe.Sizeof(*pointers[0]))
}

// Addresses prefetches some bytes from each address on. They need not be valid.
func Addresses(addresses []uintptr, bytes uintptr) {
	if len(addresses) > 0 && bytes > 0 {
		each(&addresses[0], len(addresses), bytes-1)
	}
}
