//go:build !amd64 || purego

package states

func fill(groups []*Group, words []uint64) int { return fillEach(groups, words) }
