//go:build !amd64 || purego

package states

func fill(groups []*Group, words []uint64, late *[fillStretch]uint8) int {
	return fillEach(groups, words, late)
}

func mark(groups []*Group, positions []uint64, like *Group, era uint64, late *[fillStretch]uint8) int {
	return markEach(groups, positions, like, era, late)
}
