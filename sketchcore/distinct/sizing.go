package distinct

import (
	"cmp"
	"fmt"
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
)

const (
	minPrecision     = 6 // a level is at least one word
	defaultPrecision = 12
	maxPrecision     = 27 // all 38 levels take 608 MiB
	defaultDelta     = 0.05

	// errorConstant is sqrt(6·ln 2)/π, rounded up: the relative standard error
	// times the root of the number of buckets. Fewer values have less.
	errorConstant = 0.6492
)

// smallSampleFactor widens the asymptotic error to cover the bias and skew of
// an estimate from few buckets.
func smallSampleFactor(p uint8) float64 { return 1 + float64(8/float64(int(1)<<p)) }

func standardError(p uint8) float64 {
	return errorConstant / math.Sqrt(float64(int(1)<<p)) * smallSampleFactor(p)
}

// missChance returns the chance of an error above eps. It is the estimate's
// logarithm that is normal, so a large eps is missed mostly from above.
func missChance(p uint8, eps float64) float64 {
	sd := standardError(p)
	return detmath.NormalCDF(-detmath.Log1p(eps)/sd) + detmath.NormalCDF(detmath.Log1p(-eps)/sd)
}

// nominalEps returns the error at the default delta, to two digits or so.
func nominalEps(p uint8) float64 {
	return detmath.CeilTwoDigits(detmath.Z(defaultDelta) * standardError(p))
}

func (c Config) precision() (uint8, error) {
	switch {
	case !(c.Eps >= 0 && c.Eps < 1):
		return 0, fmt.Errorf("eps must be between 0 and 1, got %v", c.Eps)
	case !(c.Delta >= 0 && c.Delta < 1):
		return 0, fmt.Errorf("delta must be between 0 and 1, got %v", c.Delta)
	case c.Eps == 0:
		return defaultPrecision, nil
	}
	delta := cmp.Or(c.Delta, defaultDelta)
	for p := uint8(minPrecision); p <= maxPrecision; p++ {
		if missChance(p, c.Eps) <= delta {
			return p, nil
		}
	}
	return 0, sketchcore.TooLarge(c.Eps, func(eps float64) bool { return missChance(maxPrecision, eps) <= delta })
}
