//go:build !linux

package memory

// IsCapped reports whether the process has a limit on its address space, as far as we know.
func IsCapped() bool { return false }
