package moments

import (
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
)

// MaxThinnedPower is the highest moment that Thinned estimates.
const MaxThinnedPower = 16

// Thinned estimates a table's statistics from a stream that kept each of its
// rows with chance Rate. It follows McGregor, Pavan, Tirthapura and Woodruff,
// "Space-efficient estimation of statistics over sub-sampled streams".
// Intervals cover the thinning and the sketch together.
type Thinned struct {
	*Stream
	Rate float64
}

// unbiasedPower returns the function of a value's count in the stream whose
// mean is f^k, times Rate^k. f^k is a sum of falling factorials with Stirling
// numbers for factors, and thinning shrinks the l-th of them by Rate^l.
func (s Thinned) unbiasedPower(k int) func(float64) float64 {
	factors := make([]float64, k+1)
	factors[0] = 1
	for n := 1; n <= k; n++ {
		for l := n; l >= 1; l-- {
			factors[l] = float64(float64(l)*s.Rate*factors[l]) + factors[l-1]
		}
		factors[0] = 0
	}
	return func(count float64) (sum float64) {
		falling := 1.0
		for l, factor := range factors[1:] {
			falling *= max(count-float64(l), 0)
			sum += float64(factor * falling)
		}
		return sum
	}
}

// Moment returns F_k for a whole k from 1 to MaxThinnedPower.
func (s Thinned) Moment(k int, alpha float64) sketchcore.Bounds {
	return s.withThinning(s.sumOfPowers(k), k, alpha)
}

// MomentIfExact returns what Moment would if the sketch added no error of its own.
func (s Thinned) MomentIfExact(k int, alpha float64) sketchcore.Bounds {
	return s.withThinning(Estimate{Value: s.sumOfPowers(k).Value}, k, alpha)
}

// sumOfPowers estimates the sum of unbiasedPower(k) over the stream.
func (s Thinned) sumOfPowers(k int) Estimate {
	if k == 1 {
		return Estimate{Value: s.Rows}
	}
	// The part that is linear in the counts is known exactly.
	g := s.unbiasedPower(k)
	curved := func(count float64) float64 { return g(count) - float64(count*g(1)) }
	withLinear := func(e Estimate) Estimate {
		e.Value += float64(s.Rows * g(1))
		return e
	}
	if k > 2 || s.Exact() {
		return withLinear(s.sum(curved, float64(k)))
	}
	// Some of the buckets' variance is that of the rows themselves, and has to be
	// subtracted again. That magnifies its error by up to 1/Rate, so where it is much,
	// counting the repeats by level sets can be better.
	second, ofRows := s.Second(), float64((1-s.Rate)*s.Rows)
	if second.Value -= ofRows; ofRows < second.Value/4 {
		return second
	}
	sets := s.levelSets(2)
	repeats := withLinear(sets.sum(curved, sets.bestSquare(curved)))
	// The choice is made at one confidence, so that all have the same estimate.
	if a, b := second.Bounds(0.05), repeats.Bounds(0.05); a.Upper-a.Lower < b.Upper-b.Lower {
		return second
	}
	return repeats
}

// withThinning scales a sum of powers up to the table, and adds the error of thinning.
func (s Thinned) withThinning(e Estimate, k int, alpha float64) sketchcore.Bounds {
	p, lost := float64(k), 1-s.Rate
	g, thinning := s.unbiasedPower(k), lost*s.Rows
	if k > 1 {
		// The jackknife over rows, which errs on the high side.
		thinning = lost * s.sum(func(count float64) float64 {
			step := g(count) - g(count-1)
			return count * step * step
		}, float64(2*p)-1).Value
	}
	e.Value = max(e.Value, s.Rows*g(1))
	e.Variance += max(thinning, 0)
	b := e.Bounds(alpha)
	// The root of a count is about normal, not its power. That matters for the
	// largest, when it is small and dominates the sum.
	top, z := s.Largest(), detmath.Z(alpha)
	high := detmath.Pow(math.Sqrt(top+lost)+float64(z*math.Sqrt(lost)/2), 2*p)
	b.Upper += max(high-float64(detmath.Pow(top, p)*(1+float64(p*z*math.Sqrt(lost/top)))), 0)
	// A value this frequent, times Rate, can be missed altogether.
	b.Upper += float64(lost * detmath.Pow(-detmath.Log(alpha/2), p))
	scale := detmath.Pow(s.Rate, -p)
	return Clamp(apply(b, func(x float64) float64 { return x * scale }), s.Rows, math.Inf(1))
}

