//go:build !purego

package distinct

import "golang.org/x/sys/cpu"

var (
	useAVX512 = cpu.X86.HasAVX512F && cpu.X86.HasAVX512CD
	useAVX2   = cpu.X86.HasAVX2
)

// The mark kernels are markAll for a multiple of 8 hashes. They stop before any
// eight that have a cell outside the words.

//go:noescape
func markAVX512(words, hashes []uint64, p uint64) (marked int)

//go:noescape
func markAVX2(words, hashes []uint64, p uint64) (marked int)

func markMany(words, hashes []uint64, p uint8) (marked int) {
	switch whole := hashes[:len(hashes)&^7]; {
	case len(whole) == 0:
	case useAVX512:
		marked = markAVX512(words, whole, uint64(p))
	case useAVX2:
		marked = markAVX2(words, whole, uint64(p))
	}
	return marked + markAll(words, hashes[marked:], 1<<p)
}

// The locate kernels replace each of a positive multiple of 8 hashes with its cell.

//go:noescape
func locateAVX512(hashes []uint64, p uint64)

//go:noescape
func locateAVX2(hashes []uint64, p uint64)

func locateVector(hashes []uint64, p uint8) (done int) {
	whole := hashes[:len(hashes)&^7]
	switch {
	case len(whole) > 0 && useAVX512:
		locateAVX512(whole, uint64(p))
	case len(whole) > 0 && useAVX2:
		locateAVX2(whole, uint64(p))
	default:
		return 0
	}
	return len(whole)
}

//go:noescape
func dropKnownAVX2(table, hashes []uint64, scatter uint64) (left int)

// dropKnown moves to the front the hashes that it can't find at once in the table, and
// returns their number. Among repeats, that leaves few branches to mispredict.
func dropKnown(table, hashes []uint64, scatter uint64) int {
	if !useAVX2 || len(hashes) == 0 {
		return len(hashes)
	}
	return dropKnownAVX2(table, hashes, scatter)
}
