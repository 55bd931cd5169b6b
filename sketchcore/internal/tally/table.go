// Package tally has the parts that the heavy, count and sample sketches share:
// a table of exact counts, a store for the values behind its keys, and selection.
package tally

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/sqlsketch/sqlsketch/sketchcore/internal/cacheline"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/resident"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Entry is a key and its count.
type Entry struct {
	Key   value.Key
	Count int64
}

// Table holds entries in the order in which they came, and finds them by key.
// The zero value is empty.
type Table struct {
	// Entries may be changed in place. Call Reindex after moving or dropping any.
	Entries []Entry
	index   []uint32 // positions plus one, by linear probing; may be nil for a few entries
}

const (
	scanLimit = 8 // up to here a scan beats an index
	// At a quarter full nearly every probe is decided by its first slot, which
	// keeps the branch predictable.
	slotsPerEntry = 4
	firstCapacity = 4

	// A long batch means that there are few groups, so memory is better spent on
	// an index with hardly any collisions.
	longBatch           = 512
	sparseSlotsPerEntry = 32
	maxSparseSlots      = 1 << 14
)

// The index's hash differs in each process, so that no input or blob can make
// its probes long. Nothing that a caller sees depends on it.
var salt, multiplier = rand.Uint64(), rand.Uint64() | 1

func home(k value.Key) uint64 {
	hi, lo := bits.Mul64(uint64(k)^salt, multiplier)
	return (hi ^ lo) * 0x9e3779b97f4a7c15 >> 32
}

// Find returns the position of a key, or -1.
func (t *Table) Find(k value.Key) int {
	if t.index == nil {
		for i := range t.Entries {
			if t.Entries[i].Key == k {
				return i
			}
		}
		return -1
	}
	mask := uint64(len(t.index) - 1)
	for h := home(k); ; h++ {
		i := int(t.index[h&mask]) - 1
		if i < 0 || t.Entries[i].Key == k {
			return i
		}
	}
}

// PrefetchSlot starts loading a key's place in the index.
func (t *Table) PrefetchSlot(k value.Key) {
	if t.index != nil {
		cacheline.Prefetch(t.index[home(k)&uint64(len(t.index)-1):][:1])
	}
}

// PrefetchEntry starts loading the entry that a key's place leads to.
func (t *Table) PrefetchEntry(k value.Key) {
	if t.index != nil {
		cacheline.Prefetch(t.Entries[max(t.index[home(k)&uint64(len(t.index)-1)], 1)-1:][:1])
	}
}

// CountKnown adds one for each key up to the first that the table lacks, and
// returns how many it counted.
func (t *Table) CountKnown(keys []value.Key) int {
	if want := min(sparseSlotsPerEntry*len(t.Entries), maxSparseSlots); len(keys) >= longBatch && len(t.index) < want {
		t.build(want)
	}
	entries, index := t.Entries, t.index
	if len(index) == 0 {
		for n, k := range keys {
			i := t.Find(k)
			if i < 0 {
				return n
			}
			entries[i].Count++
		}
		return len(keys)
	}
	mask := uint64(len(index) - 1)
	for n, k := range keys {
		for h := home(k); ; h++ {
			i := index[h&mask]
			if i == 0 {
				return n
			}
			if e := &entries[i-1]; e.Key == k {
				e.Count++
				break
			}
		}
	}
	return len(keys)
}

// Bit returns 1 for true and 0 for false. It compiles to no branch.
func Bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

// Append adds a key that the table lacks.
func (t *Table) Append(k value.Key, count int64) {
	t.Entries = append(Grow(t.Entries, 1), Entry{k, count})
	if n := len(t.Entries); n*slotsPerEntry <= len(t.index) {
		t.link(n - 1)
	} else if n > scanLimit {
		t.Reindex()
	}
}

// Reindex makes the index match Entries, whose keys must all differ.
func (t *Table) Reindex() {
	switch need := len(t.Entries) * slotsPerEntry; {
	case len(t.Entries) <= scanLimit:
		t.index = nil
	case need <= len(t.index) && len(t.index) <= 8*need:
		t.build(len(t.index))
	default:
		t.build(need)
	}
}

func (t *Table) build(slots int) {
	if slots == len(t.index) {
		clear(t.index)
	} else {
		t.index = resident.Make[uint32](1 << bits.Len(uint(slots-1)))
	}
	for i := range t.Entries {
		t.link(i)
	}
}

// Grow returns xs with room for n more. It doubles, where append would grow a
// long slice by quarters and copy it four times as much.
func Grow[T any](xs []T, n int) []T {
	if len(xs)+n <= cap(xs) {
		return xs
	}
	return append(make([]T, 0, max(len(xs)+n, 2*len(xs), firstCapacity)), xs...)
}

func (t *Table) link(i int) {
	mask := uint64(len(t.index) - 1)
	h := home(t.Entries[i].Key)
	for t.index[h&mask] != 0 {
		h++
	}
	t.index[h&mask] = uint32(i + 1)
}

// Clone returns a table that shares no memory with t.
func (t *Table) Clone() Table { return Table{slices.Clone(t.Entries), slices.Clone(t.index)} }

// Size returns the bytes that the table has allocated.
func (t *Table) Size() int { return 16*cap(t.Entries) + 4*cap(t.index) }
