package freq

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sqlsketch/sqlsketch/sketchcore/internal/hashcount"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/peel"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/squares"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/tower"
)

// depth returns the number of levels in the tower.
func (s *Sketch) depth() int {
	switch {
	case s.complete() || s.shape == sampleOnly || s.squares != nil:
		return 0
	case s.shape == oneLevel:
		return 1
	}
	return bits.LeadingZeros64(s.limit+1) + 1
}

// spills reports whether a hash is not for the sample. Squares take even the hash 0, so
// that nothing has to look for it.
func (s *Sketch) spills(hash uint64) bool { return hash > s.limit || s.squares != nil }

// spill counts a value that is not for the sample.
func (s *Sketch) spill(hash uint64, w int64) {
	if s.tower != nil {
		s.tower.Add(hash, w)
	}
	if s.squares != nil {
		s.squares.Add(hash, w)
	}
	if s.recovery != nil {
		s.recovery[bits.LeadingZeros64(hash)].Add(hash, w)
	}
}

func (s *Sketch) spillEach(entries []hashcount.Entry) {
	for _, e := range entries {
		s.spill(e.Hash, e.Count)
	}
}

// cut brings an overfull sample down to its capacity.
func (s *Sketch) cut() {
	if s.shape == oneLevel {
		s.lower(0)
		return
	}
	firstOut := s.sample.Select(s.capacity, s.limit)
	if s.deletes {
		firstOut = 1 << (bits.Len64(firstOut) - 1)
	}
	s.lower(firstOut - 1)
}

// cutRoughly is cut without the search for the exact hash. That can wait, as
// long as the sample stays over its capacity and so still holds that hash.
func (s *Sketch) cutRoughly() {
	if !s.deletes && s.shape != oneLevel {
		limit := s.limit / uint64(s.sample.Len()) * uint64(s.capacity+s.capacity/32)
		if n := s.sample.CountUpTo(limit); n > s.capacity && n < s.slack() {
			s.lower(limit)
			return
		}
	}
	s.cut()
}

// lower moves the values above a new limit from the sample to the tower.
func (s *Sketch) lower(limit uint64) {
	if limit >= s.limit {
		return
	}
	s.limit = limit
	if s.shape == oneLevel {
		s.moveToSquares()
		return
	}
	depth := s.depth()
	if s.tower != nil {
		s.tower.Resize(depth)
	} else if depth > 0 {
		s.tower = tower.New(s.width, depth, s.mass > math.MaxInt32)
	}
	for s.deletes && len(s.recovery) < depth {
		s.recovery = append(s.recovery, make(peel.Table, s.capacity))
	}
	if s.shape == sampleOnly {
		s.sample.Evict(limit, nil)
	} else {
		s.sample.Evict(limit, s.spillEach)
	}
	if s.sample.Len() == 0 {
		s.sample = hashcount.Table{}
	}
}

// moveToSquares gives the sample's values to new squares.
func (s *Sketch) moveToSquares() {
	s.squares = squares.New(s.width)
	var (
		hashes []uint64
		counts []int64
	)
	for entries := range s.sample.All {
		hashes, counts = hashes[:0], counts[:0]
		for _, e := range entries {
			hashes, counts = append(hashes, e.Hash), append(counts, e.Count)
		}
		s.squares.AddAll(hashes, counts)
	}
	if s.sample.WasReset() {
		s.sample.Reset() // its memory will serve again
	} else {
		s.sample = hashcount.Table{}
	}
}

// settled returns the one state that stands for the sketch's contents: that
// with the highest limit at which the sample is within its capacity. The live
// state lags behind it, to save work. The result is for reading only, and may
// be s or share memory with it.
func (s *Sketch) settled() *Sketch {
	if s = s.orDefault(); s.queue != nil {
		s = s.Clone()
	}
	if s.sample.Len() > s.capacity {
		c := s.withoutRecovery()
		c.recovery = slices.Clip(s.recovery) // cut only writes to levels that it adds
		c.cut()
		return c
	}
	for len(s.recovery) > 0 {
		raised := s.raised()
		if raised == nil {
			break
		}
		s = raised
	}
	return s
}

// settledCounts is settled for readers of the sample's histogram. Without a
// tower, the values above the limit can stay in the table, which saves a copy.
func (s *Sketch) settledCounts() *Sketch {
	if s = s.orDefault(); s.shape != sampleOnly || s.sample.Len() <= s.capacity {
		return s.settled()
	}
	c := *s
	c.limit = s.sample.Select(s.capacity, s.limit) - 1
	return &c
}

// raised returns a state with the deepest level's values back in the sample,
// or nil if they don't fit.
func (s *Sketch) raised() *Sketch {
	deepest := len(s.recovery) - 1
	entries, ok := s.recovery[deepest].Recover(s.capacity - s.sample.Len())
	if !ok {
		return nil
	}
	// Values that cancelled in a bucket may add up to more than a state can
	// hold, and a stored sketch may contradict itself. Neither gets in.
	sum := totals{mass: uint64(s.tightMass())}
	counters := s.tower.Level(deepest, make([]int64, s.tower.Buckets()))
	for _, c := range counters {
		sum.mass -= uint64(max(c, -c))
	}
	for _, e := range entries {
		sum = sum.plus(e.Count)
		counters[e.Hash&uint64(len(counters)-1)] -= e.Count
		if bits.LeadingZeros64(e.Hash) != deepest || sum.overflowed() {
			return nil
		}
	}
	if slices.ContainsFunc(counters, func(c int64) bool { return c != 0 }) {
		return nil
	}

	c := s.withoutRecovery()
	c.limit, c.mass, c.recovery = s.limit<<1|1, int64(sum.mass), s.recovery[:deepest:deepest]
	for _, e := range entries {
		c.sample.Add(e.Hash, e.Count)
	}
	if deepest == 0 {
		c.tower, c.recovery = nil, nil
	} else {
		c.tower.Resize(deepest)
	}
	return c
}
