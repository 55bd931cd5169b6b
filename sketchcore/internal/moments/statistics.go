package moments

import (
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
)

// quadrature is a generous bound on the relative error of the curve's integrals.
const quadrature = 1e-6

// Exact reports whether the sample is the whole stream.
func (s *Stream) Exact() bool { return s.Share == 1 }

// sampleSum returns Σ g(f) over the sample.
func (s *Stream) sampleSum(g func(f float64) float64) (sum float64) {
	for _, c := range s.Sample {
		sum += float64(c.N * g(c.X))
	}
	return sum
}

// Decreasing estimates Σ g(f) from the sample, for a g between 0 and 1.
func (s *Stream) Decreasing(g func(f float64) float64) Estimate {
	odds := (1 - s.Share) / s.Share
	squares := s.sampleSum(func(f float64) float64 { return g(f) * g(f) })
	// The share is itself measured by the values left out. While those are few,
	// their number is uncertain as a Poisson count is, which adds 1 to the odds.
	missed := odds
	if !s.Exact() {
		missed++
	}
	return Estimate{Value: s.sampleSum(g) / s.Share, Variance: squares * odds / s.Share, Missed: missed}
}

// DecreasingSum returns Σ g(|f|) for a g that is never negative and never rises.
func (s *Stream) DecreasingSum(g func(f float64) float64, alpha float64) sketchcore.Bounds {
	least, top := s.sampleSum(g), g(1)
	if s.Exact() || top == 0 {
		return sketchcore.Exactly(least)
	}
	most := math.Inf(1)
	if !s.Signed {
		most = max(s.Rows*top, least)
	}
	b := s.Decreasing(func(f float64) float64 { return g(f) / top }).Bounds(alpha)
	return Clamp(apply(b, func(x float64) float64 { return x * top }), least, most)
}

// sum estimates Σ g(f) for a g that grows about as f^p.
func (s *Stream) sum(g func(f float64) float64, p float64) Estimate {
	if s.Exact() {
		return Estimate{Value: s.sampleSum(g)}
	}
	return s.bandSum(g, p)
}

func power(p, unit float64) func(float64) float64 {
	return func(f float64) float64 { return detmath.Pow(f/unit, p) }
}

// Moment returns Σ |f|^p, with an interval that misses with chance alpha.
func (s *Stream) Moment(p, alpha float64) sketchcore.Bounds {
	least, most := s.sampleSum(power(p, 1)), math.Inf(1)
	switch {
	case s.Exact():
		return sketchcore.Exactly(least)
	case s.Signed:
	case p == 1:
		return sketchcore.Exactly(s.Rows)
	case p < 1:
		most = max(s.Rows, least)
	default:
		least, most = max(s.Rows, least), max(detmath.Pow(s.Rows, p), least)
	}
	var b sketchcore.Bounds
	switch {
	case p > 2 || s.Signed && p > 0 && p < 2 || s.mostlyUnique():
		b = s.bandMoment(p, alpha)
	case p <= 0:
		b = s.Decreasing(power(p, 1)).Bounds(alpha)
	case p == 2:
		b = s.Second().Bounds(alpha)
	default:
		e, _ := s.lowMoment(p, false)
		b = e.Bounds(alpha)
	}
	if b = Clamp(b, least, most); p > 2 {
		// Where the large values are all in the sample, rounding is all the
		// error there is, and the power multiplies it.
		rounding := min(1e-13*p, 0.5)
		b.Lower, b.Upper = min(b.Lower, b.Estimate*(1-rounding)), max(b.Upper, b.Estimate*(1+rounding))
	}
	return b
}

// AbsoluteSum returns Σ |f| for a stream that may have negative frequencies even
// if it shows none.
func (s *Stream) AbsoluteSum(alpha float64) sketchcore.Bounds {
	if s.Exact() || s.Signed {
		return Clamp(s.Moment(1, alpha), math.Abs(s.Rows), math.Inf(1))
	}
	// A value that went unseen would be counted with the wrong sign.
	return Estimate{Value: s.Rows, Missed: 2 * s.bandSum(power(1, 1), 1).Missed}.Bounds(alpha)
}

