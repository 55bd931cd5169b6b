// Package count answers "how often did this value occur?" for any value, without
// keeping the values. Rows can be taken away again, by a negative weight or by
// subtracting one sketch from another. In SQL this is count_sketch.
//
// By default counts are exact up to 1,024 distinct values. After that the error is
// a share of all the rows, so it is small for common values and can swamp rare
// ones. To list the most common values, use package heavy.
//
// # Method
//
// One grid of counters serves as Cormode and Muthukrishnan's Count-Min sketch
// while no counter is negative, and otherwise as Charikar, Chen and
// Farach-Colton's Count Sketch, with the median counter taken off in place of
// random signs. Intervals come from the counters themselves, which are a sample
// of the noise, as in Ting's "Count-Min: optimal estimation and tight error
// bounds using empirical error distributions".
//
// The sketch is linear, and its answers and bytes depend only on each value's
// net count. For that it must turn exact again when deletions leave few values,
// so the grid also holds one of Goodrich and Mitzenmacher's invertible Bloom
// lookup tables.
package count

import (
	"errors"
	"math"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/bernoulli"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// A grid's width is 2^level.
const (
	minLevel     = 8
	defaultLevel = 12
	maxLevel     = 24 // the last under sketchcore.MaxStateBytes
)

// errMass reports counts that overflow although their sum, the rows, doesn't.
var errMass = errors.New("the net counts pass 2^63 - 1 in size, taken together; scale the weights down")

// Config sizes a sketch. The zero value has eps of about 0.0013.
type Config struct {
	// Eps is the error allowed in a count, as a share of the sum of all values'
	// absolute net counts. That sum is the rows if no net count is negative.
	Eps float64
	// Delta is the chance of missing Eps; the default is 0.05.
	Delta float64
	// Rate says that each row of a larger table reached the sketch with this
	// chance. Counts are then scaled up to that table. Zero means 1.
	Rate float64
	// Seed picks the hash function. Only sketches with the same seed merge.
	Seed uint64
}

type settings struct {
	level    uint8
	seed     uint64
	hasher   value.Hasher
	sampling bernoulli.Sampling
}

// Sketch holds the net count of every value, exactly or approximately. The zero
// value is an empty sketch of the default size.
type Sketch struct {
	settings
	rows int64
	list list  // until there are too many values
	grid *grid // from then on
}

// New returns an empty sketch.
func New(c Config) (*Sketch, error) {
	sampling, err := bernoulli.New(c.Rate, c.Eps, c.Delta)
	if err != nil {
		return nil, err
	}
	level := uint8(defaultLevel)
	if c.Eps > 0 {
		if c.Delta == 0 {
			c.Delta = bernoulli.DefaultDelta
		}
		share := medianShare(c.Delta)
		fits := func(eps float64) bool { return eps*share*(1<<maxLevel) >= 1 }
		if !fits(c.Eps) {
			return nil, sketchcore.TooLarge(c.Eps, fits)
		}
		// By Markov's inequality at most 1/(eps·width) of a row's counters are
		// further than eps from their median, or from zero.
		for level = minLevel; math.Ldexp(c.Eps*share, int(level)) < 1; {
			level++
		}
	}
	return &Sketch{settings: settings{level, c.Seed, value.NewHasher(c.Seed), sampling}}, nil
}

// capacity returns the number of values up to which a sketch is exact.
func capacity(level uint8) int { return 1 << level / 4 }

// Clone returns an independent copy.
func (s *Sketch) Clone() *Sketch {
	return &Sketch{settings: s.settings, rows: s.rows, list: s.list.clone(), grid: s.grid.clone()}
}

// Size returns the bytes of memory that the sketch holds.
func (s *Sketch) Size() int {
	size := int(unsafe.Sizeof(*s)) + s.list.Size()
	if s.grid != nil {
		size += 8*len(s.grid.counters) + int(unsafe.Sizeof(cell{}))*len(s.grid.cells)
		if v := s.grid.cache.Load(); v != nil && v.list != nil {
			size += v.list.Size()
		}
	}
	return size
}

// Rows returns the sum of the weights, which may be negative.
func (s *Sketch) Rows() int64 { return s.rows }

// Exact reports whether the sketch knows every value's net count.
func (s *Sketch) Exact() bool { return s.exactList() != nil }

// Params returns the sketch's settings. Its eps is the one that holds at a
// delta of 0.05.
func (s *Sketch) Params() []sketchcore.Param {
	s = s.orDefault()
	return []sketchcore.Param{
		{Name: "eps", Value: math.Ldexp(1/medianShare(bernoulli.DefaultDelta), -int(s.level))},
		{Name: "seed", Value: s.seed},
		{Name: "rate", Value: s.sampling.Share()},
		{Name: "width", Value: 1 << s.level},
		{Name: "depth", Value: depth},
	}
}

// Add counts one row.
func (s *Sketch) Add(k value.Key) error { return s.AddWeighted(k, 1) }

// AddWeighted counts w rows of a value, or takes -w away.
func (s *Sketch) AddWeighted(k value.Key, w int64) error {
	s.setUp()
	rows, err := sketchcore.AddRows(s.rows, w)
	if err != nil || w == math.MinInt64 {
		return sketchcore.ErrOverflow
	}
	if !s.update(k, w) {
		return errMass
	}
	s.rows = rows
	return nil
}

// AddBatch counts one row for each key.
func (s *Sketch) AddBatch(keys []value.Key) error {
	s.setUp()
	if _, err := sketchcore.AddRows(s.rows, int64(len(keys))); err != nil {
		return err
	}
	for i, k := range keys {
		if s.grid != nil && len(keys)-i >= shortBatch {
			s.forget()
			n := s.grid.addRows(s.hasher, keys[i:])
			s.rows += int64(n)
			if i+n < len(keys) {
				return errMass
			}
			break
		}
		if !s.update(k, 1) {
			return errMass
		}
		s.rows++
	}
	return nil
}

// update changes a value's count but not the rows. On overflow it changes
// nothing and returns false.
func (s *Sketch) update(k value.Key, w int64) bool {
	if s.grid != nil {
		s.forget()
		return s.grid.add(s.hasher.Hash(k), w)
	}
	if !s.list.add(k, w) {
		return false
	}
	if s.list.values > capacity(s.level) {
		s.grid, s.list = s.list.toGrid(s.hasher, s.level), list{}
	}
	return true
}

// Merge adds o's rows to s, which takes the coarser of the two sizes.
func (s *Sketch) Merge(o *Sketch) error { return s.combine(o, 1) }

// Subtract takes o's rows away from s, which takes the coarser of the two sizes.
func (s *Sketch) Subtract(o *Sketch) error { return s.combine(o, -1) }

func (s *Sketch) combine(o *Sketch, sign int64) error {
	if o.isZero() {
		return nil
	}
	if s.isZero() {
		s.settings = o.settings
	}
	if s.seed != o.seed {
		return sketchcore.Mismatch("seed", s.seed, o.seed)
	}
	sampling, err := s.sampling.Merge(o.sampling)
	if err != nil {
		return err
	}
	rows, err := sketchcore.AddRows(s.rows, sign*o.rows)
	if err != nil {
		return err
	}
	if s == o {
		o = o.Clone()
	}
	// A change of form works on a copy, so that a failure leaves s as it was.
	target := s
	if level := min(s.level, o.level); level < s.level || s.grid == nil && o.grid != nil {
		if target = s.reshaped(level, o.grid != nil); target == nil {
			return errMass
		}
	}
	if !target.absorb(o, sign) {
		return errMass
	}
	s.level, s.list, s.grid = target.level, target.list, target.grid
	s.rows, s.sampling = rows, sampling
	s.forget()
	return nil
}

// reshaped returns a copy at a level no higher, or nil if a counter overflows.
func (s *Sketch) reshaped(level uint8, needGrid bool) *Sketch {
	c := &Sketch{settings: s.settings}
	c.level = level
	switch {
	case s.grid != nil:
		if c.grid = s.grid.folded(level); c.grid == nil {
			return nil
		}
	case needGrid || s.list.values > capacity(level):
		c.grid = s.list.toGrid(s.hasher, level)
	default:
		c.list = s.list.clone()
	}
	return c
}

// absorb adds sign times o's counts, all of them or none.
func (s *Sketch) absorb(o *Sketch, sign int64) bool {
	if g := o.grid; g != nil {
		if g.level > s.level {
			g = g.folded(s.level)
		}
		return g != nil && s.grid.addGrid(g, sign)
	}
	for i, e := range o.list.Entries {
		if !s.update(e.Key, sign*e.Count) {
			for i--; i >= 0; i-- {
				s.update(o.list.Entries[i].Key, -sign*o.list.Entries[i].Count)
			}
			return false
		}
	}
	return true
}
