package freq

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/formula"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/moments"
)

// Decreasing is a function g of a value's frequency that is never negative and never
// rises. It is safe for concurrent use.
type Decreasing struct {
	at     func(f float64) float64
	probes []probe // rising in f, from 1
}

// checkMade fails for a g that is not from ParseDecreasing.
func (g *Decreasing) checkMade() error {
	if g == nil || g.at == nil {
		return errors.New("g is missing; make it with freq.ParseDecreasing")
	}
	return nil
}

// probe is a frequency at which g has been checked.
type probe struct{ f, g float64 }

const (
	// Each frequency up to here is probed, and then 16 or so in each doubling.
	denseProbes = 1024
	probeStep   = 1.0 / 24
)

// rounding returns by how much rounding may seem to make g rise at f. It grows with f
// for the sake of differences such as sqrt(f + 1) - sqrt(f).
func (g *Decreasing) rounding(f float64) float64 {
	return float64(math.Abs(g.probes[0].g) * min(max(1e-15*f, 1e-12), 1e-6))
}

// ParseDecreasing reads an arithmetic expression in f, such as "exp(-f / 4)" or
// "f <= 2". It checks that the expression is decreasing at about 2,000 frequencies,
// and DecreasingSum checks it again at those that it sums.
func ParseDecreasing(text string) (*Decreasing, error) {
	parsed, err := formula.Parse(text)
	if err != nil {
		return nil, fmt.Errorf("g %w", err)
	}
	g := &Decreasing{at: parsed.At}
	for _, f := range frequenciesToProbe(parsed.Numbers) {
		g.probes = append(g.probes, probe{f, g.at(f)})
	}
	if err := g.checkInTurn(g.probes); err != nil {
		return nil, err
	}
	return g, nil
}

// frequenciesToProbe includes those next to the numbers in g's text, where a
// comparison would make it jump.
func frequenciesToProbe(numbers []float64) []float64 {
	const highest = 1 << 63
	all := []float64{highest}
	for f := 1.0; f < highest; f++ {
		if all = append(all, f); f >= denseProbes {
			f += math.Floor(float64(f * probeStep))
		}
	}
	for _, x := range numbers {
		if x = math.Floor(x); x >= denseProbes && x < highest {
			all = append(all, x-1, x, x+1)
		}
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// checkInTurn fails unless the probes, which rise in f, are those of a decreasing g.
func (g *Decreasing) checkInTurn(probes []probe) error {
	const rule = "g must be decreasing"
	lowest := probes[0]
	for _, p := range probes {
		switch rounding := g.rounding(p.f); {
		case math.IsNaN(p.g) || math.IsInf(p.g, 0):
			return fmt.Errorf("%s and finite from f = 1 on, but g(%.0f) is %v", rule, p.f, p.g)
		case p.g < -rounding:
			return fmt.Errorf("%s and never negative, but g(%.0f) = %v; max(..., 0) stops it at 0", rule, p.f, p.g)
		case p.g > lowest.g+rounding:
			return fmt.Errorf("%s, but it rises from g(%.0f) = %v to g(%.0f) = %v", rule, lowest.f, lowest.g, p.f, p.g)
		case p.g <= lowest.g:
			lowest = p
		}
	}
	return nil
}

// checkSample checks g at the sample's frequencies, each between the probes around it.
func (g *Decreasing) checkSample(sample []moments.Class) error {
	var probes []probe
	rest := g.probes
	for _, c := range sample {
		if c.X > denseProbes {
			for len(rest) > 1 && rest[0].f < c.X {
				probes, rest = append(probes, rest[0]), rest[1:]
			}
			probes = append(probes, probe{c.X, g.at(c.X)})
		}
	}
	if probes == nil {
		return nil
	}
	return g.checkInTurn(append(probes, rest[0]))
}

// sampleForSum returns a capacity k that keeps Σ g(f) within eps on every stream of at
// most so many rows.
//
// Let g(1) = 1. If the stream has n values and the sum G, the estimate's relative
// variance is at most (n/k - 1)/G, and must be at most 1/noise. Pick k so that
// g(f)/noise + f/rows >= 1/k for every f. Summed over the values, that gives
// G/noise + 1 >= n/k, which is what is needed. Braverman and Chestnut's 9σ/ε bounds the
// same variance with looser constants.
func (l *layout) sampleForSum(g *Decreasing, rows float64) float64 {
	// With k no larger, a sum of a dozen values could just fail to be exact, and to miss
	// one of those is a larger error than its variance suggests.
	const margin = 1.25
	if g.probes[0].g == 0 {
		return 0
	}
	noise, least, from := l.bucketsForNoise(1), math.Inf(1), 1.0
	for _, p := range g.probes {
		// This holds for all the frequencies since the last probe.
		least = min(least, max(p.g, 0)/g.probes[0].g/noise+from/rows)
		if from = p.f + 1; from > float64(least*rows) {
			break
		}
	}
	size := min(margin/least, rows)
	if l.deletes {
		return 2 * size // the sample is cut a whole level at a time
	}
	return size
}

// NewDecreasingSum returns an empty sketch with only the parts that DecreasingSum
// needs, sized for g.
func NewDecreasingSum(g *Decreasing, c Config) (*Sketch, error) {
	if err := g.checkMade(); err != nil {
		return nil, err
	}
	if c.Rate > 0 && c.Rate < 1 {
		return nil, errSampled("a decreasing sum")
	}
	return newSketch(c, func(l *layout) demand {
		d := l.sizeForMoment(0)
		if l.eps == 0 {
			return d
		}
		// A g that falls to 0 asks for room for nearly every row.
		return l.asFarAsFits(d, demand{d.shape, l.sampleForSum(g, float64(l.maxRows)), 0})
	})
}

// DecreasingSum returns Σ g(|f|) over the distinct values.
func (s *Sketch) DecreasingSum(g *Decreasing, confidence float64) (sketchcore.Bounds, error) {
	alpha, err := missChance(confidence)
	if err = errors.Join(err, g.checkMade()); err != nil {
		return sketchcore.Bounds{}, err
	}
	if s = s.orDefault(); s.rate < 1 {
		return sketchcore.Bounds{}, errSampled("a decreasing sum")
	}
	if s = s.settledCounts(); !s.has(0) {
		return sketchcore.Bounds{}, errParts
	}
	stream := s.summary(false)
	if err := g.checkSample(stream.Sample); err != nil {
		return sketchcore.Bounds{}, err
	}
	read := func(alpha float64) sketchcore.Bounds {
		return stream.DecreasingSum(func(f float64) float64 { return max(g.at(f), 0) }, alpha)
	}
	b := read(alpha)
	if s.eps == 0 || stream.Exact() || !stream.Signed && float64(s.capacity) >= s.sampleForSum(g, stream.Rows) {
		return b, nil
	}
	if sure := s.atDelta(b, alpha, read); !s.withinEps(sure) {
		return b, s.refusal(sure, s.fixForSum(g, stream))
	}
	return b, nil
}

// fixForSum says what would let a sum be promised.
func (s *Sketch) fixForSum(g *Decreasing, stream *moments.Stream) string {
	switch {
	case float64(s.capacity) < s.sampleForSum(g, float64(s.maxRows)):
		return fmt.Sprintf("a sample of %d values is too small for this g: raise eps, or leave it out", s.capacity)
	case stream.Signed:
		return fixSigned
	}
	return s.fixRows()
}
