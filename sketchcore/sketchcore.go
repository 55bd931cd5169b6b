package sketchcore

import (
	"errors"
	"fmt"
	"math"
	"strconv"
)

// MaxStateBytes is the largest that a full-grown sketch may be.
const MaxStateBytes = 1 << 30

var (
	// ErrOverflow reports a total weight that no longer fits in 63 bits.
	ErrOverflow = errors.New("the total weight passes 2^63 - 1; scale the weights down")
	// ErrScaledOverflow reports a count that doesn't fit in 63 bits once it is
	// scaled from a sample to its table.
	ErrScaledOverflow = errors.New("a count for the whole table passes 2^63 - 1; scale the weights down, or check rate")
	// ErrEmpty reports a statistic that is undefined without rows.
	ErrEmpty = errors.New("the sketch has no rows")
	// ErrImprecise reports that an answer may be further off than the eps that
	// was asked for. Bounds that a reader returns with it are still valid.
	ErrImprecise = errors.New("the answer can't be promised within eps")
	// ErrNegativeWeight reports a deletion from a sketch that can only grow.
	ErrNegativeWeight = errors.New("negative weights need a count.Sketch, or a freq.Sketch with Config.Deletes")
)

// Bounds is an estimate with an interval around it.
type Bounds struct {
	Estimate, Lower, Upper float64
}

// Exactly returns the bounds of a value that is known.
func Exactly(x float64) Bounds { return Bounds{x, x, x} }

// Param is one setting or property of a sketch. Value is a bool, an int, an
// int64, a uint64, a float64 or a string.
type Param struct {
	Name  string
	Value any
}

// AddRows returns total + w, or ErrOverflow if the sum's size passes 2^63 - 1.
func AddRows(total, w int64) (int64, error) {
	sum := total + w
	if (sum > total) != (w > 0) || sum == math.MinInt64 {
		return total, ErrOverflow
	}
	return sum, nil
}

// Mismatch returns the error for two sketches that differ in a setting that
// merging or comparing needs them to share.
func Mismatch(setting string, a, b any) error {
	return fmt.Errorf("the sketches have %s=%v and %s=%v; build both with the same %s",
		setting, a, setting, b, setting)
}

// TooLarge returns the error for an eps whose state would pass MaxStateBytes.
// It names the smallest eps of two significant digits for which fits is true.
func TooLarge(eps float64, fits func(eps float64) bool) error {
	const cause = "eps=%v needs a state of more than 1 GiB"
	for exponent := -13; exponent < -1; exponent++ {
		for digits := 10; digits < 100; digits++ {
			e, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", digits, exponent), 64)
			if e > eps && fits(e) {
				return fmt.Errorf(cause+"; the smallest eps that fits is %v", eps, e)
			}
		}
	}
	return fmt.Errorf(cause+", and no eps below 1 fits; leave Config.Eps at 0, for an estimate with no promise", eps)
}