// mostlyUnique reports whether nearly all rows are of values seen once, as in a
// key column. Then it is far better to estimate only what the repeats change.
func (s *Stream) mostlyUnique() bool {
	if s.Signed || len(s.Levels) == 0 || len(s.Sample) == 0 || s.Sample[0].X != 1 {
		return false
	}
	if ones := s.Sample[0].N; ones < 200 || ones/s.Share < 0.7*s.Rows {
		return false
	}
	// Deciding by the singletons would favour the samples that have too many.
	repeated := s.bandSum(func(f float64) float64 { return f * min(max(f-1, 0), 1) }, 4)
	return repeated.Value < 0.1*s.Rows
}

// bandMoment estimates F_p by level sets. Without signs, the part that is
// linear in the frequencies is known exactly, and is left out of them.
func (s *Stream) bandMoment(p, alpha float64) sketchcore.Bounds {
	// In units of the largest frequency, nothing overflows before the result.
	unit := 1.0
	if p > 2 {
		unit = s.Largest()
	}
	g := power(p, unit)
	slope := g(1)
	if s.Signed {
		slope = 0
	}
	sets, curved := s.levelSets(max(p, 1+float64(3*slope))), func(f float64) float64 { return g(f) - float64(slope*f) }
	e := sets.sum(curved, sets.bestSquare(curved))
	e.Value += float64(slope * s.Rows)
	scale := detmath.Pow(unit, p)
	return apply(e.Bounds(alpha), func(x float64) float64 { return x * scale })
}

// lowMoment estimates F_p for 0 < p < 2 from the curve, and F_0 with it. If
// perValue is set, the error is that of F_p - (F_p/F_0)·F_0 at a fixed ratio.
func (s *Stream) lowMoment(p float64, perValue bool) (e Estimate, distinct float64) {
	rest, giants := s.withoutGiants()
	c := newCurve(rest)
	sum, factors := c.moment(p)
	e.Value, distinct = sum, c.points[len(c.points)-1].value
	for _, g := range giants.values {
		e.Value += float64(g.N * detmath.Pow(g.X, p))
		distinct += g.N
	}
	if perValue {
		factors[len(factors)-1] -= e.Value / distinct
	}
	slack := quadrature * sum * min(p, math.Abs(p-1))
	e.Variance = c.variance(factors) + float64(slack*slack)
	e.collisions = giants.collisions(power(p, 1), e.Value)
	return e, distinct
}

// surprise is f·ln(rows/f), with all its digits when f is nearly all rows.
func surprise(f, rows float64) float64 { return f * detmath.Log1p((rows-f)/f) }

// ExactEntropy returns the entropy in bits of a whole stream's frequencies.
func ExactEntropy(classes []Class, rows float64) (sum float64) {
	for _, c := range classes {
		sum += float64(c.N * surprise(c.X, rows))
	}
	return min(sum/rows/math.Ln2, detmath.Log2(rows))
}

// Entropy returns the entropy in bits of a stream of positive frequencies.
func (s *Stream) Entropy(alpha float64) sketchcore.Bounds {
	if s.Exact() {
		return sketchcore.Exactly(ExactEntropy(s.Sample, s.Rows))
	}
	term := func(f float64) float64 { return surprise(f, s.Rows) }
	bits := func(x float64) float64 { return x / s.Rows / math.Ln2 }
	most := detmath.Log2(s.Rows)
	if s.mostlyUnique() {
		repeats := s.bandSum(func(f float64) float64 { return f * detmath.Log(f) }, 4)
		return Clamp(apply(repeats.Bounds(alpha), func(x float64) float64 { return most - bits(x) }), 0, most)
	}
	rest, giants := s.withoutGiants()
	c := newCurve(rest)
	logs, factors := c.excess(1, 1)
	e := Estimate{Value: float64(rest.Rows*detmath.Log(s.Rows)) - logs}
	for _, g := range giants.values {
		e.Value += float64(g.N * term(g.X))
	}
	slack := quadrature * rest.Rows
	e.Variance = c.variance(factors) + float64(slack*slack)
	e.collisions = giants.collisions(term, e.Value)
	return Clamp(apply(e.Bounds(alpha), bits), 0, most)
}

