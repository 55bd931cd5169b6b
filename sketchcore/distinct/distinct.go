// Package distinct counts distinct values, such as a site's visitors, in a few
// kilobytes however many there are. Sketches of several days merge into one that
// counts each visitor once.
//
// By default the count is exact up to 512 values, and after that is within 2% of
// the truth 95% of the time. The bytes and the answer depend only on the set of
// values and the number of rows, not on their order or on how they were split and
// merged. In SQL this is distinct_sketch.
//
// # Method
//
// A sketch keeps every hash while there are few. After that it is the bit
// matrix of Flajolet and Martin (Probabilistic Counting Algorithms for Data
// Base Applications), read by maximum likelihood and stored compressed. Pettie
// and Wang (Information Theoretic Limits of Cardinality Estimation: Fisher
// Meets Shannon) show that this pair tends to 1.98 stored bits times relative
// variance, and conjecture that no mergeable sketch does better.
package distinct

import (
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/cacheline"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Config sets up a sketch. The zero value gives the defaults.
type Config struct {
	// Eps is the relative error allowed, below 1. Zero gives 4,096 buckets,
	// whatever Delta is: an error of 0.02 at a Delta of 0.05.
	Eps float64
	// Delta is the chance of missing Eps. Zero means 0.05.
	Delta float64
	// Seed picks the hash function. Only sketches with the same seed merge.
	Seed uint64
}

type form uint8

const (
	asList   form = iota // words holds the hashes
	asTable              // words is an open-addressed set of the hashes
	asMatrix             // words holds the bit matrix, level after level
)

// Sketch estimates the number of distinct keys that were added to it. The zero
// value is an empty sketch of the default size.
type Sketch struct {
	words  []uint64
	queue  *[blockSize]value.Key // asMatrix: keys that are not in words yet
	hasher value.Hasher
	// Unsigned, so that Add needs no check: a total past 2^63 - 1 can't wrap,
	// and the next call that returns an error reports it.
	rows    uint64
	seed    uint64
	scatter uint64 // asTable: the multiplier that places a hash; asList: a filter of the hashes
	count   uint32 // asTable: the number of hashes
	solid   uint32 // asMatrix: at least this many leading words are all ones
	queued  uint16 // the number of keys in queue
	p       uint8  // log2 of the number of buckets
	form    form
	hasZero bool // asTable: holds the hash 0, which otherwise marks a free slot
}

// New returns an empty sketch.
func New(c Config) (*Sketch, error) {
	p, err := c.precision()
	if err != nil {
		return nil, err
	}
	return &Sketch{hasher: value.NewHasher(c.Seed), seed: c.Seed, p: p}, nil
}

// Add counts one row. If that takes the total weight past 2^63 - 1, later calls
// that can fail return [sketchcore.ErrOverflow].
func (s *Sketch) Add(k value.Key) {
	s.rows++
	if s.queue != nil && s.queued < blockSize {
		s.queue[s.queued] = k
		s.queued++
		return
	}
	s.setUp()
	s.addShort([]value.Key{k})
}

const (
	fewKeys    = 8   // below this, a list takes them one by one
	shortBatch = 32  // below this, vector hashing doesn't repay its set-up
	blockSize  = 256 // keys hashed at a time
)

// AddBatch is Add for each key, but faster.
func (s *Sketch) AddBatch(keys []value.Key) {
	s.setUp()
	s.rows += uint64(len(keys))
	if s.form == asList && (s.rows > listRows || len(keys) > listLimit) {
		s.startTable(len(keys))
	}
	if len(keys) < shortBatch {
		s.addShort(keys)
		return
	}
	switch {
	case s.form != asMatrix && s.leap(keys):
		return
	case s.form == asMatrix && len(keys) <= 4*blockSize:
		s.warm()
	}
	s.addLong(keys)
}

// addShort queues keys for a matrix. Among many live sketches each batch finds
// its matrix out of cache; a whole block's misses overlap, but a few can't.
func (s *Sketch) addShort(keys []value.Key) {
	if s.form != asMatrix {
		s.addExact(keys)
		return
	}
	if s.queue == nil {
		s.queue = new([blockSize]value.Key)
	}
	n := copy(s.queue[s.queued:], keys)
	if s.queued += uint16(n); n < len(keys) {
		s.warm()
		s.addLong(s.queue[:])
		s.queued = uint16(copy(s.queue[:], keys[n:]))
	}
}

// addExact takes fewer keys than shortBatch.
func (s *Sketch) addExact(keys []value.Key) {
	if len(keys) == 1 {
		s.insert(s.hasher.Hash(keys[0]))
		return
	}
	if s.form == asList {
		s.reserveList(len(keys))
	}
	var block [shortBatch]uint64
	s.hasher.Batch(block[:], keys)
	s.insertAll(block[:len(keys)])
}

func (s *Sketch) queuedKeys() []value.Key {
	if s.queue == nil {
		return nil
	}
	return s.queue[:s.queued]
}

// settled returns the sketch with nothing queued, without changing s.
func (s *Sketch) settled() *Sketch {
	if s.queued == 0 {
		return s
	}
	return s.Clone()
}

func (s *Sketch) addLong(keys []value.Key) {
	var room [blockSize + cacheline.Spare]uint64
	block := cacheline.Align(room[:])
	for len(keys) > 0 {
		hashes := block[:min(len(keys), blockSize)]
		s.hasher.Batch(hashes, keys[:len(hashes)])
		keys = keys[len(hashes):]
		if s.form == asMatrix {
			if full := s.skipSolid(); full > 0 {
				hashes = hashes[:value.Below(hashes, hashes, math.MaxUint64>>full)]
			}
		} else if s.form == asTable && s.rows > 8*uint64(s.count)+uint64(len(keys))+blockSize {
			hashes = hashes[:dropKnown(s.words, hashes, s.scatter)]
		}
		s.insertAll(hashes)
	}
}

// AddWeighted counts k as w rows.
func (s *Sketch) AddWeighted(k value.Key, w int64) error {
	if w < 0 {
		return sketchcore.ErrNegativeWeight
	}
	if !s.hasRoom(uint64(w)) {
		return sketchcore.ErrOverflow
	}
	if w > 0 {
		s.Add(k)
		s.rows += uint64(w - 1)
	}
	return nil
}

// AddWeightedBatch calls AddWeighted for each key and its weight, up to the first error.
func (s *Sketch) AddWeightedBatch(keys []value.Key, weights []int64) error {
	if total, ok := tally.SumPositive(weights[:len(keys)]); ok && s.hasRoom(uint64(total)) {
		s.AddBatch(keys)
		s.rows += uint64(total) - uint64(len(keys))
		return nil
	}
	for i, k := range keys {
		if err := s.AddWeighted(k, weights[i]); err != nil {
			return err
		}
	}
	return nil
}

func (s *Sketch) hasRoom(rows uint64) bool {
	return s.rows <= math.MaxInt64 && rows <= math.MaxInt64-s.rows
}

func (s *Sketch) countRows(n uint64) error {
	if !s.hasRoom(n) {
		return sketchcore.ErrOverflow
	}
	s.rows += n
	return nil
}

func (s *Sketch) insert(h uint64) {
	switch s.form {
	case asList:
		s.insertList(h)
	case asTable:
		s.insertTable(h)
	default:
		s.insertMatrix(h)
	}
}

func (s *Sketch) insertAll(hashes []uint64) {
	for len(hashes) > 0 {
		switch {
		case s.form == asTable:
			hashes = hashes[s.insertTabled(hashes):]
		case s.form == asMatrix:
			hashes = hashes[markMany(s.words, hashes, s.p):]
		case len(hashes) >= fewKeys:
			hashes = hashes[s.insertListed(hashes):]
		}
		if len(hashes) > 0 {
			s.insert(hashes[0])
			hashes = hashes[1:]
		}
	}
}

// Merge adds the rows of o, which must have the same seed. The result is the
// very sketch that the coarser of the two settings makes of all the rows.
func (s *Sketch) Merge(o *Sketch) error {
	if o.isZero() {
		return nil
	}
	if s.isZero() {
		*s = *o.Clone()
		return nil
	}
	if s.seed != o.seed {
		return sketchcore.Mismatch("seed", s.seed, o.seed)
	}
	if err := s.countRows(o.rows); err != nil {
		return err
	}
	if s == o {
		return nil
	}
	if o.p < s.p {
		s.coarsen(o.p)
	}
	switch o.form {
	case asList, asTable:
		s.insertExact(*o)
	default:
		if s.form != asMatrix {
			s.toMatrix(s.exactCount())
		}
		s.overlay(o.words, o.p)
		s.addLong(o.queuedKeys())
	}
	return nil
}

func (s *Sketch) coarsen(p uint8) {
	words, from := s.words, s.p
	s.p = p
	if s.form == asMatrix {
		s.words, s.solid = nil, 0
		s.overlay(words, from)
	} else if s.exactCount() > exactLimit(p) {
		s.toMatrix(s.exactCount())
	}
}

// Clone returns an independent copy.
func (s *Sketch) Clone() *Sketch {
	c := *s
	c.words, c.queue, c.queued = slices.Clone(s.words), nil, 0
	if s.queued > 0 {
		c.addLong(s.queuedKeys())
	}
	return &c
}

// Reset empties the sketch. It keeps the settings, and an exact sketch's memory.
func (s *Sketch) Reset() {
	empty := Sketch{hasher: s.hasher, seed: s.seed, p: s.p}
	if s.form != asMatrix {
		empty.words = s.words[:0]
	}
	*s = empty
}

// Size returns the bytes of memory that the sketch holds.
func (s *Sketch) Size() int {
	size := int(unsafe.Sizeof(*s)) + 8*cap(s.words)
	if s.queue != nil {
		size += int(unsafe.Sizeof(*s.queue))
	}
	return size
}

// Rows returns the total weight.
func (s *Sketch) Rows() int64 { return int64(min(s.rows, math.MaxInt64)) }

// Exact reports whether the sketch still holds every distinct value.
func (s *Sketch) Exact() bool { return s.form != asMatrix }

// Params describes the sketch. Its eps is the error that it keeps to 95% of
// the time.
func (s *Sketch) Params() []sketchcore.Param {
	s = s.orDefault()
	return []sketchcore.Param{
		{Name: "eps", Value: nominalEps(s.p)},
		{Name: "buckets", Value: 1 << s.p},
		{Name: "seed", Value: s.seed},
	}
}

// Distinct returns the number of distinct values, with an interval that holds
// it with the given chance. All three are whole and at most the total weight.
func (s *Sketch) Distinct(confidence float64) (sketchcore.Bounds, error) {
	switch {
	case !(confidence > 0 && confidence < 1):
		return sketchcore.Bounds{}, fmt.Errorf("confidence must be between 0 and 1, got %v", confidence)
	case !s.hasRoom(0):
		return sketchcore.Bounds{}, sketchcore.ErrOverflow
	case s.Exact():
		return sketchcore.Exactly(float64(s.exactCount())), nil
	}
	return s.settled().census().bounds(confidence, s.rows), nil
}
