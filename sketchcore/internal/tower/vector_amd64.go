//go:build !purego

package tower

import "golang.org/x/sys/cpu"

var (
	useAVX512 = cpu.X86.HasAVX512F && cpu.X86.HasAVX512CD
	useAVX2   = cpu.X86.HasAVX2
)

// floatBits is how many of a hash's leading bits a float32 holds exactly.
const floatBits = 24

// addAVX512 is addAll for a positive multiple of 8 hashes.
//
//go:noescape
func addAVX512(counters *int32, hashes *uint64, n int, floor uint64, width uint, w int32)

// addAVX2 is the same, for a tower of at most floatBits levels.
//
//go:noescape
func addAVX2(counters *int32, hashes *uint64, n int, floor uint64, width uint, w int32)

// addVector counts some of the hashes, and returns the others.
func addVector(counters []int32, hashes []uint64, floor uint64, width uint, w int32) []uint64 {
	n := len(hashes) &^ 7
	switch {
	case n > 0 && useAVX512:
		addAVX512(&counters[0], &hashes[0], n, floor, width, w)
	case n > 0 && useAVX2 && floor>>(64-floatBits) != 0:
		addAVX2(&counters[0], &hashes[0], n, floor, width, w)
	default:
		return hashes
	}
	return hashes[n:]
}
