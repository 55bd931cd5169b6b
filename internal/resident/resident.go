// Package resident allocates tables that are read before they are written, as
// hash tables are. A fresh page that is first read faults twice, and the second
// fault interrupts the process's other threads.
package resident

import "unsafe"

const pageBytes = 4096

// Make returns n zeros, having written to each of their pages.
func Make[T any](n int) []T {
	var zero T
	s := make([]T, n)
	step := max(pageBytes/int(unsafe.Sizeof(zero)), 1)
	for i := 0; i < len(s); i += step {
		s[i], s[min(i+step, len(s))-1] = zero, zero
	}
	return s
}
