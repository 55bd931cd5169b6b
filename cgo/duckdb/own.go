package duckdb

// #include "shim.h"
import "C"

import (
	"math"

	"github.com/sqlsketch/sqlsketch/internal/udf"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// A result of udf.OwnShape gives rows back in their own type. Its state is never stored, so
// the rows go in as they lie in memory, which is quicker than printing them and loses nothing.

// ownTypes are those, beside the times, that come back as themselves. Any other comes back as
// text. So does a DECIMAL, since DuckDB can't choose between overloads by width and scale.
var ownTypes = []C.duckdb_type{
	C.SK_TYPE_BOOLEAN, C.SK_TYPE_TINYINT, C.SK_TYPE_SMALLINT, C.SK_TYPE_INTEGER, C.SK_TYPE_BIGINT, C.SK_TYPE_HUGEINT,
	C.SK_TYPE_UTINYINT, C.SK_TYPE_USMALLINT, C.SK_TYPE_UINTEGER, C.SK_TYPE_UBIGINT, C.SK_TYPE_UHUGEINT,
	C.SK_TYPE_FLOAT, C.SK_TYPE_DOUBLE, C.SK_TYPE_VARCHAR, C.SK_TYPE_BLOB, C.SK_TYPE_UUID,
}

// storedAs returns the integer type that is as wide as one of ownTypes or timeTypes, if it
// is one whose values are equal just when their bits are. Otherwise it returns the type.
func storedAs(id C.duckdb_type) C.duckdb_type {
	switch {
	case id == C.SK_TYPE_BOOLEAN:
		return C.SK_TYPE_UTINYINT
	case id == C.SK_TYPE_DATE:
		return C.SK_TYPE_INTEGER
	case id == C.SK_TYPE_UBIGINT, id == C.SK_TYPE_TIME_TZ, nanosPerTick[id] != 0:
		return C.SK_TYPE_BIGINT
	}
	return id
}

func isSixteenBytes(id C.duckdb_type) bool {
	return id == C.SK_TYPE_HUGEINT || id == C.SK_TYPE_UHUGEINT || id == C.SK_TYPE_UUID || id == C.SK_TYPE_INTERVAL
}

func (v *vector) readAsStored() {
	v.c.id = storedAs(v.c.id)
	v.c.storage, v.asBytes = v.c.id, isSixteenBytes(v.c.id)
}

// appendOwn appends a value that readAsStored gave for a vector of this type.
func appendOwn(out []byte, id C.duckdb_type, v value.Value) []byte {
	if isSixteenBytes(id) {
		return appendFixed(out, [16]byte(v.Bytes))
	}
	switch storedAs(id) {
	case C.SK_TYPE_TINYINT, C.SK_TYPE_UTINYINT:
		return appendFixed(out, uint8(v.Bits))
	case C.SK_TYPE_SMALLINT, C.SK_TYPE_USMALLINT:
		return appendFixed(out, uint16(v.Bits))
	case C.SK_TYPE_INTEGER, C.SK_TYPE_UINTEGER:
		return appendFixed(out, uint32(v.Bits))
	case C.SK_TYPE_BIGINT, C.SK_TYPE_DOUBLE:
		return appendFixed(out, v.Bits)
	case C.SK_TYPE_FLOAT:
		x, _, _ := udf.ToNumber("", v)
		return appendFixed(out, math.Float32bits(float32(x)))
	case C.SK_TYPE_BLOB:
		return append(appendWord(out, C.SK_PUT_STRING, uint64(len(v.Bytes))), v.Bytes...)
	}
	return appendText(out, castText(v))
}
