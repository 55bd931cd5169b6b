//go:build !purego

package states

func fill(groups []*Group, words []uint64) int {
	if n := fillAhead(groups, words[:len(groups)]); n > 0 {
		return n
	}
	return fillEach(groups, words) // which reports a seized page
}

// fillAhead is fillEach with prefetching, which Go lacks: stores that miss the
// cache would otherwise wait for each other. It also stops at a seized page.
//
//go:noescape
func fillAhead(groups []*Group, words []uint64) int
