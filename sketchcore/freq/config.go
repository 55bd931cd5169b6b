package freq

import (
	"errors"
	"fmt"
	"math"
	"math/bits"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Config sets a sketch's size and behaviour. The zero value is the default.
type Config struct {
	// Eps is the error allowed: in bits for entropy, otherwise relative. A
	// reader that can't keep to it returns sketchcore.ErrImprecise. 0 gives the default
	// size and promises nothing.
	Eps float64
	// Delta is the chance of missing Eps. 0 means 0.05.
	Delta float64
	// Seed picks the hash function.
	Seed uint64
	// MaxRows is the row count up to which the worst-case sizing of negative
	// moments, and of those above 2, holds. 0 means 1e8.
	MaxRows int64
	// MinP is the lowest moment that New sizes for. Nil means -1.
	MinP *float64
	// Rate says that the rows are a Bernoulli sample of a table at this rate,
	// and makes the readers estimate for the table. 0 means 1.
	Rate float64
	// Deletes allows negative weights and Subtract.
	Deletes bool
}

const (
	defaultDelta   = 0.05
	defaultMaxRows = 100_000_000
	defaultMinP    = -1
)

// shape says which parts a sketch has. The numbers are stored.
type shape uint8

const (
	full       shape = iota // the sample and the tower
	sampleOnly              // enough for p <= 0
	oneLevel                // exact, and then only counters: enough for p = 2
	rowsOnly                // enough for p = 1
)

func (s shape) String() string {
	return [...]string{"all", "sample", "one level", "row count"}[s]
}

// layout is everything about a sketch but its contents. It never changes, so
// clones share it.
type layout struct {
	eps, delta, minP, rate float64
	maxRows                int64
	seed                   uint64
	deletes                bool
	shape                  shape
	capacity               int  // of the sample
	width                  uint // a level of the tower has 2^width buckets, and a row of squares at least that
	hasher                 value.Hasher
}

// New returns an empty sketch that answers every reader.
func New(c Config) (*Sketch, error) { return newSketch(c, (*layout).sizeForAll) }

// NewMoment returns an empty sketch with only the parts that Moment(p) needs.
// With p = 0 it serves Distinct.
func NewMoment(p float64, c Config) (*Sketch, error) {
	if err := checkPower(p); err != nil {
		return nil, err
	}
	if c.Rate > 0 && c.Rate < 1 {
		if err := checkRecoverable(p); err != nil {
			return nil, err
		}
	}
	return newSketch(c, func(l *layout) demand { return l.sizeForMoment(p) })
}

// NewEntropy returns an empty sketch with only the parts that Entropy needs.
func NewEntropy(c Config) (*Sketch, error) { return newSketch(c, (*layout).sizeForEntropy) }

// newLayout returns a layout that has no size yet.
func newLayout(c Config) *layout {
	l := &layout{
		eps: c.Eps, delta: orDefault(c.Delta, defaultDelta), minP: defaultMinP, rate: orDefault(c.Rate, 1),
		maxRows: orDefault(c.MaxRows, defaultMaxRows), seed: c.Seed, deletes: c.Deletes,
		hasher: value.NewHasher(c.Seed),
	}
	if c.MinP != nil {
		l.minP = *c.MinP
	}
	return l
}

func newSketch(c Config, size func(*layout) demand) (*Sketch, error) {
	l := newLayout(c)
	if err := l.checkSettings(); err != nil {
		return nil, err
	}
	if !l.provide(size(l)) {
		return nil, l.tooLarge(size)
	}
	return &Sketch{layout: l, limit: math.MaxUint64}, nil
}

// tooLarge also names each option that by itself could make the state fit.
func (l *layout) tooLarge(size func(*layout) demand) error {
	fitsWith := func(change func(*layout)) bool {
		c := *l
		change(&c)
		return c.provide(size(&c))
	}
	err := sketchcore.TooLarge(l.eps, func(eps float64) bool { return fitsWith(func(c *layout) { c.eps = eps }) })
	if fitsWith(func(c *layout) { c.delta = max(c.delta, defaultDelta) }) {
		err = fmt.Errorf("%w; or raise delta from %v", err, l.delta)
	}
	if fitsWith(func(c *layout) { c.maxRows = 1 }) {
		err = fmt.Errorf("%w; or lower Config.MaxRows from %v", err, l.maxRows)
	}
	if fitsWith(func(c *layout) { c.minP = max(c.minP, defaultMinP) }) {
		err = fmt.Errorf("%w; or raise Config.MinP from %v", err, l.minP)
	}
	return err
}

func orDefault[T comparable](x, fallback T) T {
	if x == *new(T) {
		return fallback
	}
	return x
}

func checkPower(p float64) error {
	if math.IsNaN(p) || math.IsInf(p, 0) {
		return fmt.Errorf("p must be a finite number, got %v", p)
	}
	return nil
}

func (l *layout) checkSettings() error {
	switch {
	case !(l.eps >= 0 && l.eps < 1):
		return fmt.Errorf("eps must be between 0 and 1, got %v", l.eps)
	case !(l.delta > 0 && l.delta < 1):
		return fmt.Errorf("delta must be between 0 and 1, got %v", l.delta)
	case !(l.rate > 0 && l.rate <= 1):
		return fmt.Errorf("rate must be above 0 and at most 1, got %v", l.rate)
	case l.maxRows < 1:
		return fmt.Errorf("Config.MaxRows must be at least 1, got %v", l.maxRows)
	case math.IsNaN(l.minP) || math.IsInf(l.minP, 0):
		return fmt.Errorf("Config.MinP must be a finite number, got %v", l.minP)
	}
	return nil
}

// checkSize holds a stored size to what sizing and merging can produce.
func (l *layout) checkSize() error {
	counters := l.shape == full || l.shape == oneLevel
	switch {
	case l.deletes && (l.shape != full || l.capacity < minDeletesCapacity || bits.OnesCount(uint(l.capacity)) != 1):
		return errors.New("a size that can't take deletions")
	case l.shape == rowsOnly && l.capacity != 0,
		l.shape != rowsOnly && (l.capacity < minCapacity || l.capacity > maxCapacity):
		return fmt.Errorf("a sample of %d values", l.capacity)
	case counters && (l.width < minWidth || l.capacity>>l.width == 0), !counters && l.width != 0:
		return fmt.Errorf("levels of 2^%d buckets", l.width)
	}
	return nil
}

// coarser returns the layout of a merge: the smaller size and the weaker
// promise, each part by itself, so that merging is associative.
func (l *layout) coarser(o *layout) (*layout, error) {
	switch {
	case l == o || *l == *o:
		return l, nil
	case l.seed != o.seed:
		return nil, sketchcore.Mismatch("seed", l.seed, o.seed)
	case l.rate != o.rate:
		return nil, sketchcore.Mismatch("rate", l.rate, o.rate)
	case l.deletes != o.deletes:
		return nil, sketchcore.Mismatch("deletes", l.deletes, o.deletes)
	case l.shape != o.shape:
		return nil, sketchcore.Mismatch("parts", l.shape, o.shape)
	}
	c := *l
	c.eps = max(l.eps, o.eps)
	if l.eps == 0 || o.eps == 0 {
		c.eps = 0
	}
	c.delta, c.minP, c.maxRows = max(l.delta, o.delta), max(l.minP, o.minP), min(l.maxRows, o.maxRows)
	c.capacity, c.width = min(l.capacity, o.capacity), min(l.width, o.width)
	return &c, nil
}

// Params returns the sketch's settings and size. eps is left out if none was
// promised.
func (s *Sketch) Params() []sketchcore.Param {
	s = s.orDefault()
	params := []sketchcore.Param{
		{Name: "eps", Value: s.eps},
		{Name: "delta", Value: s.delta},
		{Name: "seed", Value: s.seed},
		{Name: "max_rows", Value: s.maxRows},
		{Name: "min_p", Value: s.minP},
		{Name: "rate", Value: s.rate},
		{Name: "deletes", Value: s.deletes},
		{Name: "sample_size", Value: s.capacity},
		{Name: "buckets", Value: 1 << s.width &^ 1},
	}
	if s.eps == 0 {
		return params[1:]
	}
	return params
}
