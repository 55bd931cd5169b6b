//go:build !purego

package cells

import (
	"golang.org/x/sys/cpu"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// selectAVX2 is selectLengths for a multiple of 8 cells. It needs a place in dst for each.
//
//go:noescape
func selectAVX2(dst []int32, cells []value.Cell, least, span uint32) (found int)

// selectedAmong lists the selected cells among eight, for each mask of them. A mask
// has the even cells first, and then the odd.
//
//nolint:unused // the assembly reads it
var selectedAmong = func() (lists [256][8]uint8) {
	for mask := range lists {
		list := lists[mask][:0]
		for cell := range uint8(8) {
			if mask>>(cell%2*4+cell/2)&1 != 0 {
				list = append(list, cell)
			}
		}
	}
	return lists
}()

func selectVector(dst []int32, cells []value.Cell, least, span uint32) (read, found int) {
	if !cpu.X86.HasAVX2 {
		return 0, 0
	}
	read = len(cells) &^ 7
	return read, selectAVX2(dst[:read], cells[:read], least, span)
}

// hashRounds is hashEachInRounds with prefetching.
//
//go:noescape
func hashRounds(keys []value.Key, cells []value.Cell, rows []int32, rounds int)

// hashUpTo32 is hashRounds for one round, with the constants in registers.
//
//go:noescape
func hashUpTo32(keys []value.Key, cells []value.Cell, rows []int32)

// countCells is countEach.
//
//go:noescape
func countCells(t *cellTable, cells []value.Cell, entries []uint16)

func (t *cellTable) count(cells []value.Cell, entries []uint16) {
	countCells(t, cells, entries[:len(cells)])
}
