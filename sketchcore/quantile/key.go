package quantile

import (
	"math"
	"slices"
)

// A key is a float64 as an unsigned integer of the same order, so that sorting
// needs neither branches nor a case for NaN. It is 2^63 plus or minus the bits
// of the magnitude: both zeros are one key, and round numbers of either sign
// keep the trailing zeros that the stored form leaves out.
type key = uint64

const (
	zeroKey   key = 1 << 63
	infinity      = 0x7ff << 52
	lowestKey     = zeroKey - infinity
	nanKey        = zeroKey + infinity + 1<<51
)

func keyOf(x float64) key {
	b := math.Float64bits(x)
	magnitude, sign := b&^(1<<63), uint64(int64(b)>>63)
	k := zeroKey + (magnitude ^ sign - sign)
	if magnitude > infinity {
		k = nanKey
	}
	return k
}

// toKeysPortable is toKeys, which sets keys to those of as many numbers.
func toKeysPortable(keys []key, xs []float64) {
	for i, x := range xs {
		keys[i] = keyOf(x)
	}
}

func appendKeys(keys []key, xs []float64) []key {
	n := len(keys)
	keys = slices.Grow(keys, len(xs))[:n+len(xs)]
	toKeys(keys[n:], xs)
	return keys
}

func numberOf(k key) float64 {
	if k < zeroKey {
		return -math.Float64frombits(zeroKey - k)
	}
	return math.Float64frombits(k - zeroKey)
}

func validKey(k key) bool { return k >= lowestKey && k <= zeroKey+infinity || k == nanKey }
