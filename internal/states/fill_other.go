//go:build !amd64 || purego

package states

func fill(groups []*Group, words []uint64, late *[fillStretch]uint8) int {
	return fillEach(groups, words, late)
}
