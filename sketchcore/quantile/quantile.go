// Package quantile estimates quantiles and ranks of a stream of numbers.
//
// A sketch counts every value while few are distinct. After that it is the
// sketch of Karnin, Lang and Liberty (Optimal Quantile Approximation in
// Streams), sampler included, with the paired coins of Ivkin et al. (Streaming
// Quantiles Algorithms with Small Space and Update Time). It departs from them
// in three ways: capacities follow from the total weight and not from the number
// of levels, so that weights and merges can't weaken the bound; a compaction's
// pairs start at random, so that its variance is known; and it records the
// variance that it actually added, from which its intervals come.
//
// NaN sorts after every number, and -0 is 0.
package quantile

import (
	"math"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/sketchcore"
)

// Config sets up a sketch. The zero value gives the defaults.
type Config struct {
	// Eps is the error allowed in rank, as a share of the rows, below 1. Zero
	// gives the size for 0.01 at a Delta of 0.05, whatever Delta is.
	Eps float64
	// Delta is the chance that one answer misses Eps. Zero means 0.05.
	Delta float64
	// Seed starts the generator of coins.
	Seed uint64
}

// chunkRows is the number of rows that wait to be absorbed together. Chunks
// don't follow the caller's batches, so results don't depend on those.
const chunkRows = 128

// Sketch summarises the numbers that were added to it.
type Sketch struct {
	waiting []float64 // rows of weight 1
	counts  *counts   // the other rows while exact; may be nil
	ladder  *ladder   // the other rows after that
	// The weight in counts or ladder. Unsigned, so that Add needs no check: a
	// total past 2^63 - 1 can't wrap, and the next call that can reports it.
	absorbed uint64
	seed     uint64
	k        int // the capacity of the top levels
}

// New returns an empty sketch.
func New(c Config) (*Sketch, error) {
	k, err := c.capacity()
	if err != nil {
		return nil, err
	}
	return &Sketch{seed: c.Seed, k: k}, nil
}

// Add counts one row. If that takes the total weight past 2^63 - 1, later calls
// that can fail return [sketchcore.ErrOverflow].
func (s *Sketch) Add(x float64) {
	if len(s.waiting) == cap(s.waiting) {
		s.makeRoom(1)
	}
	s.waiting = append(s.waiting, x)
}

// AddBatch is Add for each number, but faster.
func (s *Sketch) AddBatch(xs []float64) {
	for len(xs) > 0 {
		if len(s.waiting) == 0 && len(xs) > chunkRows {
			s.absorb(xs[:chunkRows])
			xs = xs[chunkRows:]
			continue
		}
		if len(s.waiting) == cap(s.waiting) {
			s.makeRoom(len(xs))
			continue
		}
		n := min(len(xs), cap(s.waiting)-len(s.waiting))
		s.waiting, xs = append(s.waiting, xs[:n]...), xs[n:]
	}
}

// makeRoom empties a full chunk, or else grows it for n more rows.
func (s *Sketch) makeRoom(n int) {
	if len(s.waiting) == chunkRows {
		s.absorb(s.waiting)
		s.waiting = s.waiting[:0]
		return
	}
	size := min(max(len(s.waiting)+n, 3*len(s.waiting), 4), chunkRows)
	s.waiting = append(make([]float64, 0, size), s.waiting...)
}

func (s *Sketch) absorb(xs []float64) {
	if s.absorbed > math.MaxInt64 {
		return
	}
	if s.ladder == nil {
		n := s.exact().addAll(xs, exactLimit(s.k))
		s.absorbed += uint64(n)
		if xs = xs[n:]; len(xs) == 0 {
			return
		}
		s.toLadder()
	}
	s.absorbed += uint64(len(xs))
	s.ladder.addAll(xs)
	s.ladder.fit(s.k, s.absorbed)
}

// AddWeighted counts x as w rows.
func (s *Sketch) AddWeighted(x float64, w int64) error {
	switch {
	case w < 0:
		return sketchcore.ErrNegativeWeight
	case !s.hasRoom(uint64(w)):
		return sketchcore.ErrOverflow
	case w == 1:
		s.Add(x)
	case w > 1:
		s.absorbWeighted(keyOf(x), uint64(w))
	}
	return nil
}

