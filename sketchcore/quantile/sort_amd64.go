//go:build !purego

package quantile

import (
	"math"
	"slices"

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
	// A smaller block is merged in less time than it takes to find where its halves overlap.
	minSearchedBlock = 128
)

// flipInto copies src to dst with the top bits flipped.
//
//go:noescape
func flipInto(dst, src []key)

// sortLanes sorts each vector by itself.
//
//go:noescape
func sortLanes(keys []key)

// mergeBlocks merges the sorted halves of each block of size keys. The number of keys is a
// multiple of lanes, and the last block may be short.
//
//go:noescape
func mergeBlocks(keys []key, size int)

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
		if size < minSearchedBlock {
			mergeBlocks(padded, size)
			continue
		}
		for block := range slices.Chunk(padded, size) {
			mergeOverlap(block, size/2)
		}
	}
	flipInto(keys, padded[:len(keys)])
	return true
}

// mergeOverlap merges the sorted keys before and after middle, which is a power of two. It
// leaves alone those that are in place, as most are in a log whose rows come nearly in order.
func mergeOverlap(flipped []key, middle int) {
	if middle >= len(flipped) {
		return
	}
	isAbove := func(i, j int) bool { return j < len(flipped) && int64(flipped[i]) > int64(flipped[j]) }
	reach := lanes
	for reach < middle && (isAbove(middle-reach-1, middle) || isAbove(middle-1, middle+reach)) {
		reach *= 2
	}
	mergeBlocks(flipped[middle-reach:min(middle+reach, len(flipped))], 2*reach)
}
