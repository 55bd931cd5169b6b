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

	// minCapacity keeps the fixed cost of a compaction small beside its items.
	minCapacity = 64
	// maxCapacity allows 128 bytes for each unit of k, which is the most that a
	// tally takes. A ladder takes less.
	maxCapacity = sketchcore.MaxStateBytes / 128

	// A compaction of weight w adds a variance of at most w²/2 to any one rank.
	// At depth d it takes about c = k·(2/3)^d items or more, and w is at most
	// n/(k·2^d), so that level's n/(c·w) compactions add (n/k)²·(3/4)^d/2. All
	// depths sum to 2·(n/k)², and the sampler adds at most (n/k)². That is 3 for
	// the worst input and merges; the rest allows for an error that isn't normal.
	varianceConstant = 5
)

// capacityAt returns k·(2/3)^depth, as an even number.
func capacityAt(k, depth int) int {
	for ; depth > 0 && k > minCapacity; depth-- {
		k = (2*k + 2) / 3
	}
	return max(k+k&1, minCapacity)
}

func capacityFor(eps, delta float64) float64 {
	return max(math.Ceil(detmath.Z(delta)*math.Sqrt(varianceConstant)/eps), minCapacity)
}

// nominalEps returns the error at the default delta, to two digits.
func nominalEps(k int) float64 {
	return detmath.CeilTwoDigits(detmath.Z(defaultDelta) * math.Sqrt(varianceConstant) / float64(k))
}

func (c Config) capacity() (int, error) {
	switch {
	case !(c.Eps >= 0 && c.Eps < 1):
		return 0, fmt.Errorf("eps must be between 0 and 1, got %v", c.Eps)
	case !(c.Delta >= 0 && c.Delta < 1):
		return 0, fmt.Errorf("delta must be between 0 and 1, got %v", c.Delta)
	case c.Eps == 0:
		return int(capacityFor(defaultEps, defaultDelta)), nil
	}
	delta := cmp.Or(c.Delta, defaultDelta)
	fits := func(eps float64) bool { return capacityFor(eps, delta) <= maxCapacity }
	if !fits(c.Eps) {
		return 0, sketchcore.TooLarge(c.Eps, fits)
	}
	return int(capacityFor(c.Eps, delta)), nil
}
