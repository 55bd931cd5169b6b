// Package heavy finds the most frequent values, with bounds that always hold.
//
// The sketch is Misra and Gries's ("Finding repeated elements") with batched
// decrements, merged as in Agarwal et al., "Mergeable summaries". It departs
// from them in three ways. Counters aren't decremented: a floor rises instead,
// and no value without a counter has more rows than the floor. A counter knows
// how many rows it may have missed, as in Manku and Motwani's lossy counting,
// so one that was there from the start is exact. And a filter absorbs most rows
// of rare values, as in Homem and Carvalho's filtered space-saving.
//
// With upper a counter's count plus what it may have missed, and k the number
// of counters that a purge keeps, every operation maintains
//
//	(k+1)·floor + Σ max(upper - floor, 0) <= rows
//
// and no counter has missed more than the floor. So no bound is off by more
// than rows/(k+1), whatever the input, the hash or the order of merges.
package heavy

import (
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/tally"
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
	// Delta is the chance that a list from a sample breaks its bounds.
	Delta float64
	// Seed picks the filter's hash function.
	Seed uint64
}

// settings never change, so that clones can share them.
type settings struct {
	keep     int // counters that survive a purge; twice as many fit
	seed     uint64
	salt     uint64 // of the filter's hash
	sampling bernoulli.Sampling
}

func newSettings(keep int, seed uint64, sampling bernoulli.Sampling) *settings {
	return &settings{keep, seed, value.NewHasher(seed).Hash(0), sampling}
}

// Sketch is a summary of a stream's most frequent values.
type Sketch struct {
	*settings
	rows   int64
	floor  int64       // 0 while the sketch is exact
	table  tally.Table // the rows that each counter has seen
	items  tally.Items
	pasts  []past // by counter; nil while the sketch is exact
	filter filter // not stored; built at the first row that needs it
}

// past is what is known of a value's rows from before it took its counter.
type past struct {
	missed int64 // at most this many
	// A counter that came by a row has that row's number and weight. One that
	// came by a merge or from a blob has entered = 0, and a guess at its missed rows.
	entered, weightOrGuess int64
}

// New returns an empty sketch.
func New(c Config) (*Sketch, error) {
	sampling, err := bernoulli.New(c.Rate, c.Eps, c.Delta)
	if err != nil {
		return nil, err
	}
	keep, err := c.keep()
	if err != nil {
		return nil, err
	}
	return &Sketch{settings: newSettings(keep, c.Seed, sampling)}, nil
}

func (c Config) keep() (int, error) {
	fits := func(eps float64) bool { return 1/eps <= MaxItems }
	switch {
	case !(c.Phi >= 0 && c.Phi <= 1):
		return 0, errPhi(c.Phi)
	case c.Items < 0 || c.Items > MaxItems:
		return 0, fmt.Errorf("n must be from 1 to %d, got %d", MaxItems, c.Items)
	case c.Phi > 0 && c.Eps > c.Phi:
		return 0, fmt.Errorf("eps must be above 0 and at most phi, %v, got %v", c.Phi, c.Eps)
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
func (s *Sketch) Clone() *Sketch {
	c := *s
	c.table, c.items, c.pasts = s.table.Clone(), s.items.Clone(), slices.Clone(s.pasts)
	c.filter = slices.Clone(s.filter)
	return &c
}

// Reset empties the sketch. It keeps the settings, and most of the memory.
func (s *Sketch) Reset() {
	s.table.Reset()
	s.items.Keep(nil)
	*s = Sketch{settings: s.settings, table: s.table, items: s.items}
}

// Size returns the bytes of memory that the sketch holds.
func (s *Sketch) Size() int {
	return int(unsafe.Sizeof(*s)) + s.table.Size() + s.items.Size() +
		cap(s.pasts)*int(unsafe.Sizeof(past{})) + cap(s.filter)*int(unsafe.Sizeof(cell{}))
}

// Rows returns the total weight added.
func (s *Sketch) Rows() int64 { return s.rows }

// Exact reports whether the sketch holds every value with its count.
func (s *Sketch) Exact() bool { return s.floor == 0 }

// Params returns the sketch's settings, and max_error: the most by which the
// bounds on a count among the rows added can differ.
func (s *Sketch) Params() []sketchcore.Param {
	return []sketchcore.Param{
		{Name: "eps", Value: 1 / float64(s.keep)},
		{Name: "seed", Value: s.seed},
		{Name: "rate", Value: s.sampling.Share()},
		{Name: "items", Value: len(s.table.Entries)},
		{Name: "max_error", Value: s.floor},
	}
}

func (s *Sketch) missed(i int) int64 {
	if s.pasts == nil {
		return 0
	}
	return s.pasts[i].missed
}

func (s *Sketch) upper(i int) int64 { return s.table.Entries[i].Count + s.missed(i) }

// guess estimates the rows that a counter missed, from the pace of its value
// since. The row that won the counter doesn't count towards the pace: it was
// picked for being that value's.
func (s *Sketch) guess(i int) int64 {
	if s.pasts == nil {
		return 0
	}
	p := s.pasts[i]
	if p.entered == 0 {
		return p.weightOrGuess
	}
	since := s.table.Entries[i].Count - p.weightOrGuess
	pace := float64(since) / float64(max(s.rows-p.entered, 1))
	before := math.Round(pace * float64(p.entered-p.weightOrGuess))
	// The cap at since keeps a short burst from being stretched over the whole stream.
	guess := min(int64(min(before, 1<<62)), p.missed, since)
	// Missed rows came in weights like the one that won the counter. If none of
	// those fits, what the cell had absorbed was most likely other values'.
	return guess - guess%p.weightOrGuess
}
