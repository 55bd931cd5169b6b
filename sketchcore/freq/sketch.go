package freq

import (
	"math"
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/cacheline"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/hashcount"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/peel"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/tower"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Sketch summarises how often each value occurs.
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
	isReused bool         // it was reset, so its table is likely in the cache already
}

const (
	block       = 512     // keys hashed at a time
	largeSample = 1 << 15 // a smaller one stays in the cache as it is
	smallSample = 1 << 13 // cutting a smaller one costs too little to matter
	shortBlock  = 32      // for batches too short to pay for clearing a block
)

// Rows returns the total weight.
func (s *Sketch) Rows() int64 { return s.rows }

// Exact reports whether the sketch knows the count of every value it was given.
func (s *Sketch) Exact() bool {
	if s.deletes {
		s = s.settled()
	}
	return s.complete() && s.sample.Len() <= s.capacity && (s.shape != rowsOnly || s.rows == 0)
}

// complete reports whether no value has left the sample.
func (s *Sketch) complete() bool { return s.limit == math.MaxUint64 }

// Size returns the bytes that the sketch holds on the heap.
func (s *Sketch) Size() int {
	size := int(unsafe.Sizeof(*s)) + s.sample.Size() + len(s.recovery)*s.capacity*peel.CellBytes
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
	return c
}

// Reset empties the sketch. It keeps the settings, and most of the memory.
func (s *Sketch) Reset() {
	s.sample.Reset()
	*s = Sketch{layout: s.layout, limit: math.MaxUint64, sample: s.sample, isReused: true}
}

func (s *Sketch) withoutRecovery() *Sketch {
	c := &Sketch{layout: s.layout, rows: s.rows, mass: s.mass, limit: s.limit, sample: s.sample.Clone()}
	if s.tower != nil {
		c.tower = s.tower.Clone()
	}
	return c
}

// Add counts one row. It fails only when the total passes 2^63 - 1.
func (s *Sketch) Add(k value.Key) error { return s.AddWeighted(k, 1) }

// AddWeighted counts w rows of a value. A negative w needs Config.Deletes.
func (s *Sketch) AddWeighted(k value.Key, w int64) error {
	switch {
	case w == 0:
		return nil
	case w < 0 && !s.deletes:
		return sketchcore.ErrNegativeWeight
	case w == math.MinInt64:
		return sketchcore.ErrOverflow
	}
	if err := s.admit(w, max(w, -w)); err != nil {
		return err
	}
	if s.shape != rowsOnly {
		s.put(s.hasher.Hash(k), w)
	}
	return nil
}

// AddWeightedBatch calls AddWeighted for each key and its weight, up to the
// first error.
func (s *Sketch) AddWeightedBatch(keys []value.Key, weights []int64) error {
	if total, ok := tally.SumPositive(weights[:len(keys)]); ok && s.shape != rowsOnly && s.admit(total, total) == nil {
		s.putWeighted(keys, weights)
		return nil
	}
	for i, k := range keys {
		if err := s.AddWeighted(k, weights[i]); err != nil {
			return err
		}
	}
	return nil
}

// AddBatch counts one row for each key, or none if the total would overflow.
func (s *Sketch) AddBatch(keys []value.Key) error {
	if err := s.admit(int64(len(keys)), int64(len(keys))); err != nil || s.shape == rowsOnly {
		return err
	}
	s.reuseSample(len(keys))
	switch {
	case len(keys) == 1 || s.deletes:
		for _, k := range keys {
			s.put(s.hasher.Hash(k), 1)
		}
	case len(keys) <= 4*shortBlock:
		var buffer [shortBlock]uint64
		s.putBlocks(keys, buffer[:])
	default:
		s.putLong(keys)
	}
	return nil
}

// reuseSample lets a sketch that was reset take n keys in its old memory, without
// growing step by step.
func (s *Sketch) reuseSample(n int) {
	if s.isReused && n > shortBlock/2 && s.sample.Len() == 0 && s.complete() {
		s.sample.Reserve(min(n+n/2, s.slack(), s.sample.Spare()))
	}
}

// putWeighted takes positive weights that have been admitted.
func (s *Sketch) putWeighted(keys []value.Key, weights []int64) {
	s.reuseSample(len(keys))
	var buffer [4 * shortBlock]uint64
	for some := range slices.Chunk(keys, len(buffer)) {
		s.hasher.Batch(buffer[:], some)
		for i, hash := range buffer[:len(some)] {
			if hash > s.limit {
				s.spill(hash, weights[i])
			} else {
				s.sample.Add(hash, weights[i])
			}
		}
		s.trim()
		weights = weights[len(some):]
	}
}

// putLong is apart so that short batches don't pay for its frame.
//
//go:noinline
func (s *Sketch) putLong(keys []value.Key) {
	var buffer [block + cacheline.Spare]uint64
	s.putBlocks(keys, cacheline.Align(buffer[:]))
}

// putBlocks lets the sample's hashes gather in the buffer, so that the cache
// misses in its table overlap.
func (s *Sketch) putBlocks(keys []value.Key, buffer []uint64) {
	for len(keys) > 0 {
		sampled := 0
		for len(keys) > 0 && sampled < len(buffer)/2 {
			hashes := buffer[sampled:][:min(len(keys), (len(buffer)-sampled)&^15)]
			s.hasher.Batch(hashes, keys[:len(hashes)])
			keys = keys[len(hashes):]
			if !s.complete() {
				hashes = s.spillAll(hashes)
			}
			sampled += len(hashes)
		}
		if n := s.sample.Len(); n >= 2*block && s.sample.Room() < sampled {
			// A stream this varied will go on; skip a doubling.
			s.sample.Reserve(min(3*n, s.slack()))
		}
		s.sample.Count(buffer[:sampled])
		s.trim()
	}
}

// spillAll counts the hashes that are above the limit, and returns the others.
// Counting them all and taking the sample's few back saves a branch.
func (s *Sketch) spillAll(hashes []uint64) []uint64 {
	if s.tower != nil {
		s.tower.AddAll(hashes, 1)
	}
	hashes = hashes[:value.Below(hashes, hashes, s.limit)]
	if s.tower != nil {
		s.tower.AddAll(hashes, -1)
	}
	return hashes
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
			t.add(e.Count)
		}
	}
	for _, counters := range s.levels {
		for _, c := range counters {
			t.add(c)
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

func (t *totals) add(count int64) {
	t.rows += count
	t.mass += uint64(max(count, -count))
	t.reached |= t.mass
}

func (t *totals) overflowed() bool { return t.reached > math.MaxInt64 }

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

func (s *Sketch) put(hash uint64, w int64) {
	if hash > s.limit {
		s.spill(hash, w)
		return
	}
	s.sample.Add(hash, w)
	s.trim()
}

// expect gives a large sample its compact form, once n values show that it will
// be worth the memory. That form is also cheaper to cut, so a smaller sample takes
// it when it overflows, unless counting would be slower.
func (s *Sketch) expect(n int) {
	worth := s.capacity >= largeSample && (n > s.capacity || n >= s.capacity/4 && !s.isReused) ||
		s.capacity >= smallSample && n > s.slack() && hashcount.QuickFront()
	if worth && !s.deletes && s.shape != oneLevel && s.mass <= math.MaxUint32 {
		s.sample.Expect(s.capacity)
	}
}

// trim cuts the sample back once that is worth a pass over its table, or the
// table would otherwise grow.
func (s *Sketch) trim() {
	n := s.sample.Len()
	if s.expect(n); n > s.slack() && (s.sample.Room() < block || n > s.capacity/8*13) {
		s.cutRoughly()
	}
}
