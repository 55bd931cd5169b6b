package bottomk

import (
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/bernoulli"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
)

// Count returns the size of the set, with an interval that misses it with chance alpha.
func (s Sample) Count(alpha float64) sketchcore.Bounds { return s.Scale(float64(len(s.Hashes)), alpha) }

// Scale returns the size of a part of the set, given how many of the sample's hashes it has.
func (s Sample) Scale(seen, alpha float64) sketchcore.Bounds {
	if s.Complete() {
		return sketchcore.Exactly(seen)
	}
	tail := bernoulli.Sampling{Rate: s.Share()}.Tail(alpha)
	return sketchcore.Bounds{Estimate: seen / s.Share(), Lower: tail.Lower(seen), Upper: tail.Upper(seen)}
}

// Part returns how many of n things have a property, given that it was found in
// hits of a uniform sample of tried of them. The interval is Wilson's, with a
// correction for sampling without replacement, and the same allowance for whole
// counts and skew as [bernoulli.Tail]. With nothing tried the estimate is 0.
func Part(hits, tried, n, alpha float64) sketchcore.Bounds {
	certain := sketchcore.Bounds{Lower: hits, Upper: n - (tried - hits)}
	switch {
	case tried >= n:
		return sketchcore.Exactly(hits)
	case tried == 0:
		return certain
	}
	z := detmath.Z(alpha)
	spread, pad := z*z*(n-tried)/max(n-1, 1), 0.5+max(float64(z*z)-1, 0)/6
	bound := func(x, side float64) float64 {
		root := math.Sqrt(spread * (x*(tried-x)/tried + float64(spread/4)))
		return n * (x + float64(spread/2) + float64(side*root)) / (tried + spread)
	}
	estimate := n * hits / tried
	return sketchcore.Bounds{
		Estimate: estimate,
		Lower:    min(max(bound(max(hits-pad, 0), -1), certain.Lower), estimate),
		Upper:    max(min(bound(min(hits+pad, tried), 1), certain.Upper), estimate),
	}
}

// CapacityFor returns the k at which Count misses a relative error of eps with a
// chance of about delta, or less. The count is k over a Gamma variable, whose
// heavier tail is the one that makes it too high; the divisor is that tail's exponent.
func CapacityFor(eps, delta float64) float64 {
	z := detmath.Z(delta)
	exponent := detmath.Log1p(eps) - eps/(1+eps)
	if eps < 1e-6 { // the difference has lost its digits
		exponent = eps * eps / 2
	}
	return math.Ceil(z * z / (2 * exponent))
}

// NominalEps returns the error that k hashes keep to 95% of the time, to two digits.
func NominalEps(k int) float64 {
	sd := detmath.Z(bernoulli.DefaultDelta) / math.Sqrt(float64(k))
	return detmath.CeilTwoDigits(sd * (1 + float64(sd*2/3)))
}
