package distinct

import (
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
)

// census is the number of set bits in each level, which is all that the
// likelihood depends on.
type census struct {
	ones [65 - minPrecision]int
	p    uint8
}

func (s *Sketch) census() *census {
	c := census{p: s.p}
	width := levelWords(s.p)
	for level := range len(s.words) / width {
		c.ones[level] = onesIn(s.words[level*width:][:width])
	}
	return &c
}

// chance returns the share of all hashes that set one given bit of a level.
func (c *census) chance(level int) float64 {
	return math.Float64frombits(uint64(1023-min(level+1+int(c.p), 64)) << 52)
}

// saturated is the load of a bit past which its terms vanish beside the rest.
const saturated = 64

// estimate returns the most likely number n of values, if a bit of chance r is
// set independently with probability 1 - exp(-n·r). It solves
//
//	Σ over set bits of r/(exp(n·r) - 1) = Σ over clear bits of r.
//
// The left side is convex and falls, so Newton's method rises steadily to the
// root from any point below it. x/(exp(x) - 1) >= 1 - x/2 gives such a point.
func (c *census) estimate() float64 {
	buckets := 1 << c.p
	var unset, set, n float64
	for level := range levelCount(c.p) {
		unset += float64(float64(buckets-c.ones[level]) * c.chance(level))
	}
	if unset == 0 {
		return math.Inf(1)
	}
	for level, ones := levelCount(c.p)-1, 0; level >= 0; level-- {
		ones += c.ones[level]
		set += float64(float64(c.ones[level]) * c.chance(level))
		n = max(n, float64(ones)/(unset+float64(set/2)))
	}
	for range 100 {
		excess, slope := -unset, 0.0
		for level, ones := range c.ones {
			if r := c.chance(level); ones > 0 && n*r < saturated {
				t := r / detmath.Expm1(float64(n*r))
				excess += float64(float64(ones) * t)
				slope += float64(float64(ones) * t * (t + r))
			}
		}
		if excess <= 0 {
			break
		}
		step := excess / slope
		if n += step; step < n*1e-9 {
			break
		}
	}
	return n
}

// relativeError returns the standard deviation of the estimate's logarithm at n
// values: the inverse of the Fisher information, less the variance that comes
// from modelling a fixed n as a Poisson count.
func (c *census) relativeError(n float64) float64 {
	information := 0.0
	for level := range levelCount(c.p) {
		if load := float64(n * c.chance(level)); load < saturated {
			information += load * load / detmath.Expm1(load)
		}
	}
	variance := 1/float64(information*float64(int(1)<<c.p)) - 1/n
	return math.Sqrt(max(variance, 0)) * smallSampleFactor(c.p)
}

func (c *census) bounds(confidence float64, rows uint64) sketchcore.Bounds {
	most := float64(rows)
	if uint64(most) > rows {
		most = math.Nextafter(most, 0)
	}
	least := 0.0
	for _, ones := range c.ones {
		least += float64(ones)
	}
	clamp := func(x float64) float64 { return min(max(x, least), most) }

	n := min(c.estimate(), 1<<64)
	z := detmath.Z(1 - confidence)
	spread := detmath.Exp(float64(z * c.relativeError(n)))
	// Soon after the exact form, the error is a Poisson count of collisions,
	// whose upper tail is longer than the normal's by this Cornish-Fisher term.
	skew := max(float64(z*z)-1, 0) / 6
	return sketchcore.Bounds{
		Estimate: clamp(math.Round(n)),
		Lower:    clamp(math.Floor(n / spread)),
		Upper:    clamp(math.Ceil(float64(n*spread) + skew)),
	}
}
