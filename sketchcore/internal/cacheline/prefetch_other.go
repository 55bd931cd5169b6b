//go:build !amd64 || purego

package cacheline

import "unsafe"

// Prefetch loads a byte of each line of a slice. Loads in a row miss together,
// where the updates would miss in turn.
func Prefetch[T any](s []T) {
	load(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), uintptr(len(s))*unsafe.Sizeof(s[0])))
}

// The result keeps the loads from being dropped.
//
//go:noinline
func load(bytes []byte) (sum byte) {
	for i := 0; i < len(bytes); i += 64 {
		sum += bytes[i]
	}
	return sum
}
