//go:build !purego

package squares

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2

// These are addEach for at least one hash, without weights and with them.

//go:noescape
func onesAVX2(t *Table, hashes *uint64, weights *int64, n int) int

//go:noescape
func weightedAVX2(t *Table, hashes *uint64, weights *int64, n int) int

func (t *Table) addSome(hashes []uint64, weights []int64) int {
	switch {
	case !useAVX2:
		return t.addEach(hashes, weights)
	case weights == nil:
		return onesAVX2(t, &hashes[0], nil, len(hashes))
	}
	return weightedAVX2(t, &hashes[0], &weights[:len(hashes)][0], len(hashes))
}