// PowerMean returns (F_p/F_0)^(1/p), which at p = 0 is the geometric mean. The
// stream must not be empty.
func (s *Stream) PowerMean(p, alpha float64) sketchcore.Bounds {
	// Up to here no value is large enough to need the tower.
	const nearZero = 0.125
	if s.Exact() || p < nearZero {
		return s.sampleMean(p, alpha)
	}
	unit := 1.0
	var ratio sketchcore.Bounds
	distinct, unique := s.Decreasing(power(0, 1)), s.mostlyUnique()
	switch {
	case p < 2 && !s.Signed && !unique:
		e, n := s.lowMoment(p, true)
		ratio = apply(e.Bounds(alpha), func(x float64) float64 { return x / n })
	case p == 2 && !unique:
		// The two errors are independent, or partly cancel.
		e := s.Second()
		e.Variance += float64(distinct.Variance * (e.Value / distinct.Value) * (e.Value / distinct.Value))
		ratio = apply(e.Bounds(alpha), func(x float64) float64 { return x / distinct.Value })
	default:
		unit = s.Largest()
		g, growth := power(p, unit), p
		if unique {
			growth = max(p, 4)
		}
		n := s.bandSum(power(0, 1), growth).Value
		mean := s.bandSum(g, growth).Value / n
		if !(mean > 0) || math.IsInf(mean, 0) {
			// So high a power leaves the range of a float64, and only the largest value counts.
			estimate := float64(unit * detmath.Pow(distinct.Value, -1/p))
			return Clamp(sketchcore.Bounds{Estimate: estimate, Lower: 1, Upper: s.mostFrequent()}, 1, s.mostFrequent())
		}
		e := s.bandSum(func(f float64) float64 { return g(f) - mean }, growth)
		ratio = apply(e.Bounds(alpha), func(x float64) float64 { return mean + x/n })
	}
	root := func(x float64) float64 { return unit * detmath.Pow(max(x, 0), 1/p) }
	return Clamp(apply(ratio, root), 1, s.mostFrequent())
}

// mostFrequent returns a certain bound on any frequency.
func (s *Stream) mostFrequent() float64 {
	if s.Signed {
		return math.MaxInt64
	}
	return max(s.Rows, 1)
}

// sampleMean returns the power mean of the sample, through the Box-Cox
// transform (f^p - 1)/p, which is smooth at p = 0.
func (s *Stream) sampleMean(p, alpha float64) sketchcore.Bounds {
	if len(s.Sample) == 0 {
		return sketchcore.Bounds{Estimate: 1, Lower: 1, Upper: s.mostFrequent()}
	}
	least, most := s.Sample[0].X, s.Sample[len(s.Sample)-1].X
	unit := least
	if p > 0 {
		unit = most
	}
	to := func(f float64) float64 { return detmath.Log(f / unit) }
	from := func(u float64) float64 { return unit * detmath.Exp(u) }
	switch {
	case math.Abs(p) >= 0.5:
		// Far from 0 the plain power keeps more digits, and whole results whole.
		sign := math.Copysign(1, p)
		to = func(f float64) float64 { return sign * detmath.Pow(f/unit, p) }
		from = func(u float64) float64 { return unit * detmath.Pow(max(sign*u, 0), 1/p) }
	case math.Abs(p) > 1e-100:
		to = func(f float64) float64 { return detmath.Expm1(p*detmath.Log(f/unit)) / p }
		from = func(u float64) float64 { return unit * detmath.Exp(detmath.Log1p(max(p*u, -1))/p) }
	}
	n := s.sampleSum(power(0, 1))
	mean := s.sampleSum(to) / n
	estimate := min(max(from(mean), least), most)
	if s.Exact() {
		return sketchcore.Exactly(estimate)
	}
	perValue := (1 - s.Share) / n
	variance := s.sampleSum(func(f float64) float64 { return (to(f) - mean) * (to(f) - mean) }) / n
	margin := Estimate{Variance: variance * perValue}.Margin(alpha)
	return Clamp(sketchcore.Bounds{
		Estimate: estimate,
		Lower:    from(mean - widen(margin, perValue*(mean-to(1)), alpha)),
		Upper:    from(mean + widen(margin, perValue*(to(s.mostFrequent())-mean), alpha)),
	}, 1, s.mostFrequent())
}
