package freq

import (
	"fmt"
	"math"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/moments"
)

// sizedFor reports whether the size alone keeps moment p within eps, on any
// stream of this many rows. Otherwise the interval has to show it.
func (s *Sketch) sizedFor(stream *moments.Stream, p float64) bool {
	switch {
	case s.rate < 1:
		return false
	case stream.Exact():
		return true
	case p == 0:
		return float64(s.capacity) >= s.sampleFor(0, math.Inf(1))
	case p == 2:
		return s.hasBuckets(momentSpread)
	case stream.Signed || p > 2:
		return false
	case p < 0:
		return float64(s.capacity) >= s.sampleFor(p, stream.Rows)
	}
	return p == 1 || s.hasBuckets(momentSpread)
}

func (l *layout) hasBuckets(spread float64) bool {
	return float64(int(1)<<l.width) >= l.bucketsFor(spread, l.shape)
}

// atDelta returns the interval that misses with chance delta, given the one
// for alpha.
func (l *layout) atDelta(b sketchcore.Bounds, alpha float64, read func(float64) sketchcore.Bounds) sketchcore.Bounds {
	if math.Abs(alpha-l.delta) < 1e-9*l.delta {
		return b
	}
	return read(l.delta)
}

// checkRelative fails unless the estimate is within eps of all of its interval.
func (s *Sketch) checkRelative(b sketchcore.Bounds, stream *moments.Stream, p float64) error {
	if b.Lower == b.Upper || b.Estimate <= b.Lower*(1+s.eps) && b.Estimate >= b.Upper*(1-s.eps) {
		return nil
	}
	return s.imprecise(b, stream, p)
}

func (s *Sketch) imprecise(b sketchcore.Bounds, stream *moments.Stream, p float64) error {
	fix := "raise eps, or leave it out"
	switch {
	case s.rate < 1:
		fix = fmt.Sprintf("rows sampled at rate=%v can't support it: raise rate or eps, or leave eps out", s.rate)
	case p < 0 && s.rows > s.maxRows:
		fix = fmt.Sprintf("raise max_rows from %d to at least %d", s.maxRows, s.rows)
	case p < 0 && p < s.minP && !stream.Signed:
		fix = fmt.Sprintf("build the sketch with min_p=%v", p)
	case p < 0 && stream.Signed:
		fix = "raise max_rows to the sum of the absolute frequencies, or raise eps"
	case p > 2 && s.rows > s.maxRows && 1<<s.width < maxWorstCaseBuckets:
		fix = fmt.Sprintf("raise max_rows from %d to at least %d for fk, or raise eps", s.maxRows, s.rows)
	case p > 2:
		fix = "no fixed size serves every input above p = 2: raise eps, or leave it out"
	}
	return fmt.Errorf("%w=%v, as it lies between %.6g and %.6g; %s", sketchcore.ErrImprecise, s.eps, b.Lower, b.Upper, fix)
}
