package count

import (
	"math"
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/bernoulli"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/detmath"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// view is what readers derive from a whole grid. It is cached, so that asking
// for many values costs O(1) each, and is replaced but never changed, so that
// readers may run concurrently.
type view struct {
	list   *list   // the exact counts, if they can be recovered
	signed bool    // some counter is negative
	center int64   // the noise to take off: the median counter if signed, else 0
	mass   float64 // a lower bound on the sum of the absolute net counts
	// The noise of the last two intervals. A sample with an explicit eps needs two.
	recent [2]noise
}

// noise bounds what other values add to an estimate, but for a chance of alpha.
type noise struct {
	alpha     float64
	low, high int64
}

func (s *Sketch) forget() {
	if s.grid != nil && s.grid.cache.Load() != nil {
		s.grid.cache.Store(nil)
	}
}

func (s *Sketch) view() *view {
	if v := s.grid.cache.Load(); v != nil {
		return v
	}
	g := s.grid
	v := &view{list: g.toList(s.hasher)}
	if v.list == nil {
		for r := range depth {
			mass := 0.0
			for _, c := range g.row(r) {
				mass += float64(abs(c))
				v.signed = v.signed || c < 0
			}
			v.mass = max(v.mass, mass)
		}
		if v.signed {
			v.center = tally.Select(slices.Clone(g.counters), len(g.counters)/2)
		}
	}
	s.grid.cache.Store(v)
	return v
}

// exactList returns nil if the counts aren't known.
func (s *Sketch) exactList() *list {
	if s.grid == nil {
		return &s.list
	}
	return s.view().list
}

// noise relies on a value's counters being its count plus five independent
// draws from the distribution of the other counters, whatever the input.
func (s *Sketch) noise(alpha float64) noise {
	v := *s.view()
	for _, n := range v.recent {
		if n.alpha == alpha {
			return n
		}
	}
	counters := slices.Clone(s.grid.counters)
	// The value's own counters are among these, so each rank moves out by depth.
	outside := func(share float64) int { return max(int(share*float64(len(counters)))-depth, 0) }
	n, last := noise{alpha: alpha}, len(counters)-1
	if v.signed {
		tail := outside(medianShare(alpha / 2))
		n.low, n.high = tally.Select(counters, tail), tally.Select(counters, last-tail)
	} else {
		n.high = tally.Select(counters, last-outside(minimumShare(alpha)))
	}
	v.recent = [2]noise{n, v.recent[0]}
	s.grid.cache.Store(&v)
	return n
}

// minimumShare returns the share of bad counters at which all five of a
// value's are bad with chance alpha.
func minimumShare(alpha float64) float64 { return detmath.Pow(alpha, 1.0/depth) }

// medianShare returns the share of bad counters at which at least three of a
// value's five are bad with chance alpha.
func medianShare(alpha float64) float64 {
	low, high := 0.0, 1.0
	for range 60 {
		p := (low + high) / 2
		if p*p*p*(10-float64(15*p)+float64(6*p*p)) > alpha {
			high = p
		} else {
			low = p
		}
	}
	return low
}

// counterOf returns the one of a value's counters that its estimate starts from.
func (s *Sketch) counterOf(k value.Key) int64 {
	var own [depth]int64
	hash := s.hasher.Hash(k)
	for r := range own {
		own[r] = s.grid.counters[s.grid.position(hash, r)]
	}
	slices.Sort(own[:])
	if s.view().signed {
		return own[depth/2]
	}
	return own[0]
}

// WholeCount returns the estimate of [Sketch.Count] without rounding it to a float64,
// which changes counts above 2^53. ok is false if it isn't a whole number of 63 bits
// to begin with, as when it is scaled from a sample.
func (s *Sketch) WholeCount(k value.Key) (n int64, ok bool) {
	if l := s.exactList(); l != nil {
		return l.count(k), s.sampling.Whole()
	}
	seen, center := s.counterOf(k), s.view().center
	return seen - center, s.sampling.Whole() && !overflows(seen, -center)
}

// bounds returns a value's count among the rows added.
func (s *Sketch) bounds(k value.Key, alpha float64) sketchcore.Bounds {
	if l := s.exactList(); l != nil {
		return sketchcore.Bounds{Estimate: float64(l.count(k)), Lower: detmath.FloatBelow(l.count(k)), Upper: detmath.FloatAbove(l.count(k))}
	}
	v, n, seen := s.view(), s.noise(alpha), s.counterOf(k)
	less := func(noise int64, toFloat func(int64) float64) float64 {
		if overflows(seen, -noise) {
			return float64(seen) - float64(noise)
		}
		return toFloat(seen - noise)
	}
	return sketchcore.Bounds{
		Estimate: less(v.center, func(n int64) float64 { return float64(n) }),
		Lower:    less(n.high, detmath.FloatBelow),
		Upper:    less(n.low, detmath.FloatAbove),
	}
}

// Count returns a value's net count. While no value's net count is negative
// and the rows aren't a sample, the estimate is also the upper bound, and is
// never too low. The lower bound may be negative even then, as a linear sketch
// can't rule out a negative count that others hide.
func (s *Sketch) Count(k value.Key, confidence float64) (sketchcore.Bounds, error) {
	alpha, err := bernoulli.Alpha(confidence)
	if err != nil {
		return sketchcore.Bounds{}, err
	}
	if s.sampling.Whole() {
		return s.bounds(k, alpha), nil
	}
	if mass := s.mass(); s.sampling.Eps > 0 && mass > 0 {
		b := s.scaled(k, s.sampling.Delta)
		reach := max(b.Estimate-b.Lower, b.Upper-b.Estimate) * s.sampling.Rate / mass
		err = s.sampling.Check(reach)
	}
	return s.scaled(k, alpha), err
}

func (s *Sketch) mass() float64 {
	if l := s.exactList(); l != nil {
		return float64(l.mass)
	}
	return s.view().mass
}

// scaled returns a value's count in the table that the rows were sampled from.
// The sketch and the sample share the chance of missing.
func (s *Sketch) scaled(k value.Key, alpha float64) sketchcore.Bounds {
	if !s.Exact() {
		alpha /= 2
	}
	b, tail := s.bounds(k, alpha), s.sampling.Tail(alpha)
	return sketchcore.Bounds{
		Estimate: math.Round(s.sampling.Scale(b.Estimate)),
		Lower:    math.Floor(tail.Lower(b.Lower)),
		Upper:    math.Ceil(tail.Upper(b.Upper)),
	}
}