// seen estimates the number of values that the stream has so many times. Its
// variance covers the thinning, under which that number is at most Poisson.
func (s Thinned) seen(times float64) Estimate {
	e := s.Decreasing(func(f float64) float64 {
		if f == times {
			return 1
		}
		return 0
	})
	e.Variance += e.Value
	e.Missed++
	return e
}

// Distinct returns the table's distinct count, which no sample can pin down.
// The values missed are most if those seen once are unique in the table, and
// fewest at Chao and Lin's bound ("Nonparametric lower bounds for species
// richness and shared species richness under sampling without replacement").
// The estimate takes the geometric mean of the two, but no less than counting
// each singleton 1/√Rate times, which keeps it within about that factor.
func (s Thinned) Distinct(alpha float64) sketchcore.Bounds {
	odds := (1 - s.Rate) / s.Rate
	fewest := func(once, twice float64) float64 {
		if once <= 0 {
			return 0
		}
		return once * once / (float64(2*twice) + once/odds)
	}
	present := s.Stream.Moment(0, alpha/2)
	once, twice := s.seen(1).Bounds(alpha/2), s.seen(2).Bounds(alpha/2)
	likely := max(math.Sqrt(fewest(once.Estimate, twice.Estimate)*once.Estimate*odds),
		once.Estimate*(1/math.Sqrt(s.Rate)-1))
	missed := fewest(once.Lower, twice.Upper)
	return Clamp(sketchcore.Bounds{
		Estimate: present.Estimate + float64(likely),
		Lower:    present.Lower + max(missed-float64(detmath.Z(float64(alpha/2))*math.Sqrt(missed)), 0),
		Upper:    present.Upper + float64(once.Upper*odds),
	}, 0, math.Inf(1))
}

// Entropy returns the table's entropy in bits. The stream's own is lower, by
// E[g·ln g] - E[g]·ln E[g] over the rows for each value's count g. That is about
// (1 - Rate)/2 for a value that is seen often, and at most ln(1/Rate) for each
// one seen once.
func (s Thinned) Entropy(alpha float64) sketchcore.Bounds {
	own := s.Stream.Entropy(alpha / 2)
	lost, perRow := 1-s.Rate, 1/(s.Rows*math.Ln2)
	present := s.Stream.Moment(0, alpha/2)
	once, twice := s.seen(1).Bounds(alpha/2), s.seen(2).Value
	repeated := max(present.Estimate-once.Estimate, 0)
	unique := -detmath.Log(s.Rate)
	// By Good and Turing, values seen once have this mean count.
	usual := s.Rate + 2*twice*lost/max(once.Estimate, 1)
	likely := float64(lost*repeated/2) + float64(once.Estimate*min(unique, lost*detmath.Log(2+1/usual)/(1-s.Rate/(1+usual))))
	most := float64(lost*repeated) + float64(once.Upper*unique)

	// Thinning moves the entropy by the rows' variance of surprise, to first
	// order, and by a chi-squared term where that vanishes.
	typical := detmath.Log(s.Rows) - float64(own.Estimate*math.Ln2)
	variance := s.sum(func(f float64) float64 {
		d := detmath.Log(f) - typical
		return f * d * d
	}, 1).Value
	z := detmath.Z(float64(alpha / 2))
	thinning := z * math.Sqrt(lost*(max(variance, 0)+float64(present.Estimate/2))) * perRow
	// Rows of values that were missed could each be as surprising as can be.
	unseen := lost * z * z * (detmath.Log(s.Rows) + 1) * perRow
	return Clamp(sketchcore.Bounds{
		Estimate: own.Estimate + float64(likely*perRow),
		Lower:    own.Lower - float64(thinning),
		Upper:    own.Upper + float64(thinning) + float64(most*perRow) + float64(unseen),
	}, 0, detmath.Log2(s.Moment(1, alpha/8).Upper))
}

// PowerMean returns (F_k/F_0)^(1/k).
func (s Thinned) PowerMean(k int, alpha float64) sketchcore.Bounds {
	sum, n := s.Moment(k, alpha/2), s.Distinct(alpha/2)
	ratio := sketchcore.Bounds{Estimate: sum.Estimate / n.Estimate, Lower: sum.Lower / n.Upper, Upper: sum.Upper / n.Lower}
	return Clamp(apply(ratio, power(1/float64(k), 1)), 1, math.Inf(1))
}
