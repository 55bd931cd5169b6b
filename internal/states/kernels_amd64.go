//go:build !purego

package states

// fill is fillEach with prefetching, and without a branch on whether a small
// group is full. There must be a word for each group, and at most fillStretch.
//
//go:noescape
func fill(groups []*Group, words []uint64, late *[fillStretch]uint8) (n int)

// mark is markEach with prefetching. There must be a position for each group,
// and at most fillStretch.
//
//go:noescape
func mark(groups []*Group, positions []uint64, like *Group, era uint64, late *[fillStretch]uint8) (n int)
