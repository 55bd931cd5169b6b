//go:build !amd64 || purego

package quantile

func sortVector([]key) bool { return false }

func mergeVector(_, _, _ []key) bool { return false }
