//go:build !purego

package squares

import "golang.org/x/sys/cpu"

var useAVX2 = cpu.X86.HasAVX2

// countAVX2 is countEach for at least one hash.
//
//go:noescape
func countAVX2(groups *narrow, size int, hashes *uint64, n int) int

func countUntilFull(groups []narrow, hashes []uint64) int {
	if useAVX2 {
		return countAVX2(&groups[0], len(groups), &hashes[0], len(hashes))
	}
	return countEach(groups, hashes)
}
