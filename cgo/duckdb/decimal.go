package duckdb

// #include "shim.h"
import "C"

import (
	"math"
	"math/big"
	"math/bits"
	"strconv"
	"strings"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

type hugeint struct {
	low  uint64
	high int64
}

// decimal is ±(high·2^64 + low) / 10^scale: a DECIMAL or any wide integer.
type decimal struct {
	negative  bool
	high, low uint64
	scale     int
}

func (v *vector) decimal(row int) decimal {
	var x hugeint
	switch v.c.storage {
	case C.SK_TYPE_UBIGINT:
		return decimal{low: *at[uint64](v, row)}
	case C.SK_TYPE_UHUGEINT:
		x = *at[hugeint](v, row)
		return decimal{high: uint64(x.high), low: x.low}
	case C.SK_TYPE_HUGEINT:
		x = *at[hugeint](v, row)
	default:
		small, _ := v.integer(row)
		x = hugeint{uint64(small), small >> 63}
	}
	d := decimal{x.high < 0, uint64(x.high), x.low, int(v.c.size)}
	if d.negative {
		var borrow uint64
		d.low, borrow = bits.Sub64(0, d.low, 0)
		d.high = -d.high - borrow
	}
	return d
}

func (d decimal) int64() (int64, bool) {
	x := int64(d.low)
	if d.negative {
		x = -x
	}
	return x, d.scale == 0 && d.high == 0 && (x < 0) == d.negative
}

// divide returns d with its digits divided by n, and whether that was exact.
func (d decimal) divide(n uint64) (decimal, bool) {
	var remainder uint64
	d.low, remainder = bits.Div64(d.high%n, d.low, n)
	d.high /= n
	return d, remainder == 0
}

// key equals the key of an int64 or a DOUBLE with the same value. So does a
// fraction of up to 15 digits with the nearest DOUBLE, which prints as it does.
func (d decimal) key() value.Key {
	for d.scale > 0 {
		shorter, exact := d.divide(10)
		if !exact {
			break
		}
		d, d.scale = shorter, shorter.scale-1
	}
	if x, ok := d.int64(); ok {
		return value.IntKey(x)
	}
	if f, ok := d.float(); ok {
		if d.negative {
			f = -f
		}
		return value.FloatKey(f)
	}
	scale := value.Key(2*d.scale) + value.Bool(d.negative).Key
	return value.DomainDecimal.Start().With(value.Key(d.high)).With(value.Key(d.low)).With(scale)
}

// float returns the size of the DOUBLE that d equals, if there is one.
func (d decimal) float() (float64, bool) {
	if d.high == 0 && d.low < 1e15 {
		if d.scale <= 22 { // the largest exact power of ten
			return float64(d.low) / math.Pow10(d.scale), true
		}
		f, err := strconv.ParseFloat(string(d.print(nil)), 64)
		return math.Abs(f), err == nil
	}
	for range d.scale {
		var exact bool
		if d, exact = d.divide(5); !exact {
			return 0, false
		}
	}
	length, zeros := bits.Len64(d.low), bits.TrailingZeros64(d.low)
	if d.high != 0 {
		length = 64 + bits.Len64(d.high)
	}
	if d.low == 0 {
		zeros += bits.TrailingZeros64(d.high)
	}
	return math.Ldexp(math.Ldexp(float64(d.high), 64)+float64(d.low), -d.scale), length-zeros <= 53
}

func (d decimal) print(out []byte) []byte {
	digits := strconv.FormatUint(d.low, 10)
	if d.high != 0 {
		n := new(big.Int).SetUint64(d.high)
		digits = n.Lsh(n, 64).Add(n, new(big.Int).SetUint64(d.low)).String()
	}
	if d.negative {
		out = append(out, '-')
	}
	if d.scale == 0 {
		return append(out, digits...)
	}
	digits = strings.Repeat("0", max(0, d.scale+1-len(digits))) + digits
	point := len(digits) - d.scale
	return append(append(append(out, digits[:point]...), '.'), digits[point:]...)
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

func bignumKey(n *big.Int) value.Key {
	if n.BitLen() <= 128 {
		size := new(big.Int).Abs(n)
		low := new(big.Int).And(size, new(big.Int).SetUint64(math.MaxUint64)).Uint64()
		return decimal{n.Sign() < 0, size.Rsh(size, 64).Uint64(), low, 0}.key()
	}
	if f, accuracy := n.Float64(); accuracy == big.Exact {
		return value.FloatKey(f)
	}
	return value.DomainDecimal.Start().With(value.TextKey(n.Text(16)))
}
