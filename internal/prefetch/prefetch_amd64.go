//go:build !purego

package prefetch

//go:noescape
func each(addresses *uintptr, n int, last uintptr)
