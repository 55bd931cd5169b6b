package duckdb

// #include "shim.h"
import "C"

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"math"

	"github.com/sqlsketch/sqlsketch/internal/cells"
	"github.com/sqlsketch/sqlsketch/internal/sqltext"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// key returns a row's identity without printing it.
func (v *vector) key(row int) value.Key {
	if v.isNull(row) {
		return value.NullKey()
	}
	switch v.c.id {
	case C.SK_TYPE_FLOAT:
		return value.FloatKey(float64(*at[float32](v, row)))
	case C.SK_TYPE_UBIGINT, C.SK_TYPE_HUGEINT, C.SK_TYPE_UHUGEINT, C.SK_TYPE_DECIMAL:
		return v.decimal(row).Key()
	case C.SK_TYPE_BIGNUM:
		return value.BigIntKey(bignum(v.bytes(row)))
	case C.SK_TYPE_UUID:
		return value.UUIDHalvesKey(at[hugeint](v, row).uuidHalves())
	case C.SK_TYPE_BIT:
		return value.BitsKey(appendBits(nil, v.bytes(row)))
	case C.SK_TYPE_GEOMETRY:
		return value.GeometryKey(v.bytes(row))
	case C.SK_TYPE_LIST, C.SK_TYPE_ARRAY, C.SK_TYPE_MAP, C.SK_TYPE_STRUCT, C.SK_TYPE_UNION:
		return v.nestedKey(row)
	}
	if key, ok := v.temporalKey(row); ok {
		return key
	}
	return v.Value(row).Key
}

// Value returns a row, whose bytes last until the next call.
func (v *vector) Value(row int) value.Value {
	if v.isNull(row) {
		return value.Value{}
	}
	if v.asBytes {
		return value.Value{Key: v.key(row), Kind: value.KindBlob, Bytes: at[[16]byte](v, row)[:]}
	}
	kind := value.KindOther
	switch v.c.id {
	case C.SK_TYPE_BIGINT:
		return value.Int(*at[int64](v, row))
	case C.SK_TYPE_VARCHAR:
		return cells.Text(at[value.Cell](v, row))
	case C.SK_TYPE_TINYINT, C.SK_TYPE_SMALLINT, C.SK_TYPE_INTEGER, C.SK_TYPE_UTINYINT, C.SK_TYPE_USMALLINT, C.SK_TYPE_UINTEGER:
		x, _ := v.integer(row)
		return value.Int(x)
	case C.SK_TYPE_DOUBLE:
		return value.Float(*at[float64](v, row))
	case C.SK_TYPE_BOOLEAN:
		return value.Bool(*at[uint8](v, row) != 0)
	case C.SK_TYPE_BLOB:
		return value.Blob(v.bytes(row))
	case C.SK_TYPE_ENUM:
		return v.enumMember(row)
	case C.SK_TYPE_SQLNULL:
		return value.Value{}
	case C.SK_TYPE_FLOAT:
		if f := float64(*at[float32](v, row)); math.IsNaN(f) || math.IsInf(f, 0) {
			return value.Float(f)
		}
		kind = value.KindNumber
	case C.SK_TYPE_UBIGINT, C.SK_TYPE_HUGEINT, C.SK_TYPE_UHUGEINT, C.SK_TYPE_DECIMAL:
		if x, ok := v.decimal(row).Int64(); ok {
			return value.Int(x)
		}
		kind = value.KindNumber
	case C.SK_TYPE_BIGNUM:
		kind = value.KindNumber
	}
	v.text = v.print(v.text[:0], row)
	return value.Value{Key: v.key(row), Kind: kind, Bytes: v.text}
}

// print appends a row of a type that value.Value holds as text.
func (v *vector) print(out []byte, row int) []byte {
	switch v.c.id {
	case C.SK_TYPE_FLOAT:
		return append(out, value.FormatFloat(float64(*at[float32](v, row)), 32)...)
	case C.SK_TYPE_UBIGINT, C.SK_TYPE_HUGEINT, C.SK_TYPE_UHUGEINT, C.SK_TYPE_DECIMAL:
		return v.decimal(row).Append(out)
	case C.SK_TYPE_BIGNUM:
		return bignum(v.bytes(row)).Append(out, 10)
	case C.SK_TYPE_UUID:
		return sqltext.AppendUUID(out, at[hugeint](v, row).uuid())
	case C.SK_TYPE_BIT:
		return appendBits(out, v.bytes(row))
	case C.SK_TYPE_GEOMETRY:
		return append(out, bytes.ToUpper(hex.AppendEncode(nil, v.bytes(row)))...)
	case C.SK_TYPE_LIST, C.SK_TYPE_ARRAY, C.SK_TYPE_MAP, C.SK_TYPE_STRUCT, C.SK_TYPE_UNION:
		return v.printNested(out, row)
	}
	out, ok := v.printTemporal(out, row)
	if !ok {
		panic(fmt.Sprintf("a value of DuckDB type %d", v.c.id))
	}
	return out
}

// appendBits prints a BIT, whose first byte counts the padding bits that follow.
func appendBits(out, data []byte) []byte {
	for i := 8 + int(data[0]); i < 8*len(data); i++ {
		out = append(out, '0'+data[i/8]>>(7-i%8)&1)
	}
	return out
}

// castText returns a value as DuckDB's cast to VARCHAR prints it.
func castText(v value.Value) string {
	if v.Kind == value.KindBlob {
		return sqltext.Blob(v.Bytes)
	}
	return v.String()
}
