package udf

import (
	"unsafe"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// CellBytes returns the text in a cell of a host's memory. A cell that isn't
// short has its length where a short one does, and a pointer in its second
// word. That is how DuckDB lays out strings, and our SQLite buffer follows it.
func CellBytes(cell *value.Cell) []byte {
	data := (*byte)(unsafe.Add(unsafe.Pointer(cell), 4))
	if !cell.Short() {
		data = CellPointer(cell)
	}
	return unsafe.Slice(data, uint32(cell[0]))
}

// LongCells returns the positions of the cells that aren't short, in the memory
// of dst. Where lengths are mixed, that is cheaper than a branch for each cell.
func LongCells(dst []int32, cells []value.Cell) []int32 {
	dst = Resize(dst, len(cells))
	read, n := longVector(dst, cells)
	for i := read; i < len(cells); i++ {
		dst[n] = int32(i)
		n += int((value.ShortText - uint64(uint32(cells[i][0]))) >> 63)
	}
	return dst[:n]
}

// CellPointer returns a cell's second word as a pointer.
func CellPointer(cell *value.Cell) *byte { return *(**byte)(unsafe.Pointer(&cell[1])) }

// CellText returns the text in a cell as a value.
func CellText(cell *value.Cell) value.Value {
	if cell.Short() {
		return value.Value{Key: cell.Key(), Kind: value.KindText, Bytes: CellBytes(cell)}
	}
	return value.TextBytes(CellBytes(cell))
}
