package quantile

import "math"

const (
	// A rank that is t rows from the nearer end may be off by tailSlope·t/k, so the tails
	// begin a quarter of the way in. At the default size that is 0.9% of t, which makes a
	// typical error in value of 0.4% in a tail as heavy as Pareto's of index 1.5.
	tailSlope = 4

	// finestTail is the share of the rows, at each end, within which the error shrinks no
	// further. Without it a sketch would grow with the logarithm of the rows.
	finestTail = 0x1p-18
)

// budget is the error that the default form allows itself.
type budget struct {
	k                 int     // in the middle, a rank's standard deviation is at most n/k
	lowTail, highTail float64 // as in Config
}

// allowance is a budget for a certain total weight, in standard deviations.
type allowance struct {
	middle    float64
	slope     float64 // for each row from the nearer end
	low, high float64 // the least, at each end
}

// at returns the allowance for a total weight of n, loosened by some factor.
func (b budget) at(n, factor float64) allowance {
	k := float64(b.k)
	// The tails are most of the default size. Past that they improve more slowly
	// than the middle, which is what a smaller eps asks for.
	slope := factor * tailSlope / min(k, math.Sqrt(k*defaultCapacity))
	return allowance{factor * n / k, slope, slope * n * max(b.lowTail, finestTail), slope * n * max(b.highTail, finestTail)}
}

// variance returns the most that a rank may have with these weights below and above it.
// It is a floor for what the rank is allowed later, whatever rows or sketches come.
func (a *allowance) variance(below, above float64) float64 {
	deviation := lesser(a.middle, lesser(greater(a.slope*below, a.low), greater(a.slope*above, a.high)))
	return float64(deviation * deviation)
}

// greater and lesser are max and min without their cases for NaN and -0.
func greater(a, b float64) float64 {
	if a > b {
		return a
	}
	return b
}

func lesser(a, b float64) float64 {
	if a < b {
		return a
	}
	return b
}
