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

func longVector(dst []int32, cells []value.Cell) (read, found int) {
	if !cpu.X86.HasAVX512F {
		return 0, 0
	}
	read = len(cells) &^ 3
	return read, longAVX512(dst[:read], cells[:read], value.ShortText)
}
