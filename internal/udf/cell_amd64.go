//go:build !purego

package udf

import (
	"golang.org/x/sys/cpu"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// longAVX512 takes a multiple of 4 cells, and needs a place in dst for each.
//
//go:noescape
func longAVX512(dst []int32, cells []value.Cell, short uint32) (found int)

// longAVX2 is the same for a multiple of 8.
//
//go:noescape
func longAVX2(dst []int32, cells []value.Cell, short uint32) (found int)

// longAmong lists the long cells among eight, for each mask of the short ones.
// A mask has the even cells first, and then the odd.
//
//nolint:unused // the assembly reads it
var longAmong = func() (lists [256][8]uint8) {
	for short := range lists {
		list := lists[short][:0]
		for cell := range uint8(8) {
			if short>>(cell%2*4+cell/2)&1 == 0 {
				list = append(list, cell)
			}
		}
	}
	return lists
}()

func longVector(dst []int32, cells []value.Cell) (read, found int) {
	switch read = len(cells) &^ 7; {
	case cpu.X86.HasAVX512F:
		return read, longAVX512(dst[:read], cells[:read], value.ShortText)
	case cpu.X86.HasAVX2:
		return read, longAVX2(dst[:read], cells[:read], value.ShortText)
	}
	return 0, 0
}
