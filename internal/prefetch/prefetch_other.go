//go:build !amd64 || purego

package prefetch

func each(*uintptr, int, uintptr) {}
