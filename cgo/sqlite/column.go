package sqlite

// #include "shim.h"
import "C"

import (
	"math"
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/cells"
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// The heads of the cells that aren't text.
const (
	integerHead = C.SK_TYPED + C.SK_INTEGER
	floatHead   = C.SK_TYPED + C.SK_FLOAT
	blobHead    = C.SK_TYPED + C.SK_BLOB
	nullHead    = C.SK_TYPED + C.SK_NULL
)

func cellsAt(first *C.sk_cell, n int) []value.Cell {
	return unsafe.Slice((*value.Cell)(unsafe.Pointer(first)), n)
}

func cellValue(cell *value.Cell) value.Value {
	switch uint32(cell[0]) {
	case integerHead:
		return value.Int(int64(cell[1]))
	case floatHead:
		return value.Float(math.Float64frombits(cell[1]))
	case blobHead:
		return value.Blob(unsafe.Slice(cells.Pointer(cell), cell[0]>>32))
	case nullHead:
		return value.Value{}
	}
	return cells.Text(cell)
}

// column is every stride-th cell of a buffer. The C side has dropped the rows that a NULL skips.
type column struct {
	cells  []value.Cell
	stride int
	hasher cells.Hasher
}

func (c *column) Value(i int) value.Value { return cellValue(&c.cells[i*c.stride]) }
func (c *column) Valid() []uint64         { return nil }

func (c *column) Keys(keys []value.Key) []value.Key {
	if c.Integers(udf.Cast[int64](keys)) != nil {
		return keys
	}
	if c.stride == 1 && !slices.ContainsFunc(c.cells, isTyped) {
		c.hasher.Keys(keys, c.cells)
		return keys
	}
	for i := range keys {
		keys[i] = c.Value(i).Key
	}
	return keys
}

func isTyped(cell value.Cell) bool { return uint32(cell[0]) >= C.SK_TYPED }

func (c *column) Integers(integers []int64) []int64 {
	buffer, stride := c.cells, c.stride
	for i := range integers {
		cell := &buffer[i*stride]
		if uint32(cell[0]) != integerHead {
			return nil
		}
		integers[i] = int64(cell[1])
	}
	return integers
}

func (c *column) Numbers(numbers []float64) []float64 {
	for i := range numbers {
		switch cell := &c.cells[i*c.stride]; uint32(cell[0]) {
		case integerHead:
			numbers[i] = float64(int64(cell[1]))
		case floatHead:
			numbers[i] = math.Float64frombits(cell[1])
		default:
			return nil
		}
	}
	return numbers
}
