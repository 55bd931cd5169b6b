package quantile

import (
	"cmp"
	"errors"
	"fmt"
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

	// Relative makes Eps a certain bound on the error in value, as a share of the
	// true value. Delta and Seed then have no effect.
	Relative bool
	// Deletes lets a Relative sketch take negative weights.
	Deletes bool

	// LowTail and HighTail say that no q below LowTail or above 1 - HighTail will be
	// asked for, which saves time and memory. Such a q is still within Eps. With either
	// set, [Sketch.AppendQuantiles] answers from more than a stored copy would have.
	LowTail, HighTail float64
}

var errNoDeletes = errors.New("taking rows out of a quantile sketch needs Config.Relative and Config.Deletes")

// negativeWeightError is a [sketchcore.ErrNegativeWeight] with this sketch's own advice.
type negativeWeightError struct{}

func (negativeWeightError) Error() string {
	return "negative weights need Config.Relative and Config.Deletes"
}
func (negativeWeightError) Unwrap() error { return sketchcore.ErrNegativeWeight }

// Sketch summarises the numbers that were added to it. The zero value is an empty
// sketch with the default Config.
type Sketch struct {
	ranks   ranks    // the default form
	buckets *buckets // the relative form, or nil
	unit    Unit

	total      amount
	overflowed bool // rows were lost, by a call that couldn't say so
	// decoded is what readers need, from Decode until the sketch changes.
	decoded *view
}

// New returns an empty sketch.
func New(c Config) (*Sketch, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	if c.Relative {
		scale, err := c.scale()
		if err != nil {
			return nil, err
		}
		return &Sketch{buckets: &buckets{scale: scale, deletes: c.Deletes}}, nil
	}
	k, err := c.capacity()
	if err != nil {
		return nil, err
	}
	return &Sketch{ranks: emptyRanks(budget{k, c.LowTail, c.HighTail}, c.Seed)}, nil
}

// count adds to the total before rows go in, and reports whether there is room.
func (s *Sketch) count(w amount) bool {
	total, ok := s.total.plus(w)
	if !ok || s.overflowed {
		return false
	}
	if s.isZero() {
		s.ranks = emptyRanks(budget{k: defaultCapacity}, 0)
	}
	s.total, s.decoded = total, nil
	return true
}

// Add counts one row. If that takes the total weight past 2^63 - 1, later calls
// that can fail return [sketchcore.ErrOverflow].
func (s *Sketch) Add(x float64) {
	r := &s.ranks
	if n := len(r.fresh); n+1 < min(cap(r.fresh), chunkRows) && s.total.whole < math.MaxInt64-1 {
		r.fresh, s.total.whole, s.decoded = append(r.fresh, x), s.total.whole+1, nil
		return
	}
	s.AddBatch([]float64{x})
}

// AddBatch is Add for each number, but faster.
func (s *Sketch) AddBatch(xs []float64) {
	switch {
	case len(xs) == 0:
	case !s.count(amount{whole: int64(len(xs))}):
		s.overflowed = true
	case s.buckets != nil:
		s.buckets.addAll(xs)
	default:
		s.ranks.addAll(xs)
	}
}

// AddWeighted counts x as w rows.
func (s *Sketch) AddWeighted(x float64, w int64) error {
	return s.add(x, float64(w), amount{whole: w})
}

// AddFractional is AddWeighted for a weight that need not be whole, such as a survey's.
func (s *Sketch) AddFractional(x, w float64) error {
	if !(math.Abs(w) < 1<<63) {
		return fmt.Errorf("a weight must be a finite number below 2^63, got %v; scale the weights down, or leave such rows out", w)
	}
	return s.add(x, w, amountOf(w))
}

func (s *Sketch) add(x, w float64, exact amount) error {
	switch {
	case w < 0 && (s.buckets == nil || !s.buckets.deletes):
		return negativeWeightError{}
	case w == 0:
	case !s.count(exact):
		return sketchcore.ErrOverflow
	case s.buckets == nil:
		s.ranks.add(x, w)
	case !s.buckets.add(mappingAt(s.buckets.scale).bucketOf(x), exact):
		s.overflowed = true
		return sketchcore.ErrOverflow
	}
	return nil
}

