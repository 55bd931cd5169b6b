// Package prefetch asks the CPU to start loading memory, without waiting for it.
package prefetch

import "unsafe"

// Each prefetches the first size bytes, at most 128, behind each pointer. The
// pointers may be nil.
func Each[T any](pointers []*T, size uintptr) {
	if len(pointers) > 0 {
		each((*unsafe.Pointer)(unsafe.Pointer(&pointers[0])), len(pointers), size-1)
	}
}
