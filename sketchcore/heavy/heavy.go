// Package heavy finds the most frequent values, such as a site's busiest pages, with
// bounds on each count that always hold. A [Sketch] counts rows, and in SQL is
// heavy_sketch. [Totals] adds up real amounts instead, such as each customer's revenue.
//
// By default a sketch is exact up to 2,000 values, and after that no count is off by
// more than 0.1% of the rows.
//
// # Method
//
// The sketch is Misra and Gries's ("Finding repeated elements") with batched
// decrements, merged as in Agarwal et al., "Mergeable summaries". It departs
// from them in three ways. Counters aren't decremented: a floor rises instead,
// and no value without a counter has more rows than the floor. A counter knows
// how many rows it may have missed, as in Manku and Motwani's lossy counting,
// so one that was there from the start is exact. And a filter absorbs most rows
// of rare values, as in Homem and Carvalho's filtered space-saving.
//
// Bounds alone make a poor list where no value stands out from the floor. So the
// leaders, the counters that have seen the most rows, outlast every purge, and a
// row or a run of rows that would make a leader never goes to the filter.
//
// With upper a counter's count plus what it may have missed, and k the number
// of counters that a purge may keep for their upper bounds, every operation
// maintains
//
//	(k+1)·floor + Σ max(upper - floor, 0) <= rows
//
// and no counter has missed more than the floor. So no bound is off by more
// than rows/(k+1), whatever the input, the hash or the order of merges.
//
// [Config.Norm] 2 picks another method, which normtwo.go describes.
//
// # Implementation
//
// [FromSummary] and [Sketch.Summary] are exported for this module's converters.
package heavy

import (
	"fmt"
	"math"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/bernoulli"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const (
	defaultKeep = 1000
	keepPerItem = 10 // by default, for each item of a top list
	// bytesPerKeep covers two counters with short items, the index and the filter.
	bytesPerKeep = 384

	// MaxItems is the longest top list that a sketch can be sized for.
	MaxItems = sketchcore.MaxStateBytes / bytesPerKeep
)

// Config sizes a sketch. The zero value has eps = 0.001.
type Config struct {
	// Eps is the error allowed in a count, as a share of the rows. Without it
	// the size follows from Phi and Items, and readers never refuse a sample.
	Eps float64
	// Phi is the lowest share that HeavyHitters will be asked for, if known.
	// The default eps is then Phi/10.
	Phi float64
	// Items is the longest list that Top will be asked for, if known.
	Items int
	// Rate says that the rows are a Bernoulli sample of the table in question.
	Rate float64
	// Delta is the chance that a list from a sample, or with Norm 2, breaks its bounds.
	Delta float64
	// Seed picks the hash function.
	Seed uint64
	// Norm 2 makes Eps and Phi shares of √F2, the root of the sum of the squared counts,
	// and not of the rows. That finds a value with 1,000 rows among 20 million unique
	// ones. It takes megabytes, its default eps is 0.02, and its bounds hold with
	// probability 1 - Delta. 0 means 1.
	Norm int
}

// settings never change, so that clones can share them.
type settings struct {
	keep     int // the fewest counters that survive a purge; twice as many fit
	seed     uint64
	salt     uint64 // of the filter's hash
	sampling bernoulli.Sampling
}

func newSettings(keep int, seed uint64, sampling bernoulli.Sampling) *settings {
	return &settings{keep, seed, value.NewHasher(seed).Hash(0), sampling}
}

// Sketch is a summary of a stream's most frequent values. The zero value is empty, and
// has the default size.
type Sketch struct {
	counters[int64]
	two *normTwo // nil unless Config.Norm is 2
}

// New returns an empty sketch.
func New(c Config) (*Sketch, error) {
	sampling, err := bernoulli.New(c.Rate, c.Eps, c.Delta)
	if err != nil {
		return nil, err
	}
	if err := c.check(); err != nil {
		return nil, err
	}
	if c.Norm == 2 {
		return newNormTwo(c, sampling)
	}
	keep, err := c.keep()
	if err != nil {
		return nil, err
	}
	return &Sketch{counters: counters[int64]{settings: newSettings(keep, c.Seed, sampling)}}, nil
}

func (c Config) check() error {
	switch {
	case c.Norm < 0 || c.Norm > 2:
		return fmt.Errorf("norm must be 1 or 2, got %d", c.Norm)
	case !(c.Phi >= 0 && c.Phi <= 1):
		return errPhi(c.Phi)
	case c.Items < 0 || c.Items > MaxItems:
		return fmt.Errorf("n must be from 1 to %d, got %d", MaxItems, c.Items)
	case c.Phi > 0 && c.Eps > c.Phi:
		return fmt.Errorf("eps must be above 0 and at most phi, %v, got %v", c.Phi, c.Eps)
	}
	return nil
}

func (c Config) keep() (int, error) {
	fits := func(eps float64) bool { return 1/eps <= MaxItems }
	switch {
	case c.Eps > 0 && !fits(c.Eps):
		return 0, sketchcore.TooLarge(c.Eps, fits)
	case c.Eps > 0:
		return max(int(math.Ceil(1/c.Eps)), c.Items), nil
	case c.Phi > 0:
		return max(int(min(math.Ceil(10/c.Phi), MaxItems)), c.Items), nil
	}
	return min(max(defaultKeep, keepPerItem*c.Items), MaxItems), nil
}

func errPhi(phi float64) error {
	return fmt.Errorf("phi must be above 0 and at most 1, got %v", phi)
}

// Clone returns an independent copy.
func (s *Sketch) Clone() *Sketch { return &Sketch{s.clone(), s.two.clone()} }

// Reset empties the sketch. It keeps the settings, and most of the memory.
func (s *Sketch) Reset() {
	s.reset()
	s.two.reset()
}

// Size returns the bytes of memory that the sketch holds.
func (s *Sketch) Size() int { return int(unsafe.Sizeof(*s)) + s.allocated() + s.two.size() }

// Rows returns the total weight added.
func (s *Sketch) Rows() int64 { return s.rows }

// Exact reports whether the sketch holds every value with its count.
func (s *Sketch) Exact() bool { return s.floor == 0 && (s.two == nil || s.two.grid == nil) }

// Params returns the sketch's settings, and max_error: the most by which the
// bounds on a count among the rows added can differ. With Norm 2 there is no such
// most, and it returns norm, delta and the width of the grid instead.
func (s *Sketch) Params() []sketchcore.Param {
	s = s.orDefault()
	eps, rest := 1/float64(s.keep), []sketchcore.Param{{Name: "max_error", Value: s.floor}}
	if t := s.two; t != nil {
		eps, rest = t.eps, []sketchcore.Param{
			{Name: "norm", Value: 2}, {Name: "delta", Value: t.delta}, {Name: "width", Value: s.keep * bucketsPerKeep},
		}
	}
	return append([]sketchcore.Param{
		{Name: "eps", Value: eps},
		{Name: "seed", Value: s.seed},
		{Name: "rate", Value: s.sampling.Share()},
		{Name: "items", Value: len(s.table.Entries)},
	}, rest...)
}