// Merge adds the rows of o, which must have the same form, seed and unit. The result
// has the coarser of the two sizes.
func (s *Sketch) Merge(o *Sketch) error {
	if o.isZero() {
		return nil
	}
	if s.isZero() {
		*s = *o.Clone()
		return nil
	}
	if err := s.checkSameKind(o); err != nil {
		return err
	}
	switch {
	case s.buckets != nil:
		return s.combineBuckets(o, false)
	case s.ranks.seed != o.ranks.seed:
		return sketchcore.Mismatch("seed", s.ranks.seed, o.ranks.seed)
	case o.isEmpty() && o.ranks.k >= s.ranks.k:
		return nil
	case s.isEmpty() && s.ranks.k >= o.ranks.k && !o.ranks.isRaw():
		*s = *o.Clone()
		return nil
	case s == o:
		o = o.Clone()
	}
	unit := s.unitWith(o)
	if !s.count(o.total) {
		return sketchcore.ErrOverflow
	}
	s.unit, s.ranks.k = unit, min(s.ranks.k, o.ranks.k)
	s.ranks.merge(&o.ranks)
	return nil
}

// Subtract takes out the rows of o. Both sketches must be Relative.
func (s *Sketch) Subtract(o *Sketch) error {
	switch {
	case o.isZero():
		return nil
	case s.buckets == nil && o.buckets == nil:
		return errNoDeletes
	}
	if err := s.checkSameKind(o); err != nil {
		return err
	}
	return s.combineBuckets(o, true)
}

func (s *Sketch) combineBuckets(o *Sketch, subtract bool) error {
	if s == o {
		o = o.Clone()
	}
	total, unit := o.total, s.unitWith(o)
	if subtract {
		total = total.negated()
	}
	if !s.count(total) {
		return sketchcore.ErrOverflow
	}
	if s.unit = unit; !s.buckets.combine(o.buckets, subtract) {
		s.overflowed = true
		return sketchcore.ErrOverflow
	}
	return nil
}

func (s *Sketch) checkSameKind(o *Sketch) error {
	switch {
	case s.overflowed || o.overflowed:
		return sketchcore.ErrOverflow
	case s.form() != o.form():
		return sketchcore.Mismatch("error", s.form(), o.form())
	}
	return s.checkSameUnit(o)
}

func (s *Sketch) form() string {
	if s.buckets != nil {
		return "relative"
	}
	return "rank"
}

// capacity returns the k of the default form, which the zero value leaves unset.
func (s *Sketch) capacity() int { return cmp.Or(s.ranks.k, defaultCapacity) }

func (s *Sketch) isEmpty() bool {
	return s.total == amount{} && (s.buckets == nil || s.buckets.isEmpty())
}

// Clone returns an independent copy.
func (s *Sketch) Clone() *Sketch {
	c := *s
	if c.ranks = s.ranks.clone(); s.buckets != nil {
		c.buckets = s.buckets.clone()
	}
	return &c
}

// Size returns the bytes of memory that the sketch holds.
func (s *Sketch) Size() int {
	size := int(unsafe.Sizeof(*s)) + s.ranks.size()
	if s.decoded != nil {
		size += int(unsafe.Sizeof(*s.decoded)) + 8*cap(s.decoded.upTo)
	}
	if s.buckets != nil {
		size += s.buckets.size()
	}
	return size
}

// Rows returns the total weight, rounded if there are fractions.
func (s *Sketch) Rows() int64 {
	if s.overflowed {
		return math.MaxInt64
	}
	return s.total.rounded()
}

// Exact reports whether the sketch still knows the rank of every value.
func (s *Sketch) Exact() bool {
	w := takeWorkspace()
	defer w.release()
	v := s.view(w)
	for _, it := range v.items {
		if low, high := v.span(it.value); low != high {
			return false
		}
	}
	return v.isLossless()
}

// Params describes the sketch. Its eps is the error in rank that it keeps to 95% of
// the time, or the error in value that it never passes.
func (s *Sketch) Params() []sketchcore.Param {
	params := []sketchcore.Param{
		{Name: "eps", Value: nominalEps(s.capacity())},
		{Name: "k", Value: s.capacity()},
		{Name: "seed", Value: s.ranks.seed},
	}
	if b := s.buckets; b != nil {
		params = []sketchcore.Param{
			{Name: "eps", Value: nominalRelativeEps(b.scale)},
			{Name: "scale", Value: b.scale},
			{Name: "deletes", Value: b.deletes},
		}
	}
	return append(params, sketchcore.Param{Name: "error", Value: s.form()}, sketchcore.Param{Name: "of", Value: s.Unit().String()})
}
