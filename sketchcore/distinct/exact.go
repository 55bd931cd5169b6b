package distinct

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/resident"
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

// insertListed inserts hashes while the list has room, and returns how many. A
// filter far larger than the list's own spares nearly every new one the scan.
func (s *Sketch) insertListed(hashes []uint64) int {
	var seen [64]uint64
	for _, h := range s.words {
		seen[h>>6%64] |= 1 << (h % 64)
	}
	hashes = hashes[:min(len(hashes), listLimit-len(s.words))]
	s.reserveList(len(hashes))
	words, filter := s.words, s.scatter
	for _, h := range hashes {
		bit := uint64(1) << (h % 64)
		if seen[h>>6%64]&bit == 0 || !slices.Contains(words, h) {
			seen[h>>6%64] |= bit
			words, filter = append(words, h), filter|bit
		}
	}
	s.words, s.scatter = words, filter
	return len(hashes)
}

// insertExact inserts the hashes of an exact sketch, which may be s as it was.
func (s *Sketch) insertExact(from Sketch) {
	if from.form == asList {
		s.insertAll(from.words)
		return
	}
	if from.hasZero {
		s.insert(0)
	}
	var block [blockSize]uint64
	for slots := range slices.Chunk(from.words, blockSize) {
		n := uint64(0)
		for _, h := range slots {
			block[n%blockSize] = h
			n += (h | -h) >> 63
		}
		s.insertAll(block[:n])
	}
}

// rebuildTable moves the hashes into a table of the given power of two. The
// hash function is public and invertible, so each table places by a random
// multiplier of its own: no input can be built to make probing quadratic.
func (s *Sketch) rebuildTable(slots int) {
	old := *s
	s.form, s.words, s.scatter = asTable, resident.Make[uint64](slots), rand.Uint64()|1
	s.count, s.hasZero = 0, false
	s.insertExact(old)
}

// startTable turns a list into a table, to which n keys are about to come. A sketch
// that was reset takes them in its old memory, without growing step by step.
func (s *Sketch) startTable(n int) {
	slots := min(max(1<<bits.Len(uint(4*n)), firstTable), 2*exactLimit(s.p), 1<<bits.Len(uint(cap(s.words)))/2)
	if len(s.words) > 0 || slots < firstTable {
		s.rebuildTable(firstTable)
		return
	}
	s.form, s.words, s.scatter = asTable, s.words[:slots], rand.Uint64()|1
	clear(s.words)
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

// insertTabled inserts hashes up to a 0, as many as surely fit, and returns how
// many. Whether a hash is new takes no branch.
func (s *Sketch) insertTabled(hashes []uint64) int {
	table, scatter, count := s.words, s.scatter, uint64(s.count)
	hashes = hashes[:min(len(hashes), len(table)/4*3-int(count))]
	for i, h := range hashes {
		if h == 0 {
			hashes = hashes[:i]
			break
		}
		slot := probe(table, scatter, h)
		count += 1 - (*slot|-*slot)>>63
		*slot = h
	}
	s.count = uint32(count)
	s.growTable()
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
	s.growTable()
}

// growTable keeps a table at most half full.
func (s *Sketch) growTable() {
	if n := int(s.count); n > exactLimit(s.p) {
		s.toMatrix(n)
	} else if 2*n > len(s.words) {
		s.rebuildTable(min(4*len(s.words), 2*exactLimit(s.p)))
	}
}
