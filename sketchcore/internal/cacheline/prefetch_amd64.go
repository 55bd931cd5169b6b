//go:build !purego

package cacheline

import "unsafe"

// Prefetch starts loading each line of a slice, and doesn't wait.
func Prefetch[T any](s []T) {
	prefetch(unsafe.Pointer(unsafe.SliceData(s)), uintptr(len(s))*unsafe.Sizeof(s[0]))
}

//go:noescape
func prefetch(start unsafe.Pointer, bytes uintptr)
