// Package cmem puts Go data into C memory, where a host may keep it.
package cmem

// #include <stdlib.h>
// #include <string.h>
//
// // cgo's own C.malloc ends the process where malloc returns NULL.
// static void *copy(const void *data, size_t n) {
//   void *p = malloc(n + 1);
//   return p && n ? memcpy(p, data, n) : p;
// }
import "C"

import (
	"unsafe"

	_ "github.com/sqlsketch/sqlsketch/cgo" // so that vendoring copies its header
)

// Make returns n zero values that last as long as the process.
func Make[T any](n int) []T {
	return unsafe.Slice((*T)(C.calloc(C.size_t(n+1), C.size_t(unsafe.Sizeof(*new(T))))), n)
}

// Strings returns an array of C strings that lasts as long as the process.
func Strings(texts []string) unsafe.Pointer {
	pointers := Make[*C.char](len(texts))
	for i, text := range texts {
		pointers[i] = C.CString(text)
	}
	return unsafe.Pointer(unsafe.SliceData(pointers))
}

// Copy returns a copy for C to free, or nil if there is no memory.
func Copy(data []byte) unsafe.Pointer {
	return C.copy(unsafe.Pointer(unsafe.SliceData(data)), C.size_t(len(data)))
}
