//go:build !purego

package distinct

import "golang.org/x/sys/cpu"

var useVector = cpu.X86.HasAVX512F && cpu.X86.HasAVX512CD

// markAVX512 is markAll for a multiple of 8 hashes. It stops before any eight
// that have a cell outside the words.
//
//go:noescape
func markAVX512(words, hashes []uint64, p uint64) (marked int)

func markMany(words, hashes []uint64, p uint8) (marked int) {
	if useVector && len(hashes) >= 8 {
		marked = markAVX512(words, hashes[:len(hashes)&^7], uint64(p))
	}
	return marked + markAll(words, hashes[marked:], 1<<p)
}

// locateAVX512 replaces each of a multiple of 8 hashes with its cell.
//
//go:noescape
func locateAVX512(hashes []uint64, p uint64)

func locateVector(hashes []uint64, p uint8) (done int) {
	if useVector && len(hashes) >= 8 {
		done = len(hashes) &^ 7
		locateAVX512(hashes[:done], uint64(p))
	}
	return done
}
