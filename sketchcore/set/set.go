// Package set answers questions about unions, intersections and differences of sets.
//
// A sketch keeps the smallest hashes of its values, as the theta sketch of Apache
// DataSketches does. An expression of sketches is a sketch again, and goes into
// further expressions.
//
// Of two sets, the larger is sampled more thinly, and an expression can be decided
// only for the hashes that both samples reach. A theta sketch forgets the others.
// Here the result also keeps its frame: the best-sampled set that is known to contain
// it. Its size is then the frame's size times the share of the frame's decided hashes
// that it has. That has less error, and it is never more than the frame, so ten values
// intersected with a million give at most ten.
//
//	hash    0 ------------------+----------------------+---------------- 2^64
//	frame    x  x x   x  x   x  | x  x   x x    x   x  |
//	members  x    x      x      |      undecided       |     not sampled
//
// The bytes of a sketch of rows depend only on the set of values and the number of
// rows, not on their order or on how they were split and merged.
//
// # Implementation
//
// [FromSample] is exported for the other sketches. A program gets the set of a frequency
// sketch from its Set method.
package set

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/bernoulli"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/bottomk"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Config sets up a sketch. The zero value gives the defaults.
type Config struct {
	// Eps is the relative error allowed in the sketch's own distinct count, below 1.
	// Zero gives 4,096 hashes, whatever Delta is: an error of 0.032 at a Delta of 0.05.
	Eps float64
	// Delta is the chance of missing Eps. Zero means 0.05.
	Delta float64
	// Seed picks the hash function.
	Seed uint64
}

const (
	minCapacity     = 32
	defaultCapacity = 4096
	maxCapacity     = 1 << 24 // its table takes 512 MiB
)

func (c Config) capacity() (int, error) {
	switch {
	case !(c.Eps >= 0 && c.Eps < 1):
		return 0, fmt.Errorf("eps must be between 0 and 1, got %v", c.Eps)
	case !(c.Delta >= 0 && c.Delta < 1):
		return 0, fmt.Errorf("delta must be between 0 and 1, got %v", c.Delta)
	case c.Eps == 0:
		return defaultCapacity, nil
	}
	delta := cmp.Or(c.Delta, bernoulli.DefaultDelta)
	fits := func(eps float64) bool { return bottomk.CapacityFor(eps, delta) <= maxCapacity }
	if !fits(c.Eps) {
		return 0, sketchcore.TooLarge(c.Eps, fits)
	}
	return max(int(bottomk.CapacityFor(c.Eps, delta)), minCapacity), nil
}

// Sketch is a sample of a set of keys. The zero value is an empty set of the default size.
type Sketch struct {
	frame bottomk.Collector
	// members is nil while the set is all of its frame.
	members *bottomk.Collector
	// rows is the total weight. After an expression there is no such thing: the
	// sketch is then derived, and rows is only a bound on the size of the frame.
	rows    int64
	derived bool
	seed    uint64
	size    int // the most hashes that the frame keeps; 0 only in the zero value
}

// New returns an empty sketch.
func New(c Config) (*Sketch, error) {
	capacity, err := c.capacity()
	if err != nil {
		return nil, err
	}
	return &Sketch{seed: c.Seed, size: capacity}, nil
}

// FromSample is for the other sketches of this module that hold a sample of a set.
// rows is negative if it says nothing about the number of values.
func FromSample(sample bottomk.Sample, capacity int, seed uint64, rows int64) *Sketch {
	s := &Sketch{frame: bottomk.Collect(sample), rows: rows, seed: seed, size: min(max(capacity, minCapacity), maxCapacity)}
	if rows < 0 {
		s.rows, s.derived = math.MaxInt64, true
	}
	return s
}

func (s *Sketch) capacity() int { return cmp.Or(s.size, defaultCapacity) }

// Add counts one row. It fails only when the total weight passes 2^63 - 1.
func (s *Sketch) Add(k value.Key) error { return s.AddWeighted(k, 1) }

// AddWeighted counts k as w rows.
func (s *Sketch) AddWeighted(k value.Key, w int64) error {
	switch {
	case w < 0:
		return sketchcore.ErrNegativeWeight
	case w == 0:
		return nil
	}
	return s.add([]value.Key{k}, w)
}

// AddBatch is Add for each key, but faster.
func (s *Sketch) AddBatch(keys []value.Key) error { return s.add(keys, int64(len(keys))) }

// AddWeightedBatch calls AddWeighted for each key and its weight, up to the first error.
func (s *Sketch) AddWeightedBatch(keys []value.Key, weights []int64) error {
	if total, ok := tally.SumPositive(weights[:len(keys)]); ok && total <= math.MaxInt64-s.rows {
		return s.add(keys, total)
	}
	for i, k := range keys {
		if err := s.AddWeighted(k, weights[i]); err != nil {
			return err
		}
	}
	return nil
}

// Keys are hashed a block at a time. A short batch can't pay for clearing a long block.
const shortBlock, longBlock = 32, 512

func (s *Sketch) add(keys []value.Key, rows int64) error {
	s.size = s.capacity()
	if err := s.countRows(rows, false); err != nil {
		return err
	}
	s.frame.Expect(len(keys), s.capacity())
	if len(keys) <= 2*shortBlock {
		var block [shortBlock]uint64
		s.addBlocks(keys, block[:])
	} else {
		var block [longBlock]uint64
		s.addBlocks(keys, block[:])
	}
	return nil
}

