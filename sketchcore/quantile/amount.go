package quantile

import (
	"math"
	"math/bits"
)

// amount is a weight in fixed point: whole + fraction/2^64. Unlike a sum of floats, a
// sum of these is the same in any order, and a deletion undoes an addition.
type amount struct {
	whole    int64
	fraction uint64
}

// amountOf takes a number of a size below 2^63, and rounds it away from zero to a multiple of 2^-63.
func amountOf(w float64) amount {
	if w < 0 {
		return amountOf(-w).negated()
	}
	whole := math.Floor(w)
	return amount{int64(whole), uint64(int64(math.Ceil((w-whole)*(1<<63)))) << 1} // a signed conversion needs no branch
}

func (a amount) negated() amount {
	fraction, borrow := bits.Sub64(0, a.fraction, 0)
	return amount{-a.whole - int64(borrow), fraction}
}

// plus returns a + b, and whether its size is at most 2^63 - 1.
func (a amount) plus(b amount) (sum amount, ok bool) {
	fraction, carry := bits.Add64(a.fraction, b.fraction, 0)
	whole := a.whole + b.whole + int64(carry)
	wrapped := (whole^a.whole)&(whole^b.whole) < 0
	return amount{whole, fraction}, !wrapped && whole != math.MinInt64 && (whole != math.MaxInt64 || fraction == 0)
}

func (a amount) rounded() int64 { return a.whole + int64(a.fraction>>63) }

func (a amount) float() float64 { return float64(a.whole) + float64(float64(a.fraction)*0x1p-64) }
