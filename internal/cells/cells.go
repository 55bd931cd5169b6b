// Package cells turns columns of text into keys.
//
// Both hosts hand over text as 16-byte cells. DuckDB lays out its strings so, and
// our SQLite buffer follows it:
//
//	up to 12 bytes:  | length (4) | the text, padded with zeros (12) |
//	longer:          | length (4) | unused (4) | address of the text (8) |
package cells

import (
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

func length(cell *value.Cell) uint64 { return uint64(uint32(cell[0])) }

// Pointer returns a cell's second word as a pointer.
func Pointer(cell *value.Cell) *byte { return *(**byte)(unsafe.Pointer(&cell[1])) }

// Bytes returns the text in a cell.
func Bytes(cell *value.Cell) []byte {
	data := (*byte)(unsafe.Add(unsafe.Pointer(cell), 4))
	if !cell.Short() {
		data = Pointer(cell)
	}
	return unsafe.Slice(data, length(cell))
}

// Text returns the text in a cell as a value.
func Text(cell *value.Cell) value.Value {
	if cell.Short() {
		return value.Value{Key: cell.Key(), Kind: value.KindText, Bytes: Bytes(cell)}
	}
	return value.TextBytes(Bytes(cell))
}

// selectLengths returns the positions of the cells whose length is from least to
// most, in the memory of dst. It has no branch for each cell.
func selectLengths(dst []int32, cells []value.Cell, least, most uint32) []int32 {
	dst = udf.Resize(dst, len(cells))
	read, n := selectVector(dst, cells, least, most-least)
	for i := read; i < len(cells); i++ {
		dst[n] = int32(i)
		n += 1 - exceeds(uint64(uint32(cells[i][0])-least), uint64(most-least))
	}
	return dst[:n]
}

// exceeds returns 1 if n is above the limit and else 0, without a branch.
func exceeds(n, limit uint64) int { return int((limit - n) >> 63) }

// shortMasks keeps the text of a short cell, by its length.
var shortMasks = func() (masks [16]value.Cell) {
	for n := range value.ShortText + 1 {
		masks[n] = value.Cell{1<<(8*min(n, 4)) - 1, 1<<(8*max(n-4, 0)) - 1}
	}
	return masks
}()

// Of returns the cell of n bytes of text, without a branch. At least 12 bytes must
// be readable there, and the caller keeps them alive and in place.
func Of(text unsafe.Pointer, n uint64) value.Cell {
	mask := &shortMasks[min(n, value.ShortText+1)%16]
	isLong := -uint64(exceeds(n, value.ShortText))
	return value.Cell{
		n | wordAt((*byte)(text), 0)&mask[0]<<32,
		wordAt((*byte)(text), 4)&mask[1] | uint64(uintptr(text))&isLong,
	}
}
