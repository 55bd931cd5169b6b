package distinct

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/prefetch"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// The matrix has a bit for each level and bucket. A hash's bucket is its low p
// bits, and its level is the number of zeros that lead the other 64 - p.
//
// Levels are stored one after another, up to the deepest that was reached. Half
// of all rows then touch the first few hundred bytes, which keeps many live
// sketches in cache, and a level that is full can be filtered out in bulk.

// levelCount returns the number of levels that 2^p buckets can have.
func levelCount(p uint8) int { return 65 - int(p) }

// levelWords returns the length of one level.
func levelWords(p uint8) int { return 1 << (p - 6) }

func (s *Sketch) buckets() uint64 { return 1 << (s.p & 63) }

// cell returns the index of a hash's bit.
func cell(h, buckets uint64) uint64 {
	mask := buckets - 1
	return uint64(bits.LeadingZeros64(h|mask))*buckets | h&mask
}

// mark sets a hash's bit, unless its level is not allocated yet.
func mark(words []uint64, h, buckets uint64) bool {
	c := cell(h, buckets)
	if c/64 >= uint64(len(words)) {
		return false
	}
	words[c/64] |= 1 << (c % 64)
	return true
}

// markAll marks hashes until one fails, and returns how many it marked.
//
//go:noinline
func markAll(words, hashes []uint64, buckets uint64) int {
	for i, h := range hashes {
		if !mark(words, h, buckets) {
			return i
		}
	}
	return len(hashes)
}

func (s *Sketch) insertMatrix(h uint64) {
	c := cell(h, s.buckets())
	s.deepen(int(c>>s.p) + 1)
	s.words[c/64] |= 1 << (c % 64)
}

// deepen makes sure of the first n levels. Spare ones save most reallocations, and so
// do those that fit in what the allocator rounds the size up to.
func (s *Sketch) deepen(n int) {
	const spare = 2
	if width := levelWords(s.p); n*width > len(s.words) {
		words := slices.Grow([]uint64(nil), min(n+spare, levelCount(s.p))*width)
		words = words[:min(cap(words)/width, levelCount(s.p))*width]
		copy(words, s.words)
		s.words = words
	}
}

// toMatrix starts with the levels that n values need.
func (s *Sketch) toMatrix(n int) {
	old := *s
	s.form, s.words, s.count, s.hasZero = asMatrix, nil, 0, false
	s.deepen(bits.Len(uint(n)) + 1)
	s.insertExact(old)
}

// skipSolid returns the number of leading levels that are full.
func (s *Sketch) skipSolid() uint32 {
	for int(s.solid) < len(s.words) && s.words[s.solid] == math.MaxUint64 {
		s.solid++
	}
	return s.solid >> (s.p - 6)
}

// warm starts loading the levels that a few blocks of keys will mostly hit, if
// they are few cache lines.
func (s *Sketch) warm() {
	const lineWords, hotLevels = 8, 7
	if n := hotLevels * levelWords(s.p); n <= blockSize*lineWords {
		prefetch.Slice(s.words[s.solid:min(int(s.solid)+n, len(s.words))])
	}
}

// leap takes an exact sketch straight to its matrix, if the keys plainly take it
// there: a matrix has no more ones than values. That spares growing the table.
func (s *Sketch) leap(keys []value.Key) bool {
	n, limit := s.exactCount(), exactLimit(s.p)
	if len(keys) < n || n+len(keys) <= limit || 2*uint64(n) < s.rows-uint64(len(keys)) {
		return false // too few keys to pay for trying, or they have mostly been repeats
	}
	grown := *s
	grown.toMatrix(n + len(keys))
	grown.addLong(keys)
	if onesIn(grown.words) <= limit {
		return false
	}
	*s = grown
	return true
}

// usedLevels returns the number of levels up to the last that has a bit set.
func usedLevels(words []uint64, p uint8) int {
	n := len(words)
	for n > 0 && words[n-1] == 0 {
		n--
	}
	return (n + levelWords(p) - 1) / levelWords(p)
}

// overlay sets the bits that the hashes behind a matrix of 2^p buckets, at
// least as many as ours, would have set here.
func (s *Sketch) overlay(words []uint64, p uint8) {
	from, to := levelWords(p), levelWords(s.p)
	levels, last := usedLevels(words, p), levelCount(p)-1
	s.deepen(levels)
	for level := range min(levels, last) {
		dst := s.words[level*to:][:to]
		for src := words[level*from:][:from]; len(src) > 0; src = src[to:] {
			for i, w := range src[:len(dst)] {
				dst[i] |= w
			}
		}
	}
	if levels <= last {
		return
	}
	// In the last level a bucket's number is the whole hash, whose leading
	// zeros may run on into the bits that we no longer use for the bucket.
	for i, w := range words[last*from:] {
		for ; w != 0; w &= w - 1 {
			s.insertMatrix(uint64(64*i + bits.TrailingZeros64(w)))
		}
	}
}

func onesIn(words []uint64) int {
	n := 0
	for _, w := range words {
		n += bits.OnesCount64(w)
	}
	return n
}
