package freq

import (
	"math"
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/hashcount"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/peel"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/squares"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/tower"
)

// Sketch summarises how often each value occurs. The zero value is New(Config{}).
type Sketch struct {
	*layout
	rows int64
	// mass is at least the sum of all counts' absolute values, so while it
	// fits in an integer type, every counter does.
	mass int64
	// A value is in the sample if its hash is at most limit, and otherwise in
	// the tower. With deletes, limit+1 is a power of two. Without, it is the
	// smallest hash left out, unless the sample is over its capacity.
	limit    uint64
	sample   hashcount.Table
	tower    *tower.Tower // nil until the sample overflows, and if the shape has none
	recovery []peel.Table // with deletes, one for each level of the tower
	queue    *peel.Queue  // what has yet to reach recovery; nil until a batch does
	// squares takes the tower's place in the shape oneLevel, unless that was read from format 1.
	squares *squares.Table
	origin  *origin // only during Update
}

// Rows returns the total weight.
func (s *Sketch) Rows() int64 { return s.rows }

// Exact reports whether the sketch knows the count of every value it was given.
func (s *Sketch) Exact() bool {
	if s = s.orDefault(); s.deletes {
		s = s.settled()
	}
	return s.complete() && s.sample.Len() <= s.capacity && (s.shape != rowsOnly || s.rows == 0)
}

// complete reports whether no value has left the sample.
func (s *Sketch) complete() bool { return s.limit == math.MaxUint64 }

// Size returns the bytes that the sketch holds on the heap.
func (s *Sketch) Size() int {
	size := int(unsafe.Sizeof(*s)) + s.sample.Size() + s.queue.Size()
	for _, level := range s.recovery {
		size += len(level) * peel.CellBytes
	}
	if s.squares != nil {
		size += s.squares.Size()
	}
	if s.tower != nil {
		size += s.tower.Size()
	}
	return size
}

// Clone returns an independent copy.
func (s *Sketch) Clone() *Sketch {
	c := s.withoutRecovery()
	for _, level := range s.recovery {
		c.recovery = append(c.recovery, slices.Clone(level))
	}
	s.queue.AddTo(c.recovery, 1)
	return c
}

func (s *Sketch) withoutRecovery() *Sketch {
	c := &Sketch{layout: s.layout, rows: s.rows, mass: s.mass, limit: s.limit, sample: s.sample.Clone()}
	if s.tower != nil {
		c.tower = s.tower.Clone()
	}
	if s.squares != nil {
		c.squares = s.squares.Clone()
	}
	return c
}

// admit books rows, whose weights have absolute values that sum to mass.
func (s *Sketch) admit(rows, mass int64) error {
	if mass > math.MaxInt64-s.mass {
		if s.mass = s.tightMass(); mass > math.MaxInt64-s.mass {
			return sketchcore.ErrOverflow
		}
	}
	s.rows += rows
	if s.mass += mass; s.mass > math.MaxInt32 && s.tower != nil {
		s.tower.Widen()
	}
	return nil
}

// tightMass returns the mass without the weights that have since cancelled.
func (s *Sketch) tightMass() int64 {
	if !s.deletes {
		return s.mass
	}
	var t totals
	for entries := range s.sample.All {
		for _, e := range entries {
			t = t.plus(e.Count)
		}
	}
	for _, counters := range s.levels {
		for _, c := range counters {
			t = t.plus(c)
		}
	}
	return int64(t.mass)
}

// totals sums counts and their absolute values.
type totals struct {
	rows    int64
	mass    uint64
	reached uint64 // every bit that mass has had; it can't wrap without the top one
}

func (t totals) plus(count int64) totals {
	mass := t.mass + uint64(max(count, -count))
	return totals{t.rows + count, mass, t.reached | mass}
}

func (t totals) overflowed() bool { return t.reached > math.MaxInt64 }

// levels yields the tower's levels, in a slice that it reuses.
func (s *Sketch) levels(yield func(int, []int64) bool) {
	if s.tower == nil {
		return
	}
	counters := make([]int64, s.tower.Buckets())
	for j := range s.tower.Levels() {
		if !yield(j, s.tower.Level(j, counters)) {
			return
		}
	}
}
