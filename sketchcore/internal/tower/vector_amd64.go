//go:build !purego

package tower

import "golang.org/x/sys/cpu"

var useVector = cpu.X86.HasAVX512F && cpu.X86.HasAVX512CD

// addAVX512 is addAll for a positive multiple of 8 hashes.
//
//go:noescape
func addAVX512(counters *int32, hashes *uint64, n int, floor uint64, width uint, w int32)

// addVector counts some of the hashes, and returns the others.
func addVector(counters []int32, hashes []uint64, floor uint64, width uint, w int32) []uint64 {
	n := len(hashes) &^ 7
	if n == 0 || !useVector {
		return hashes
	}
	addAVX512(&counters[0], &hashes[0], n, floor, width, w)
	return hashes[n:]
}
