package peel

import (
	"math/bits"
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// block is how many hashes are mixed at a time.
const block = 256

// mixed has, for a block of hashes, the hashes of those that check a cell and pick places.
type mixed struct{ checks, firsts, seconds [block]uint64 }

var ones = slices.Repeat([]int64{1}, block)

// AddToLevels adds each hash that is above limit, with its weight, to the table that its
// leading zeros pick. The tables have one size. If weights is nil, each is 1.
func AddToLevels(levels []Table, limit uint64, hashes []uint64, weights []int64) {
	_ = levels[bits.LeadingZeros64(limit+1)] // the assembly checks no bounds
	var m mixed
	for done := 0; done < len(hashes); done += block {
		some := hashes[done:min(done+block, len(hashes))]
		keys := unsafe.Slice((*value.Key)(&some[0]), len(some))
		checker.Batch(m.checks[:], keys)
		firstPair.Batch(m.firsts[:], keys)
		secondPair.Batch(m.seconds[:], keys)
		theirs := ones
		if weights != nil {
			theirs = weights[done:][:len(some)]
		}
		add(levels, limit, some, theirs, &m)
	}
}

func addEach(levels []Table, limit uint64, hashes []uint64, weights []int64, m *mixed) {
	size := uint64(len(levels[0]) / Parts)
	mask := size - 1
	for i, hash := range hashes {
		if hash > limit {
			t, c := levels[bits.LeadingZeros64(hash)], weighted(hash, m.checks[i], weights[i])
			a, b := m.firsts[i], m.seconds[i]
			t[a&mask].add(c)
			t[size+a>>32&mask].add(c)
			t[2*size+b&mask].add(c)
			t[3*size+b>>32&mask].add(c)
		}
	}
}
