package udf

import (
	"fmt"
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Where a weight may be a fraction, a whole one is still its own word, so that whole weights
// stay exact and the hosts' counts of repeated rows serve as weights. The words below -2^62
// hold the fractions, as floats with an exponent of 9 bits:
//
//	1 0 | sign | exponent | 52 bits
//
// No fraction reaches 2^52, and the few that are too small for that exponent are rounded up.
const (
	leastWhole    = -1 << 62
	leastFraction = (1023 + 52 - 512) << 52 // the bits of a float64
	fractionSign  = 1 << 61
)

func isFraction(word int64) bool { return word < leastWhole }

// Fraction returns a weight that isn't whole, or false if the word is the weight.
func Fraction(word int64) (w float64, ok bool) {
	return math.Float64frombits(uint64(word&(fractionSign-1)+leastFraction) | uint64(word&fractionSign)<<2), isFraction(word)
}

// weightWord takes a number whose size is below 2^62.
func weightWord(w float64) int64 {
	if whole := int64(w); float64(whole) == w {
		return whole
	}
	bits := math.Float64bits(w)
	return math.MinInt64 | int64(bits>>63)*fractionSign | max(int64(bits&^(1<<63))-leastFraction, 0)
}

// toWeightWords reports false if some number needs a closer look.
func toWeightWords(words []int64, weights []float64) bool {
	for i, w := range weights {
		if !(math.Abs(w) < 1<<53) {
			return false
		}
		words[i] = weightWord(w)
	}
	return true
}

func toFractionalWeight(name string, v value.Value) (word int64, present bool, err error) {
	w, present, err := ToNumber(name, v)
	switch {
	case !present:
		return 0, false, err
	case math.IsNaN(w) || math.IsInf(w, 0):
		return 0, false, fmt.Errorf("the weight %s must be finite, got %s; filter such rows out", name, Show(v))
	case w <= leastWhole:
		return 0, false, fmt.Errorf("the weight %s is %s, and negative weights can't pass -2^62; scale the weights down", name, Show(v))
	case w < 1<<53:
		return weightWord(w), true, nil
	}
	return ToWeight(name, v)
}
