//go:build !purego

package prefetch

import "unsafe"

//go:noescape
func each(pointers *unsafe.Pointer, n int, last uintptr)
