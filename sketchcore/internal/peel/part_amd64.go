//go:build !purego

package peel

import "unsafe"

// addInMemory is addEach for at least one row, with every other 32-bit word of picks. It
// takes half of the compiler's instructions.
//
//go:noescape
func addInMemory(part *Cell, size int, picks *uint32, n int, counts, lows, highs *uint64)

func addToPart(part []Cell, picks []uint64, half int, counts, lows, highs []uint64) {
	halves := (*[2]uint32)(unsafe.Pointer(&picks[0]))
	addInMemory(&part[0], len(part), &halves[half], len(picks), unsafe.SliceData(counts), &lows[0], &highs[0])
}
