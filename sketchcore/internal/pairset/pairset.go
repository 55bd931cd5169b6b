// Package pairset is a hash set of pairs of words, for edges and grid cells.
// Members have dense positions that depend only on the order of the calls.
package pairset

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/sqlsketch/sqlsketch/sketchcore/internal/resident"
)

// Pair is a member of a Set.
type Pair struct{ A, B uint64 }

// salt differs in each process, so that no input can be prepared to collide.
// It decides only where a member is indexed, never a result.
var salt = [2]uint64{rand.Uint64(), rand.Uint64()}

// Scatter returns a word whose high bits are a good table position for x.
// It differs from one process to the next.
func Scatter(x uint64) uint64 {
	hi, lo := bits.Mul64(x^salt[0], 0x9e3779b97f4a7c15)
	return (hi ^ lo) * (salt[1] | 1)
}

// scanLimit is the size up to which a scan beats building an index.
const scanLimit = 8

// Set is a set of fewer than 2^31 pairs. The zero value is empty.
type Set struct {
	pairs []Pair
	slots []uint32 // position + 1, by linear probing; nil while small or unchanged
}

// Of returns the set that takes over pairs, which must be distinct. It is
// indexed only when it first changes, as most decoded sets never do.
func Of(pairs []Pair) Set { return Set{pairs: pairs} }

// Pairs returns the members by position. The caller must not change them.
func (s *Set) Pairs() []Pair { return s.pairs }

// Len returns the number of members.
func (s *Set) Len() int { return len(s.pairs) }

// Size returns the bytes that the set holds on the heap.
func (s *Set) Size() int { return 16*cap(s.pairs) + 4*cap(s.slots) }

// Clone returns an independent copy.
func (s *Set) Clone() Set { return Set{slices.Clone(s.pairs), slices.Clone(s.slots)} }

// Reserve makes room for n members in all.
func (s *Set) Reserve(n int) {
	s.pairs = slices.Grow(s.pairs, max(0, n-len(s.pairs)))
	if n > scanLimit && 2*n > len(s.slots) {
		s.reindex(n)
	}
}

// Clear empties the set and keeps its memory.
func (s *Set) Clear() {
	s.pairs = s.pairs[:0]
	clear(s.slots)
}

// Has reports whether p is a member.
func (s *Set) Has(p Pair) bool {
	if s.slots == nil {
		return slices.Contains(s.pairs, p)
	}
	return s.slots[s.probe(p)] != 0
}

// Add returns the position of p, and whether it is new. A new member takes the
// last position.
func (s *Set) Add(p Pair) (position int, added bool) {
	n := len(s.pairs)
	if s.slots == nil {
		if i := slices.Index(s.pairs, p); i >= 0 {
			return i, false
		}
	} else {
		i := s.probe(p)
		if s.slots[i] != 0 {
			return int(s.slots[i] - 1), false
		}
		s.slots[i] = uint32(n + 1)
	}
	s.pairs = append(s.pairs, p)
	if (n >= scanLimit || s.slots != nil) && 2*(n+1) > len(s.slots) {
		s.reindex(n + 1)
	}
	return n, true
}

// Remove deletes the member p. The last member takes its position.
func (s *Set) Remove(p Pair) {
	last := len(s.pairs) - 1
	if s.slots == nil {
		s.reindex(len(s.pairs))
	}
	hole := s.probe(p)
	entry := s.slots[hole]
	s.slots[s.probe(s.pairs[last])] = entry
	s.pairs[entry-1] = s.pairs[last]
	s.pairs = s.pairs[:last]

	// Close the gap, so that no tombstones build up (Knuth's Algorithm 6.4R).
	mask := len(s.slots) - 1
	for i := (hole + 1) & mask; s.slots[i] != 0; i = (i + 1) & mask {
		if (i-s.home(s.pairs[s.slots[i]-1]))&mask >= (i-hole)&mask {
			s.slots[hole] = s.slots[i]
			hole = i
		}
	}
	s.slots[hole] = 0
}

func (s *Set) home(p Pair) int {
	i, _ := bits.Mul64(Scatter(Scatter(p.A)^p.B), uint64(len(s.slots)))
	return int(i)
}

// probe returns the slot that indexes p, or the free one that would.
func (s *Set) probe(p Pair) int {
	i := s.home(p)
	for s.slots[i] != 0 && s.pairs[s.slots[i]-1] != p {
		i = (i + 1) & (len(s.slots) - 1)
	}
	return i
}

func (s *Set) reindex(n int) {
	s.slots = resident.Make[uint32](1 << bits.Len(uint(2*n-1)))
	for position, p := range s.pairs {
		i := s.home(p)
		for s.slots[i] != 0 {
			i = (i + 1) & (len(s.slots) - 1)
		}
		s.slots[i] = uint32(position + 1)
	}
}
