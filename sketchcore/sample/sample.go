// Package sample picks some of a stream's distinct values at random, and counts
// their rows exactly. A rare value is as likely to be picked as a common one, so the
// sample shows what a typical visitor does, where a sample of rows would mostly
// show the busiest. In SQL this is distinct_sample.
//
// # Method
//
// It keeps the values with the n smallest hashes, as in Gibbons's "Distinct
// sampling for highly-accurate answers to distinct values queries". A value that
// is among them at the end has been since its first row, so its count is
// exact, and the sample is the same for any order of rows and merges.
package sample

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

const (
	defaultItems = 100
	// bytesPerItem covers two entries with short values, and their index.
	bytesPerItem = 192

	// MaxItems is the largest sample.
	MaxItems = sketchcore.MaxStateBytes / bytesPerItem

	hashBlock  = 256
	shortBatch = 16 // below this, clearing a block of hashes costs more than it saves
)

// Config sizes a sample. The zero value holds 100 values.
type Config struct {
	// Items is the number of distinct values to pick.
	Items int
	// Seed picks the hash function, and with it the values.
	Seed uint64
}

// Item is a value and its number of rows.
type Item struct {
	Value value.Value
	Count int64
}

// Sketch is a uniform sample of a stream's distinct values. It has no stored form.
// The zero value is an empty sample of the default size.
type Sketch struct {
	size   int
	seed   uint64
	hasher value.Hasher
	rows   int64
	// The table has every value whose hash is at most limit. It grows to twice
	// the size before the limit drops, which makes that O(1) a value.
	limit uint64
	table tally.Table
	items tally.Items
}

// New returns an empty sample.
func New(c Config) (*Sketch, error) {
	if c.Items < 0 || c.Items > MaxItems {
		return nil, fmt.Errorf("n must be from 1 to %d, got %d", MaxItems, c.Items)
	}
	s := empty(cmp.Or(c.Items, defaultItems), c.Seed)
	return &s, nil
}

func empty(size int, seed uint64) Sketch {
	return Sketch{size: size, seed: seed, hasher: value.NewHasher(seed), limit: math.MaxUint64}
}

// Add counts one row of a value, which must not be NULL. Its bytes are copied
// if they are kept.
func (s *Sketch) Add(v value.Value) error { return s.AddWeighted(v, 1) }

// AddWeighted counts w rows of one value.
func (s *Sketch) AddWeighted(v value.Value, w int64) error {
	if err := s.addRows(w); err != nil {
		return err
	}
	if w > 0 && s.count(v.Key, w) {
		s.admit(v.Key, v, w)
	}
	return nil
}

// AddBatch counts one row for each key, and asks src only for the values that
// enter the sample.
func (s *Sketch) AddBatch(keys []value.Key, src value.Source) error {
	if err := s.addRows(int64(len(keys))); err != nil {
		return err
	}
	if len(keys) >= shortBatch {
		s.addBlocks(keys, src)
		return nil
	}
	for i, k := range keys {
		if s.count(k, 1) {
			s.admit(k, src.Value(i), 1)
		}
	}
	return nil
}

func (s *Sketch) addBlocks(keys []value.Key, src value.Source) {
	var hashes [hashBlock]uint64
	for start := 0; start < len(keys); start += hashBlock {
		block := keys[start:min(start+hashBlock, len(keys))]
		s.hasher.Batch(hashes[:], block)
		for i, hash := range hashes[:len(block)] {
			if hash <= s.limit && !s.countKnown(block[i], 1) {
				s.admit(block[i], src.Value(start+i), 1)
			}
		}
	}
}

// AddWeightedBatch is AddBatch with a weight for each key. It stops at the
// first weight that is an error.
func (s *Sketch) AddWeightedBatch(keys []value.Key, weights []int64, src value.Source) error {
	for i, w := range weights[:len(keys)] {
		if err := s.addRows(w); err != nil {
			return err
		}
		if w > 0 && s.count(keys[i], w) {
			s.admit(keys[i], src.Value(i), w)
		}
	}
	return nil
}

