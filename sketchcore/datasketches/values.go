package datasketches

import (
	"math"
	"strconv"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// hashInput returns what DataSketches hashes for a value: a number's 64 bits, or else bytes.
// Empty bytes count for nothing there. A value of a type that it lacks, such as a date or
// a UUID, is its text.
func hashInput(v *value.Value) (bits uint64, isNumber bool) {
	switch v.Kind {
	case value.KindInt, value.KindBool:
		return v.Bits, true
	case value.KindReal:
		return doubleBits(math.Float64frombits(v.Bits)), true
	case value.KindNumber:
		return spelledBits(v)
	}
	return 0, false
}

// doubleBits gives one pattern to both zeros, and Java's to every NaN. Unlike in the
// other sketches, 1.0 is not the same value as 1.
func doubleBits(x float64) uint64 {
	switch {
	case x == 0:
		return 0
	case math.IsNaN(x):
		return 0x7ff8000000000000
	}
	return math.Float64bits(x)
}

// spelledBits is hashInput for a number that comes as text: a wide integer, a decimal, or
// a float of 32 bits. Its key tells which double it equals, if any.
func spelledBits(v *value.Value) (bits uint64, isNumber bool) {
	text := string(v.Bytes)
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return uint64(n), true
	}
	if n, err := strconv.ParseUint(text, 10, 64); err == nil {
		return n, true
	}
	for _, size := range [...]int{64, 32} {
		if x, err := strconv.ParseFloat(text, size); err == nil && value.FloatKey(x) == v.Key {
			return doubleBits(x), true
		}
	}
	return 0, false
}
