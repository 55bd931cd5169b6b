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

// withinEps reports whether the estimate is within eps of all of its interval.
func (l *layout) withinEps(b sketchcore.Bounds) bool {
	return b.Lower == b.Upper || b.Estimate <= b.Lower*(1+l.eps) && b.Estimate >= b.Upper*(1-l.eps)
}

// checkRelative fails unless the estimate of moment p, or of its power mean, is within eps.
func (s *Sketch) checkRelative(b sketchcore.Bounds, stream *moments.Stream, p float64) error {
	if s.withinEps(b) {
		return nil
	}
	return s.refusal(b, s.fixForMoment(stream, p))
}

// refusal is the error for an interval that is wider than eps.
func (l *layout) refusal(b sketchcore.Bounds, fix string) error {
	return fmt.Errorf("%w=%v, as it lies between %.6g and %.6g; %s", sketchcore.ErrImprecise, l.eps, b.Lower, b.Upper, fix)
}

const fixSigned = "raise Config.MaxRows to the sum of the absolute frequencies, or raise eps"

func (s *Sketch) fixRows() string {
	return fmt.Sprintf("raise Config.MaxRows from %d to at least %d", s.maxRows, s.rows)
}

// fixForMoment says what would let moment p be promised.
func (s *Sketch) fixForMoment(stream *moments.Stream, p float64) string {
	switch {
	case s.rate < 1 && !s.sampleWouldServe(stream, p):
		return fmt.Sprintf("rows sampled at rate=%v can't support it: raise rate or eps, or leave eps out", s.rate)
	case p < 0 && s.rows > s.maxRows:
		return s.fixRows()
	case p < 0 && p < s.minP && !stream.Signed:
		return fmt.Sprintf("build the sketch with Config.MinP=%v", p)
	case p < 0 && stream.Signed:
		return fixSigned
	case p > 2 && s.rows > s.maxRows && 1<<s.width < maxWorstCaseBuckets:
		return s.fixRows() + " for moments above 2, or raise eps"
	case p > 2:
		return "no fixed size serves every input above p = 2: raise eps, or leave it out"
	}
	return "raise eps, or leave it out"
}

// sampleWouldServe reports whether sampled rows are enough for moment p, so that only
// the sketch's size is at fault.
func (s *Sketch) sampleWouldServe(stream *moments.Stream, p float64) bool {
	return p >= 2 && s.withinEps(moments.Thinned{Stream: stream, Rate: s.rate}.MomentIfExact(int(p), s.delta))
}