func (s *Sketch) addRows(w int64) (err error) {
	s.setUp()
	if w < 0 {
		return sketchcore.ErrNegativeWeight
	}
	s.rows, err = sketchcore.AddRows(s.rows, w)
	return err
}

// count adds w to a key's count, and reports whether the key must be admitted instead.
func (s *Sketch) count(k value.Key, w int64) (isNew bool) {
	return s.hasher.Hash(k) <= s.limit && !s.countKnown(k, w)
}

func (s *Sketch) countKnown(k value.Key, w int64) bool {
	i := s.table.Find(k)
	if i >= 0 {
		s.table.Entries[i].Count += w
	}
	return i >= 0
}

func (s *Sketch) admit(k value.Key, v value.Value, w int64) {
	s.table.Append(k, w)
	s.items.Append(v)
	if len(s.table.Entries) > 2*s.size {
		s.shrink()
	}
}

// cutoff returns the largest hash in the sample.
func (s *Sketch) cutoff() uint64 {
	if len(s.table.Entries) <= s.size {
		return s.limit
	}
	hashes := make([]uint64, len(s.table.Entries))
	for i, e := range s.table.Entries {
		hashes[i] = s.hasher.Hash(e.Key)
	}
	return min(tally.Select(hashes, s.size-1), s.limit)
}

// members returns the positions of the values in the sample.
func (s *Sketch) members(cutoff uint64) []int32 {
	positions := make([]int32, 0, min(s.size, len(s.table.Entries)))
	for i, e := range s.table.Entries {
		if s.hasher.Hash(e.Key) <= cutoff {
			positions = append(positions, int32(i))
		}
	}
	return positions
}

func (s *Sketch) shrink() {
	s.limit = s.cutoff()
	kept := s.members(s.limit)
	s.table.Entries = tally.Gather(s.table.Entries, kept)
	s.table.Reindex()
	s.items.Keep(kept)
}

// Merge adds o's rows to s, which takes the smaller of the two sizes.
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
	if err := s.addRows(o.rows); err != nil {
		return err
	}
	// Entries of s above the new limit may now be short of rows. They stay until
	// the next shrink, and o has enough below the limit to keep them unlisted.
	s.size, s.limit = min(s.size, o.size), min(s.limit, o.limit)
	for i, e := range o.table.Entries {
		if s.count(e.Key, e.Count) {
			s.admit(e.Key, o.items.At(i, e.Key), e.Count)
		}
	}
	return nil
}

// Items returns the sample, or all values if there are too few. The order is
// that of their hashes, so any prefix is a uniform sample too.
func (s *Sketch) Items() []Item {
	positions := s.members(s.cutoff())
	entries := s.table.Entries
	slices.SortFunc(positions, func(a, b int32) int {
		return cmp.Compare(s.hasher.Hash(entries[a].Key), s.hasher.Hash(entries[b].Key))
	})
	list := make([]Item, len(positions))
	for n, i := range positions {
		list[n] = Item{s.items.At(int(i), entries[i].Key).Clone(), entries[i].Count}
	}
	return list
}

// Rows returns the total weight added.
func (s *Sketch) Rows() int64 { return s.rows }

// Exact reports whether the sample holds every value.
func (s *Sketch) Exact() bool {
	return s.isZero() || s.limit == math.MaxUint64 && len(s.table.Entries) <= s.size
}

// Clone returns an independent copy.
func (s *Sketch) Clone() *Sketch {
	c := *s
	c.table, c.items = s.table.Clone(), s.items.Clone()
	return &c
}

// Size returns the bytes of memory that the sample holds.
func (s *Sketch) Size() int { return int(unsafe.Sizeof(*s)) + s.table.Size() + s.items.Size() }