func (s *Sketch) addBlocks(keys []value.Key, block []uint64) {
	hasher := value.NewHasher(s.seed)
	for len(keys) > 0 {
		hashes := block[:min(len(keys), len(block))]
		hasher.Batch(hashes, keys[:len(hashes)])
		keys = keys[len(hashes):]
		if s.members != nil {
			s.members.Add(slices.Clone(hashes), s.capacity())
		}
		s.frame.Add(hashes, s.capacity())
	}
}

// countRows adds to the total weight, or to the bound that stands in for it.
func (s *Sketch) countRows(rows int64, derived bool) error {
	total, err := sketchcore.AddRows(s.rows, rows)
	switch {
	case err != nil && !s.derived && !derived:
		return err
	case err != nil:
		total = math.MaxInt64
	}
	s.rows, s.derived = total, s.derived || derived
	return nil
}

// samples returns the frame, and the members among those of its hashes that are decided.
func (s *Sketch) samples() (frame, members bottomk.Sample) {
	frame = s.frame.Sample(s.capacity())
	if s.members == nil {
		return frame, frame
	}
	return frame, s.members.Sample(s.capacity()).UpTo(frame.Limit())
}

// settled is samples for reading and storing. A frame with no undecided hash says
// nothing that the members don't, and gives way to them. The live state keeps it, so
// that the order of operands can't change a result.
func (s *Sketch) settled() (frame, members bottomk.Sample) {
	frame, members = s.samples()
	if n := len(frame.Hashes); n == 0 || frame.Hashes[n-1] <= members.Limit() {
		members = bottomk.NewSample(members.Hashes, frame.Limit())
		return members, members
	}
	return frame, members
}

// operand readies s for an expression with o, and returns what to use as o. A zero
// value on either side is the empty set with the other side's settings.
func (s *Sketch) operand(o *Sketch) (*Sketch, error) {
	switch {
	case o.size == 0:
		return &Sketch{seed: s.seed, size: s.size}, nil
	case s.size == 0:
		s.seed, s.size = o.seed, o.size
	case s.seed != o.seed:
		return nil, sketchcore.Mismatch("seed", s.seed, o.seed)
	}
	return o, nil
}

// Merge makes s the union of the two sets, at the coarser of their sizes. The seeds
// must be the same, as in every expression.
func (s *Sketch) Merge(o *Sketch) error {
	o, err := s.operand(o)
	if err != nil || o.size == 0 {
		return err
	}
	if err := s.countRows(o.rows, o.derived); err != nil {
		return err
	}
	frame, members := o.samples()
	s.size = min(s.capacity(), o.capacity())
	if s.members == nil && o.members != nil {
		all := s.frame.Clone()
		s.members = &all
	}
	if s.frame.Merge(frame, s.size); s.members != nil {
		s.members.Merge(members, s.size)
	}
	return nil
}

// Intersect makes s the values that are in both sets.
func (s *Sketch) Intersect(o *Sketch) error {
	o, err := s.operand(o)
	if err != nil {
		return err
	}
	frame, members := s.samples()
	otherFrame, otherMembers := o.samples()
	switch {
	case otherFrame.Limit() > frame.Limit():
		frame, s.rows, s.size = otherFrame, o.rows, o.capacity()
	case otherFrame.Limit() == frame.Limit():
		frame = bottomk.Intersection(frame, otherFrame)
		s.rows, s.size = min(s.rows, o.rows), min(s.capacity(), o.capacity())
	}
	s.derive(frame, bottomk.Intersection(members, otherMembers))
	return nil
}

// Except makes s its values that aren't in o.
func (s *Sketch) Except(o *Sketch) error {
	o, err := s.operand(o)
	if err != nil {
		return err
	}
	frame, members := s.samples()
	_, unwanted := o.samples()
	s.derive(frame, bottomk.Difference(members, unwanted))
	return nil
}

func (s *Sketch) derive(frame, members bottomk.Sample) {
	collected := bottomk.Collect(members)
	s.frame, s.members, s.derived = bottomk.Collect(frame), &collected, true
}

// Clone returns an independent copy.
func (s *Sketch) Clone() *Sketch {
	c := *s
	if c.frame = s.frame.Clone(); s.members != nil {
		members := s.members.Clone()
		c.members = &members
	}
	return &c
}

// Reset empties the sketch. It keeps the settings, and most of the memory.
func (s *Sketch) Reset() {
	s.frame.Reset()
	s.members, s.rows, s.derived = nil, 0, false
}

// Size returns the bytes of memory that the sketch holds.
func (s *Sketch) Size() int {
	size := int(unsafe.Sizeof(*s)) + s.frame.Size()
	if s.members != nil {
		size += int(unsafe.Sizeof(*s.members)) + s.members.Size()
	}
	return size
}

// KnowsRows reports whether the sketch has a total weight. An intersection or a
// difference has none, nor has a union with one.
func (s *Sketch) KnowsRows() bool { return !s.derived }

// Rows returns the total weight, or 0 if the sketch has none.
func (s *Sketch) Rows() int64 {
	if s.derived {
		return 0
	}
	return s.rows
}

// Exact reports whether the sketch holds every value of its set.
func (s *Sketch) Exact() bool {
	_, members := s.settled()
	return members.Complete()
}

// Params describes the sketch. Its eps is the error that a sketch of rows of this
// size keeps to 95% of the time, and is left out for the result of an expression.
// hashes is how many members the estimate rests on.
func (s *Sketch) Params() []sketchcore.Param {
	_, members := s.settled()
	params := []sketchcore.Param{
		{Name: "eps", Value: bottomk.NominalEps(s.capacity())},
		{Name: "sample_size", Value: s.capacity()},
		{Name: "hashes", Value: len(members.Hashes)},
		{Name: "seed", Value: s.seed},
	}
	if s.derived {
		return params[1:]
	}
	return params
}
