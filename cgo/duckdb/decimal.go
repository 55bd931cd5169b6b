package duckdb

// #include "shim.h"
import "C"

import (
	"encoding/binary"
	"math/big"
	"math/bits"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

type hugeint struct {
	low  uint64
	high int64
}

// uuidHalves returns the bits of a UUID. DuckDB flips the top one, so that UUIDs
// sort as signed integers.
func (x hugeint) uuidHalves() (high, low uint64) { return uint64(x.high) ^ 1<<63, x.low }

func (x hugeint) uuid() (id [16]byte) {
	high, low := x.uuidHalves()
	binary.BigEndian.PutUint64(id[:], high)
	binary.BigEndian.PutUint64(id[8:], low)
	return id
}

// decimal reads a DECIMAL or any wide integer.
func (v *vector) decimal(row int) value.Decimal {
	var x hugeint
	switch v.c.storage {
	case C.SK_TYPE_UBIGINT:
		return value.Decimal{Low: *at[uint64](v, row)}
	case C.SK_TYPE_UHUGEINT:
		x = *at[hugeint](v, row)
		return value.Decimal{High: uint64(x.high), Low: x.low}
	case C.SK_TYPE_HUGEINT:
		x = *at[hugeint](v, row)
	default:
		small, _ := v.integer(row)
		x = hugeint{uint64(small), small >> 63}
	}
	d := value.Decimal{High: uint64(x.high), Low: x.low, Scale: uint8(v.c.size), Negative: x.high < 0}
	if d.Negative {
		var borrow uint64
		d.Low, borrow = bits.Sub64(0, d.Low, 0)
		d.High = -d.High - borrow
	}
	return d
}

// bignum reads a BIGNUM: three header bytes, whose top bit is clear for a
// negative number, then the magnitude, big-endian and inverted if negative.
func bignum(data []byte) *big.Int {
	n := new(big.Int).SetBytes(data[3:])
	if data[0]&0x80 != 0 {
		return n
	}
	ones := new(big.Int).Lsh(big.NewInt(1), uint(8*(len(data)-3)))
	return n.Sub(n, ones.Sub(ones, big.NewInt(1)))
}
