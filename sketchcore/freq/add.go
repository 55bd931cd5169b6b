package freq

import (
	"math"
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/cacheline"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/hashcount"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/peel"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const (
	block       = 512     // keys hashed at a time
	largeSample = 1 << 15 // a smaller one stays in the cache as it is
	smallSample = 1 << 13 // cutting a smaller one costs too little to matter
	shortBlock  = 32      // for batches too short to pay for clearing a block
)

// Add counts one row. It fails only when the total passes 2^63 - 1.
func (s *Sketch) Add(k value.Key) error { return s.AddWeighted(k, 1) }

// AddWeighted counts w rows of a value. A negative w needs Config.Deletes.
func (s *Sketch) AddWeighted(k value.Key, w int64) error {
	s.setUp()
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
	s.setUp()
	if len(keys) > 1 && s.shape != rowsOnly && s.admitAll(weights[:len(keys)]) {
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

// admitAll books the weights, unless one of them is 0 or an error.
func (s *Sketch) admitAll(weights []int64) bool {
	var sum totals
	hasZero := false
	for _, w := range weights {
		sum = sum.plus(w)
		hasZero = hasZero || w == 0
	}
	hasNegative := sum.rows != int64(sum.mass)
	return !hasZero && !sum.overflowed() && (s.deletes || !hasNegative) && s.admit(sum.rows, int64(sum.mass)) == nil
}

// AddBatch counts one row for each key, or none if the total would overflow.
func (s *Sketch) AddBatch(keys []value.Key) error {
	s.setUp()
	if err := s.admit(int64(len(keys)), int64(len(keys))); err != nil || s.shape == rowsOnly {
		return err
	}
	s.reuseSample(len(keys))
	switch {
	case len(keys) == 1:
		s.put(s.hasher.Hash(keys[0]), 1)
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
	if s.sample.WasReset() && n > shortBlock/2 && s.sample.Len() == 0 && s.complete() {
		s.sample.Reserve(min(n+n/2, s.slack(), s.sample.Spare()))
	}
}

// putWeighted takes weights that have been admitted.
func (s *Sketch) putWeighted(keys []value.Key, weights []int64) {
	s.reuseSample(len(keys))
	var (
		hashes  [4 * shortBlock]uint64
		spilled [len(hashes)]int64
		sampled [len(hashes)]hashcount.Entry
	)
	for some := range slices.Chunk(keys, len(hashes)) {
		s.hasher.Batch(hashes[:], some)
		// Which part a row is for is a coin toss, so it takes no branch.
		n := 0
		for i, hash := range hashes[:len(some)] {
			hashes[n], spilled[n], sampled[i-n] = hash, weights[i], hashcount.Entry{Hash: hash, Count: weights[i]}
			n += tally.Bit(s.spills(hash))
		}
		s.sample.Warm(sampled[:len(some)-n])
		for _, e := range sampled[:len(some)-n] {
			s.sample.Add(e.Hash, e.Count)
		}
		s.spillWeighted(hashes[:n], spilled[:n])
		s.trim()
		weights = weights[len(some):]
	}
}

// spillWeighted is spill for each hash and its weight.
func (s *Sketch) spillWeighted(hashes []uint64, weights []int64) {
	switch {
	case s.tower != nil:
		for i, hash := range hashes {
			s.tower.Add(hash, weights[i])
		}
	case s.squares != nil:
		s.squares.AddAll(hashes, weights)
	}
	if s.recovery != nil {
		s.addToRecovery(hashes, weights)
	}
}

// addToRecovery takes the hashes that are above the limit. If weights is nil, each is 1.
func (s *Sketch) addToRecovery(hashes []uint64, weights []int64) {
	if s.queue == nil {
		s.queue = new(peel.Queue)
	}
	s.queue.Add(s.recovery, s.limit, hashes, weights)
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
		if noneIsNegative := s.mass == s.rows; noneIsNegative {
			s.sample.Count(buffer[:sampled])
		} else {
			for _, hash := range buffer[:sampled] {
				s.sample.Add(hash, 1)
			}
		}
		s.trim()
	}
}

// spillAll counts the hashes that are not for the sample, and returns the others.
func (s *Sketch) spillAll(hashes []uint64) []uint64 {
	if s.squares != nil {
		s.squares.AddAll(hashes, nil)
		return nil
	}
	if s.recovery != nil {
		s.addToRecovery(hashes, nil)
	}
	// Counting them all and taking the sample's few back saves a branch.
	if s.tower != nil {
		s.tower.AddAll(hashes, 1)
	}
	hashes = hashes[:value.Below(hashes, hashes, s.limit)]
	if s.tower != nil {
		s.tower.AddAll(hashes, -1)
	}
	return hashes
}

func (s *Sketch) put(hash uint64, w int64) {
	if s.spills(hash) {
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
	worth := s.capacity >= largeSample && (n > s.capacity || n >= s.capacity/4 && !s.sample.WasReset()) ||
		s.capacity >= smallSample && n > s.slack() && hashcount.QuickFront()
	if worth && !s.deletes && s.shape != oneLevel && s.mass <= math.MaxUint32 {
		s.sample.Expect(s.capacity)
	}
}

// trim cuts the sample back once that is worth a pass over its table, or the
// table would otherwise grow.
func (s *Sketch) trim() {
	n := s.sample.Len()
	if s.sample.StaysInOrder() && n <= s.slack() {
		if n > s.capacity {
			s.cut() // which for a list moves nothing, and spares the readers a copy
		}
		return
	}
	if s.expect(n); n > s.slack() && (s.sample.Room() < block || n > s.capacity/8*13) {
		s.cutRoughly()
	}
}
