//go:build !purego

package quantile

import (
	"math"

	"golang.org/x/sys/cpu"
)

// With AVX2, Batcher's bitonic network sorts four keys to an instruction. In the
// form used here every comparison puts the smaller key first, so keys beyond either
// end of the data, thought of as infinite, never move and needn't exist.
//
// AVX2 compares only signed numbers, so the keys have their top bit flipped meanwhile.

const (
	lanes = 4
	// The network does more comparisons than a merge sort, ever more so as it grows.
	minVectorKeys, maxVectorKeys = 16, 1 << 14
)

// flipInto copies src to dst with the top bits flipped.
//
//go:noescape
func flipInto(dst, src []key)

// sortLanes sorts each vector by itself.
//
//go:noescape
func sortLanes(keys []key)

// mergeBlocks merges the sorted halves of each block of size keys. The keys start at
// position first. first and their number are multiples of lanes.
//
//go:noescape
func mergeBlocks(keys []key, first, size int)

func takesVectors(n int) bool { return cpu.X86.HasAVX2 && n >= minVectorKeys && n <= maxVectorKeys }

func wholeVectors(n int) int { return (n + lanes - 1) &^ (lanes - 1) }

// sortVector sorts keys and reports true, or does nothing.
func sortVector(keys []key) bool {
	if !takesVectors(len(keys)) {
		return false
	}
	scratch := takeScratch(wholeVectors(len(keys)))
	defer scratchPool.Put(scratch)
	padded := *scratch
	*(*[lanes]key)(padded[len(padded)-lanes:]) = [lanes]key{math.MaxInt64, math.MaxInt64, math.MaxInt64, math.MaxInt64}
	flipInto(padded, keys)
	sortLanes(padded)
	for size := 2 * lanes; size/2 < len(padded); size *= 2 {
		mergeBlocks(padded, 0, size)
	}
	flipInto(keys, padded[:len(keys)])
	return true
}
