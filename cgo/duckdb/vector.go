package duckdb

// #include "shim.h"
import "C"

import (
	"math"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/cells"
	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// vector reads one of DuckDB's flat vectors. It is a udf.Column.
type vector struct {
	c     *C.sk_vector
	rows  int // unknown, and 0, for the parts of a nested vector
	parts []vector
	enum  map[int64]value.Value // the members met so far
	chunk *cells.Chunk          // nil until it has held text
	text  []byte                // backs the last value that had to be printed

	asBytes bool // a value of 16 bytes is given as those, and not printed
}

func (v *vector) reset(c *C.sk_vector, rows int) {
	v.c, v.rows, v.asBytes = c, rows, false
	clear(v.enum)
	v.parts = udf.Resize(v.parts, int(c.count))
	for i := range v.parts {
		v.parts[i].reset(&unsafe.Slice(c.parts, c.count)[i], 0)
	}
}

// at returns a row of a vector whose elements have type T.
func at[T any](v *vector, row int) *T {
	return (*T)(unsafe.Add(v.c.data, uintptr(row)*unsafe.Sizeof(*new(T))))
}

// all returns the rows of a top-level vector.
func all[T any](v *vector) []T { return unsafe.Slice((*T)(v.c.data), v.rows) }

func (v *vector) Valid() []uint64 {
	if v.c.validity == nil {
		return nil
	}
	return unsafe.Slice((*uint64)(unsafe.Pointer(v.c.validity)), (v.rows+63)/64)
}

func (v *vector) isNull(row int) bool {
	return v.c.validity != nil && !udf.IsValid(unsafe.Slice((*uint64)(unsafe.Pointer(v.c.validity)), row/64+1), row)
}

// isConstant reports whether a vector of DOUBLE, DOUBLE[] or VARCHAR plainly has one value.
func (v *vector) isConstant() bool {
	null := v.isNull(0)
	for i, word := range v.Valid() {
		if !null {
			word = ^word
		}
		if word<<max(0, 64*(i+1)-v.rows) != 0 {
			return false
		}
	}
	switch v.c.id {
	case C.SK_TYPE_VARCHAR:
		return null || udf.AllSame(all[value.Cell](v))
	case C.SK_TYPE_LIST: // the copies of a constant share their elements
		return null || udf.AllSame(all[[2]uint64](v))
	}
	return null || udf.AllSame(all[uint64](v))
}

// isPlainInteger reports whether each value is an integer that is its own key.
func (v *vector) isPlainInteger() bool {
	switch v.c.id {
	case C.SK_TYPE_TINYINT, C.SK_TYPE_SMALLINT, C.SK_TYPE_INTEGER, C.SK_TYPE_BIGINT,
		C.SK_TYPE_UTINYINT, C.SK_TYPE_USMALLINT, C.SK_TYPE_UINTEGER:
		return true
	}
	return false
}

// Cells returns the rows of a VARCHAR vector, and nil for any other.
func (v *vector) Cells() []value.Cell {
	if v.c.id != C.SK_TYPE_VARCHAR {
		return nil
	}
	return all[value.Cell](v)
}

func (v *vector) textReader() *cells.Chunk {
	if v.chunk == nil {
		v.chunk = new(cells.Chunk)
	}
	return v.chunk
}

func (v *vector) Keys(keys []value.Key) []value.Key {
	if integers := v.Integers(udf.Cast[int64](keys)); integers != nil {
		return udf.Cast[value.Key](integers)
	}
	switch v.c.id {
	case C.SK_TYPE_VARCHAR:
		v.textReader().Keys(keys, v.Cells(), v.Valid())
	case C.SK_TYPE_DOUBLE:
		for i, f := range all[float64](v) {
			keys[i] = value.FloatKey(f)
		}
	default:
		for i := range keys {
			keys[i] = v.key(i)
		}
	}
	return keys
}

type smallInteger interface {
	int8 | int16 | int32 | int64 | uint8 | uint16 | uint32
}

func widen[From smallInteger | float32, To int64 | float64](v *vector, dst []To) []To {
	for i, x := range all[From](v) {
		dst[i] = To(x)
	}
	return dst
}

// widenIntegers returns nil unless the vector is stored as small integers.
func widenIntegers[To int64 | float64](v *vector, dst []To) []To {
	switch v.c.storage {
	case C.SK_TYPE_TINYINT:
		return widen[int8](v, dst)
	case C.SK_TYPE_SMALLINT:
		return widen[int16](v, dst)
	case C.SK_TYPE_INTEGER:
		return widen[int32](v, dst)
	case C.SK_TYPE_BIGINT:
		return widen[int64](v, dst)
	case C.SK_TYPE_BOOLEAN, C.SK_TYPE_UTINYINT:
		return widen[uint8](v, dst)
	case C.SK_TYPE_USMALLINT:
		return widen[uint16](v, dst)
	case C.SK_TYPE_UINTEGER:
		return widen[uint32](v, dst)
	}
	return nil
}

func (v *vector) Integers(dst []int64) []int64 {
	switch v.c.id {
	case C.SK_TYPE_BIGINT:
		return all[int64](v)
	case C.SK_TYPE_DECIMAL, C.SK_TYPE_ENUM:
		return nil
	case C.SK_TYPE_HUGEINT: // what sum() returns, so a common weight
		for i, x := range all[hugeint](v) {
			if dst[i] = int64(x.low); x.high != dst[i]>>63 {
				return nil
			}
		}
		return dst
	}
	return widenIntegers(v, dst)
}

func (v *vector) Numbers(dst []float64) []float64 {
	switch v.c.id {
	case C.SK_TYPE_DOUBLE:
		return all[float64](v)
	case C.SK_TYPE_FLOAT:
		return widen[float32](v, dst)
	case C.SK_TYPE_ENUM:
		return nil
	case C.SK_TYPE_DECIMAL:
		// The quotient is the nearest DOUBLE only while the digits fit in one.
		divisor := math.Pow10(int(v.c.size))
		dst = widenIntegers(v, dst)
		for i, digits := range dst {
			if dst[i] /= divisor; math.Abs(digits) >= 1<<53 {
				return nil
			}
		}
		return dst
	}
	return widenIntegers(v, dst)
}

// integer returns a row of a vector that is stored as small integers.
func (v *vector) integer(row int) (x int64, ok bool) {
	switch v.c.storage {
	case C.SK_TYPE_BIGINT:
		return *at[int64](v, row), true
	case C.SK_TYPE_INTEGER:
		return int64(*at[int32](v, row)), true
	case C.SK_TYPE_SMALLINT:
		return int64(*at[int16](v, row)), true
	case C.SK_TYPE_TINYINT:
		return int64(*at[int8](v, row)), true
	case C.SK_TYPE_BOOLEAN, C.SK_TYPE_UTINYINT:
		return int64(*at[uint8](v, row)), true
	case C.SK_TYPE_USMALLINT:
		return int64(*at[uint16](v, row)), true
	case C.SK_TYPE_UINTEGER:
		return int64(*at[uint32](v, row)), true
	}
	return 0, false
}

func (v *vector) bytes(row int) []byte { return cells.Bytes(at[value.Cell](v, row)) }
