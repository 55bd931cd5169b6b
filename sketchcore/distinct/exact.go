package distinct

import (
	"math/bits"
	"math/rand/v2"
	"slices"
)

const (
	listLimit  = 64  // up to here a scan costs less than a table's allocations
	listRows   = 256 // past here the scan's mispredicted ends cost more, however short the list
	firstTable = 4 * listLimit
)

// exactLimit returns the most distinct values that 2^p buckets count exactly.
// Their table is then about as large as the matrix that replaces it. The floor
// keeps the first estimates out of the range where one collision is a large
// relative error.
func exactLimit(p uint8) int { return max(128, 1<<p/8) }

func (s *Sketch) exactCount() int {
	if s.form == asList {
		return len(s.words)
	}
	return int(s.count)
}

// hashes yields the hashes of an exact sketch, in an order that must not
// affect any result.
func (s *Sketch) hashes(yield func(uint64) bool) {
	if s.hasZero && !yield(0) {
		return
	}
	for _, h := range s.words {
		if (h != 0 || s.form == asList) && !yield(h) {
			return
		}
	}
}

// reserveList makes room for n more hashes, as far as a list goes. It grows in
// few steps, since allocation is most of what a small group costs.
func (s *Sketch) reserveList(n int) {
	need := min(len(s.words)+n, listLimit)
	if need <= cap(s.words) {
		return
	}
	for _, size := range [...]int{4, 12, 32, listLimit} {
		if need <= size {
			s.words = append(make([]uint64, 0, size), s.words...)
			return
		}
	}
}

func (s *Sketch) insertList(h uint64) {
	// A bit for each value of a hash's low six bits spares most new ones the scan.
	if bit := uint64(1) << (h % 64); s.scatter&bit == 0 {
		s.scatter |= bit
	} else if slices.Contains(s.words, h) {
		return
	}
	if len(s.words) == listLimit {
		s.rebuildTable(firstTable)
		s.insertTable(h)
		return
	}
	if len(s.words) == cap(s.words) {
		s.reserveList(1)
	}
	s.words = append(s.words, h)
}

// rebuildTable moves the hashes into a table of the given power of two. The
// hash function is public and invertible, so each table places by a random
// multiplier of its own: no input can be built to make probing quadratic.
func (s *Sketch) rebuildTable(slots int) {
	old := *s
	s.form, s.words, s.scatter = asTable, make([]uint64, slots), rand.Uint64()|1
	s.count, s.hasZero = 0, false
	for h := range old.hashes {
		s.insertTable(h)
	}
}

// probe returns the slot that holds h, or else the free one where it belongs.
func probe(table []uint64, scatter, h uint64) *uint64 {
	hi, lo := bits.Mul64(h, scatter)
	for i := hi ^ lo; ; i++ {
		if slot := &table[i&uint64(len(table)-1)]; *slot == h || *slot == 0 {
			return slot
		}
	}
}

// leadingKnown returns how many hashes at the front are already in the table.
// It is the whole cost of a column with few distinct values.
func (s *Sketch) leadingKnown(hashes []uint64) int {
	table, scatter := s.words, s.scatter
	for i, h := range hashes {
		if *probe(table, scatter, h) == 0 {
			return i
		}
	}
	return len(hashes)
}

func (s *Sketch) insertTable(h uint64) {
	slot := probe(s.words, s.scatter, h)
	if *slot != 0 || h == 0 && s.hasZero {
		return
	}
	*slot = h
	s.hasZero = s.hasZero || h == 0
	s.count++
	if n := int(s.count); n > exactLimit(s.p) {
		s.toMatrix()
	} else if 2*n > len(s.words) {
		s.rebuildTable(min(4*len(s.words), 2*exactLimit(s.p)))
	}
}