func (s *Sketch) absorbWeighted(x key, w uint64) {
	if s.ladder == nil {
		if s.exact().add(x, w, exactLimit(s.k)) {
			s.absorbed += w
			return
		}
		s.toLadder()
	}
	s.absorbed += w
	s.ladder.fit(s.k, s.absorbed)
	s.ladder.add(x, w)
}

func (s *Sketch) toLadder() {
	s.ladder = newLadder(s.seed)
	s.ladder.fit(s.k, s.absorbed)
	for x, w := range s.counts.all {
		s.ladder.add(x, w)
	}
	if s.counts != nil && s.counts.isReused {
		s.counts.Reset()
	} else {
		s.counts = nil
	}
}

func (s *Sketch) exact() *counts {
	if s.counts == nil {
		s.counts = new(counts)
	}
	return s.counts
}

func (s *Sketch) rows() uint64 { return s.absorbed + uint64(len(s.waiting)) }

func (s *Sketch) hasRoom(rows uint64) bool {
	return s.rows() <= math.MaxInt64 && rows <= math.MaxInt64-s.rows()
}

// Merge adds the rows of o, which must have the same seed. The result has the
// coarser of the two sizes.
func (s *Sketch) Merge(o *Sketch) error {
	if s.seed != o.seed {
		return sketchcore.Mismatch("seed", s.seed, o.seed)
	}
	if !s.hasRoom(o.rows()) {
		return sketchcore.ErrOverflow
	}
	if s.rows() == 0 && s.k >= o.k {
		*s = *o.Clone()
		return nil
	}
	if s == o {
		o = o.Clone()
	}
	if o.k < s.k {
		s.k = o.k
		if s.ladder != nil {
			s.ladder.fit(s.k, s.absorbed)
		} else if s.counts.len() > exactLimit(s.k) {
			s.toLadder()
		}
	}
	for x, w := range o.counts.all {
		s.absorbWeighted(x, w)
	}
	if o.ladder != nil {
		if s.ladder == nil {
			s.toLadder()
		}
		s.absorbed += o.absorbed
		s.ladder.fit(s.k, s.absorbed)
		s.ladder.merge(o.ladder)
	}
	s.AddBatch(o.waiting)
	return nil
}

// Clone returns an independent copy.
func (s *Sketch) Clone() *Sketch {
	c := *s
	c.waiting = append(make([]float64, 0, len(s.waiting)), s.waiting...)
	if c.counts = nil; s.counts.len() > 0 {
		c.counts = &counts{Table: s.counts.Clone()}
	}
	if s.ladder != nil {
		c.ladder = s.ladder.clone()
	}
	return &c
}

// Reset empties the sketch. It keeps the settings, and some of the memory.
func (s *Sketch) Reset() {
	s.exact().Reset()
	s.counts.isReused = true
	*s = Sketch{waiting: s.waiting[:0], counts: s.counts, seed: s.seed, k: s.k}
}

// Size returns the bytes of memory that the sketch holds.
func (s *Sketch) Size() int {
	size := int(unsafe.Sizeof(*s)) + 8*cap(s.waiting)
	if s.counts != nil {
		size += int(unsafe.Sizeof(*s.counts)) + s.counts.Size()
	}
	if l := s.ladder; l != nil {
		size += int(unsafe.Sizeof(*l)) + int(unsafe.Sizeof(level{}))*cap(l.levels) + 8*l.reserved
	}
	return size
}

// Rows returns the total weight.
func (s *Sketch) Rows() int64 { return int64(min(s.rows(), math.MaxInt64)) }

// Exact reports whether the sketch still knows the rank of every value.
func (s *Sketch) Exact() bool { return s.ladder == nil || s.ladder.exact() }

// Params describes the sketch. Its eps is the error that it keeps to 95% of
// the time.
func (s *Sketch) Params() []sketchcore.Param {
	return []sketchcore.Param{
		{Name: "eps", Value: nominalEps(s.k)},
		{Name: "k", Value: s.k},
		{Name: "seed", Value: s.seed},
	}
}
