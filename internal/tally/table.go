// Package tally has the parts that sketches share for keeping some values exactly:
// a hash table, a store for the values behind its keys, and selection.
package tally

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/resident"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// Pair is a key of two words, such as an edge or a cell of a grid.
type Pair struct{ A, B uint64 }

type key interface{ ~uint64 | Pair }

// EntryOf is a key and its count. The count is first, so that an empty one takes no room.
type EntryOf[K key, C any] struct {
	Count C
	Key   K
}

// TableOf holds fewer than 2^31 entries in the order in which they came, and finds
// them by key. The zero value is empty.
type TableOf[K key, C any] struct {
	// Entries may be changed in place. Call Reindex after moving or dropping any.
	Entries []EntryOf[K, C]
	index   []uint32 // positions plus one, by linear probing; empty for a few entries
}

// Table is a table of exact counts, and Entry is one of them.
type (
	Table = TableOf[value.Key, int64]
	Entry = EntryOf[value.Key, int64]
)

const (
	scanLimit     = 8 // up to here a scan beats an index
	firstCapacity = 4

	// A long batch means that there are few groups, so memory is better spent on
	// an index with hardly any collisions.
	longBatch           = 512
	sparseSlotsPerEntry = 32
	maxSparseSlots      = 1 << 14
)

// slotsFor returns the least size of an index. At a quarter full nearly every probe
// is decided by its first slot, which keeps the branch predictable. In a large
// table the cache matters more.
func slotsFor(entries int) int { return 2*entries + 2*min(entries, 1<<13) }

// The index's hash differs in each process, so that no input or blob can make
// its probes long. Nothing that a caller sees depends on it.
var salt, multiplier = rand.Uint64(), rand.Uint64() | 1

// Scatter returns a word whose high bits are a good position in a table. It differs
// from one process to the next.
func Scatter(word uint64) uint64 {
	hi, lo := bits.Mul64(word^salt, multiplier)
	return (hi ^ lo) * 0x9e3779b97f4a7c15
}

func home[K key](k K) uint64 {
	word := *(*uint64)(unsafe.Pointer(&k))
	if unsafe.Sizeof(k) > 8 { // known when compiled
		word = Scatter(word) ^ *(*uint64)(unsafe.Add(unsafe.Pointer(&k), unsafe.Sizeof(k)-8))
	}
	return Scatter(word) >> 32
}

// Find returns the position of a key, or -1.
func (t *TableOf[K, C]) Find(k K) int {
	if len(t.index) == 0 {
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

// Add returns the position of a key, and whether it is new. A new key takes the last
// position, with a count of zero.
func (t *TableOf[K, C]) Add(k K) (position int, added bool) {
	n := len(t.Entries)
	if slotsFor(n+1) > len(t.index) {
		if n < scanLimit && len(t.index) == 0 {
			if position = t.Find(k); position >= 0 {
				return position, false
			}
			t.Entries = append(Grow(t.Entries, 1), EntryOf[K, C]{Key: k})
			return n, true
		}
		t.build(slotsFor(n + 1))
	}
	for h, mask := home(k), uint64(len(t.index)-1); ; h++ {
		slot := &t.index[h&mask]
		if *slot == 0 {
			*slot, t.Entries = uint32(n+1), append(Grow(t.Entries, 1), EntryOf[K, C]{Key: k})
			return n, true
		}
		if t.Entries[*slot-1].Key == k {
			return int(*slot - 1), false
		}
	}
}

// Append adds a key that the table lacks.
func (t *TableOf[K, C]) Append(k K, count C) {
	t.Entries = append(Grow(t.Entries, 1), EntryOf[K, C]{count, k})
	if n := len(t.Entries); slotsFor(n) <= len(t.index) {
		t.link(n - 1)
	} else if n > scanLimit {
		t.Reindex()
	}
}

// Remove deletes a key that the table has. The last entry takes its position.
func (t *TableOf[K, C]) Remove(k K) {
	last := len(t.Entries) - 1
	if len(t.index) == 0 {
		t.build(slotsFor(len(t.Entries)))
	}
	mask := uint64(len(t.index) - 1)
	slotOf := func(k K) uint64 {
		h := home(k)
		for t.Entries[t.index[h&mask]-1].Key != k {
			h++
		}
		return h & mask
	}
	hole := slotOf(k)
	entry := t.index[hole]
	t.index[slotOf(t.Entries[last].Key)] = entry
	t.Entries[entry-1] = t.Entries[last]
	t.Entries = t.Entries[:last]

	// Close the gap, so that no tombstones build up (Knuth's Algorithm 6.4R).
	for i := (hole + 1) & mask; t.index[i] != 0; i = (i + 1) & mask {
		if (i-home(t.Entries[t.index[i]-1].Key))&mask >= (i-hole)&mask {
			t.index[hole], hole = t.index[i], i
		}
	}
	t.index[hole] = 0
}

// Reset empties the table, and keeps its memory.
func (t *TableOf[K, C]) Reset() { t.Entries, t.index = t.Entries[:0], t.index[:0] }

// Reserve makes room for n entries in all.
func (t *TableOf[K, C]) Reserve(n int) {
	t.Entries = slices.Grow(t.Entries, max(n-len(t.Entries), 0))
	if n > scanLimit && slotsFor(n) > len(t.index) {
		t.build(slotsFor(n))
	}
}

// Expect says that up to n entries are about to come. A table that was reset then
// takes up its old index at once, and doesn't grow into it.
func (t *TableOf[K, C]) Expect(n int) {
	if slots := min(slotsFor(n), cap(t.index)); len(t.Entries) == 0 && n > scanLimit && slots > len(t.index) {
		t.build(slots)
	}
}

// Reindex makes the index match Entries, whose keys must all differ.
func (t *TableOf[K, C]) Reindex() {
	switch need := slotsFor(len(t.Entries)); {
	case len(t.Entries) <= scanLimit:
		t.index = t.index[:0]
	case need <= len(t.index) && len(t.index) <= 8*need:
		t.build(len(t.index))
	default:
		t.build(need)
	}
}

func (t *TableOf[K, C]) build(slots int) {
	if slots = 1 << bits.Len(uint(slots-1)); slots <= cap(t.index) {
		t.index = t.index[:slots]
		clear(t.index)
	} else {
		t.index = resident.Make[uint32](slots)
	}
	for i := range t.Entries {
		t.link(i)
	}
}

func (t *TableOf[K, C]) link(i int) {
	mask := uint64(len(t.index) - 1)
	h := home(t.Entries[i].Key)
	for t.index[h&mask] != 0 {
		h++
	}
	t.index[h&mask] = uint32(i + 1)
}

// Clone returns a table that shares no memory with t.
func (t *TableOf[K, C]) Clone() TableOf[K, C] {
	return TableOf[K, C]{slices.Clone(t.Entries), slices.Clip(slices.Clone(t.index))}
}

// Size returns the bytes that the table has allocated.
func (t *TableOf[K, C]) Size() int {
	return int(unsafe.Sizeof(t.Entries[0]))*cap(t.Entries) + 4*cap(t.index)
}

// CountKnown adds one for each key up to the first that the table lacks, and
// returns how many it counted.
func CountKnown(t *Table, keys []value.Key) int {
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
		for h := Scatter(uint64(k)) >> 32; ; h++ {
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

// Grow returns xs with room for n more. It doubles, where append would grow a
// long slice by quarters and copy it four times as much.
func Grow[T any](xs []T, n int) []T {
	if len(xs)+n <= cap(xs) {
		return xs
	}
	return append(make([]T, 0, max(len(xs)+n, 2*len(xs), firstCapacity)), xs...)
}
