package datasketches

import (
	"bytes"
	"cmp"
	"errors"
	"math"
	"unsafe"

	"github.com/apache/datasketches-go/theta"

	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/blob"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/bernoulli"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/bottomk"
	"github.com/sqlsketch/sqlsketch/sketchcore/set"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// thetaSizing stops where a sketch's two tables, of 16k bytes each, would pass sketchcore.MaxStateBytes.
var thetaSizing = sizing{deviation: 1, minLgK: int(theta.MinLgK), maxLgK: 24}

// Theta is DataSketches' theta sketch: all of a set's hashes below a limit, theta. It counts
// distinct values, and takes part in intersections and differences.
//
// After new rows or a merge it keeps the k smallest hashes, whatever their order was.
type Theta struct {
	rowCount
	size thetaSize

	// The set is the union of these three, any of which can be nil. Clones share base.
	base   *theta.CompactSketch
	added  *theta.QuickSelectUpdateSketch
	merged *theta.Union
	// pending is at least the number of hashes in merged.
	pending int
	// source is the blob that the set came from, until it changes.
	source []byte
}

// thetaSize is the lgK to which a sketch cuts its hashes. A blob doesn't have one, so that
// is guessed from the hashes that it holds, and is really only the least that it can have been.
type thetaSize struct {
	lgK     int // 0 in the zero value
	isGuess bool
}

// with returns the size of a result. A small set from a fine sketch must not coarsen the
// others, so a guess gives way to a larger guess, and to any size that is known.
func (a thetaSize) with(b thetaSize) thetaSize {
	switch {
	case a.lgK == 0 || a.isGuess && !b.isGuess:
		return b
	case a.isGuess:
		a.lgK = max(a.lgK, b.lgK)
	case !b.isGuess:
		a.lgK = min(a.lgK, b.lgK)
	}
	return a
}

// NewTheta returns an empty sketch.
func NewTheta(c Config) (*Theta, error) {
	lgK, err := thetaSizing.lgK(c)
	if err != nil {
		return nil, err
	}
	return &Theta{size: thetaSize{lgK: lgK}}, nil
}

func (s *Theta) lgK() int { return cmp.Or(s.size.lgK, defaultLgK) }

func (s *Theta) newUnion() *theta.Union {
	return infallible(theta.NewUnion(theta.WithUnionLgK(uint8(s.lgK()))))
}

var emptyTheta = infallible(infallible(theta.NewUnion()).OrderedResult())

// contents returns a sketch that won't change, with its hashes in order.
func (s *Theta) contents() *theta.CompactSketch {
	if s.added == nil && s.merged == nil {
		return cmp.Or(s.base, emptyTheta)
	}
	union := s.newUnion()
	err := union.Update(cmp.Or(s.base, emptyTheta))
	if s.merged != nil {
		err = errors.Join(err, union.Update(infallible(s.merged.Result(false))))
	}
	if s.added != nil {
		err = errors.Join(err, union.Update(s.added))
	}
	result, resultErr := union.OrderedResult()
	return infallible(result, errors.Join(err, resultErr))
}

func (s *Theta) isEmpty() bool {
	return s.added == nil && s.merged == nil && (s.base == nil || s.base.IsEmpty())
}

// Add counts one row. Empty text and an empty blob are no value, as in DataSketches.
func (s *Theta) Add(v value.Value) error { return s.AddWeighted(v, 1) }

// AddWeighted counts v as w rows.
func (s *Theta) AddWeighted(v value.Value, w int64) error {
	s.size.lgK = s.lgK()
	bits, isNumber := hashInput(&v)
	err := s.addRows(rowCount{total: w})
	if err != nil || w == 0 || !isNumber && len(v.Bytes) == 0 {
		return err
	}
	if s.added == nil {
		s.source = nil
		s.added = infallible(theta.NewQuickSelectUpdateSketch(theta.WithUpdateSketchLgK(uint8(s.lgK()))))
	}
	// The library's errors here say only that the hash is known, or is above theta.
	if isNumber {
		_ = s.added.UpdateUint64(bits)
	} else {
		_ = s.added.UpdateBytes(v.Bytes)
	}
	return nil
}

// Merge makes s the union of the two sets, at the coarser of their sizes.
func (s *Theta) Merge(o *Theta) error {
	if o.size.lgK == 0 {
		return nil
	}
	theirs, before := o.contents(), s.size.lgK
	if err := s.addRows(o.rowCount); err != nil {
		return err
	}
	size := s.size.with(o.size)
	switch {
	case size.lgK == before && theirs.IsEmpty():
		s.size = size
		return nil
	case size.lgK == o.size.lgK && s.isEmpty():
		s.size, s.base, s.source = size, theirs, o.source
		return nil
	case size.lgK != before:
		s.become(s.contents())
	}
	if s.size, s.source = size, nil; s.merged == nil {
		s.merged = s.newUnion()
	}
	s.pending = min(s.pending+int(theirs.NumRetained()), 1<<size.lgK)
	return s.merged.Update(theirs)
}

func (s *Theta) become(contents *theta.CompactSketch) {
	*s = Theta{rowCount: s.rowCount, size: s.size, base: contents}
}

// Intersect makes s the values that are in both sets.
func (s *Theta) Intersect(o *Theta) error {
	both := theta.NewIntersection()
	if err := errors.Join(both.Update(s.contents()), both.Update(o.contents())); err != nil {
		return err
	}
	return s.derive(o, both.OrderedResult)
}

// Except makes s its values that aren't in o.
func (s *Theta) Except(o *Theta) error {
	return s.derive(o, func() (*theta.CompactSketch, error) {
		return theta.ANotB(s.contents(), o.contents(), theta.DefaultSeed, true)
	})
}

// derive makes s the result of an expression with o.
func (s *Theta) derive(o *Theta, result func() (*theta.CompactSketch, error)) error {
	contents, err := result()
	if err != nil {
		return err
	}
	if o.size.lgK != 0 {
		s.size = s.size.with(o.size)
	}
	s.rowCount, s.size.lgK = unknownRows, s.lgK()
	s.become(contents)
	return nil
}

// Distinct returns the number of values, with an interval that holds it with the given chance.
func (s *Theta) Distinct(confidence float64) (sketchcore.Bounds, error) {
	alpha, err := bernoulli.Alpha(confidence)
	if err != nil {
		return sketchcore.Bounds{}, err
	}
	contents := s.contents()
	return bottomk.NewSample(nil, thetaLimit(contents)).Scale(float64(contents.NumRetained()), alpha), nil
}

// thetaLimit returns the highest hash that a sketch can hold, with its 63 bits moved up to 64.
func thetaLimit(contents *theta.CompactSketch) uint64 {
	if !contents.IsEstimationMode() {
		return math.MaxUint64
	}
	return 2*contents.Theta64() - 1
}

// Overlap counts the values in both sets and in only one, as package set does; s is A.
func (s *Theta) Overlap(o *Theta, confidence float64) (set.Overlap, error) {
	return s.asSet().Overlap(o.asSet(), confidence)
}

// asSet returns a set sketch that is of use only with another from this method, since its
// hashes are not those of package set.
func (s *Theta) asSet() *set.Sketch {
	contents := s.contents()
	hashes := make([]uint64, 0, contents.NumRetained())
	for hash := range contents.All() {
		hashes = append(hashes, 2*hash)
	}
	return set.FromSample(bottomk.NewSample(hashes, thetaLimit(contents)), len(hashes), 0, -1)
}

// Exact reports whether the sketch holds every value of its set.
func (s *Theta) Exact() bool { return !s.contents().IsEstimationMode() }

// Params describes the sketch. Its eps is that of a sketch of rows of its size, and is left
// out unless it is one. hashes is how many members the estimate rests on.
func (s *Theta) Params() []sketchcore.Param {
	contents := s.contents()
	params := append(thetaSizing.params(s.lgK()),
		sketchcore.Param{Name: "hashes", Value: int(contents.NumRetained())}, sketchcore.Param{Name: "theta", Value: contents.Theta()})
	if s.isUnknown {
		return params[1:]
	}
	return params
}

// Clone returns an independent copy.
func (s *Theta) Clone() *Theta {
	c := *s
	if s.added != nil || s.merged != nil {
		c.become(s.contents())
	}
	return &c
}

// Reset empties the sketch, and keeps its size.
func (s *Theta) Reset() { *s = Theta{size: s.size} }

// Size returns about the bytes of memory that the sketch holds.
func (s *Theta) Size() int {
	// A table grows eightfold when it is half full, up to 2k slots.
	table := func(hashes int) int { return libraryBytes + 8*min(max(16*hashes, 128), 2<<s.lgK()) }
	size := int(unsafe.Sizeof(*s)) + cap(s.source)
	if s.base != nil {
		size += libraryBytes + 8*int(s.base.NumRetained())
	}
	if s.added != nil {
		size += table(int(s.added.NumRetained()))
	}
	if s.merged != nil {
		size += table(s.pending)
	}
	return size
}

func (s *Theta) export() ([]byte, error) {
	if s.source != nil {
		return bytes.Clone(s.source), nil
	}
	return s.contents().MarshalBinary()
}

// thetaGuessed is added to a stored lgK that is a guess.
const thetaGuessed = 0x80

// MarshalBinary returns the stored form of the sketch.
func (s *Theta) MarshalBinary() ([]byte, error) {
	w := blob.NewWriter(blob.Theta)
	s.writeRows(w)
	size := byte(s.lgK())
	if s.size.isGuess {
		size += thetaGuessed
	}
	w.Byte(size)
	return seal(w, s.export)
}

// DecodeTheta returns the sketch that MarshalBinary stored.
func DecodeTheta(data []byte) (*Theta, error) {
	r, err := blob.Open(data, blob.Theta)
	if err != nil {
		return nil, err
	}
	rows, stored := readRows(r), r.Byte()
	size := thetaSize{lgK: int(stored &^ thetaGuessed), isGuess: stored >= thetaGuessed}
	if size.lgK < thetaSizing.minLgK || size.lgK > thetaSizing.maxLgK {
		r.Fail("its lgK is %d", size.lgK)
	}
	s, err := parseRest(r, thetaFamily, parseTheta)
	if err != nil {
		return nil, err
	}
	s.rowCount, s.size = rows, size
	return s, nil
}
