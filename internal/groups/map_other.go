//go:build !linux

package groups

func mapPage() ([]byte, error) { return make([]byte, largePageBytes), nil }

func unmapPage([]byte) {}
