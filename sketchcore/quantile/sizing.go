package quantile

import (
	"cmp"
	"fmt"
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
)

const (
	defaultEps   = 0.01
	defaultDelta = 0.05

	// defaultCapacity is the k of the two defaults.
	defaultCapacity = 439
	// minCapacity keeps the fixed cost of a fold small beside its rows.
	minCapacity = 64
	// maxCapacity allows 128 bytes for each unit of k. At that size the tails are a small
	// part, and there are under 2k cells and 3k waiting rows.
	maxCapacity = sketchcore.MaxStateBytes / 128

	// varianceConstant is the variance of a rank that eps allows for, in units of (n/k)².
	// The budget is 1, and full cells can make it 2. The rest is for an error that isn't
	// normal, and for thinning beyond the budget.
	varianceConstant = 5
)

func capacityFor(eps, delta float64) float64 {
	return max(math.Ceil(detmath.Z(delta)*math.Sqrt(varianceConstant)/eps), minCapacity)
}

// nominalEps returns the error at the default delta, to two digits.
func nominalEps(k int) float64 {
	return detmath.CeilTwoDigits(detmath.Z(defaultDelta) * math.Sqrt(varianceConstant) / float64(k))
}

func nominalRelativeEps(scale int) float64 { return detmath.CeilTwoDigits(relativeError(scale)) }

func (c Config) check() error {
	switch {
	case !(c.Eps >= 0 && c.Eps < 1):
		return fmt.Errorf("eps must be between 0 and 1, got %v", c.Eps)
	case !(c.Delta >= 0 && c.Delta < 1):
		return fmt.Errorf("delta must be between 0 and 1, got %v", c.Delta)
	case !(min(c.LowTail, c.HighTail) >= 0 && max(c.LowTail, c.HighTail) <= 1):
		return fmt.Errorf("the tails must be between 0 and 1, got %v and %v", c.LowTail, c.HighTail)
	case c.Deletes && !c.Relative:
		return errNoDeletes
	}
	return nil
}

func (c Config) capacity() (int, error) {
	if c.Eps == 0 {
		return defaultCapacity, nil
	}
	delta := cmp.Or(c.Delta, defaultDelta)
	fits := func(eps float64) bool { return capacityFor(eps, delta) <= maxCapacity }
	if !fits(c.Eps) {
		return 0, sketchcore.TooLarge(c.Eps, fits)
	}
	return int(capacityFor(c.Eps, delta)), nil
}

// scale returns the coarsest at which the relative form keeps within Eps.
func (c Config) scale() (int, error) {
	for scale := range maxScale + 1 {
		if relativeError(scale) <= cmp.Or(c.Eps, defaultEps) {
			return scale, nil
		}
	}
	return 0, fmt.Errorf("eps=%v is too fine for Config.Relative; the smallest eps that fits is %v", c.Eps, nominalRelativeEps(maxScale))
}
