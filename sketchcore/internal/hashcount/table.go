// Package hashcount is a map from 64-bit hashes to non-zero counts.
package hashcount

import (
	"slices"
)

// Entry is a hash with its count.
type Entry struct {
	Hash  uint64
	Count int64
}

// Table is the map. The zero value is empty. The order of its slots is
// arbitrary, and differs from run to run.
type Table struct {
	slots []Entry
	n     int
	// scramble is 0 while slots is a plain list, and then a random odd number.
	// The hashes can be chosen, through the values or a stored sketch, and
	// must not be able to pile up in one run of slots.
	scramble  uint64
	front     *front // nil unless Expect was called; n and slots are then its overflow
	isOrdered bool   // slots is a plain list, in order of hash
	edits     uint8  // how often such a list has moved its entries for the sake of a few
	wasReset  bool
}

// FromList returns the table of entries, which it keeps. Their hashes must be
// distinct and their counts non-zero. The index is built once Add has been called often.
func FromList(entries []Entry) Table {
	isOrdered := true
	for i := 1; i < len(entries) && isOrdered; i++ {
		isOrdered = entries[i-1].Hash < entries[i].Hash
	}
	return Table{slots: entries, n: len(entries), isOrdered: isOrdered}
}

// FromOrderedList is FromList for entries that are known to be in order of hash.
func FromOrderedList(entries []Entry) Table {
	return Table{slots: entries, n: len(entries), isOrdered: true}
}

// Len returns the number of entries.
func (t *Table) Len() int {
	if t.front != nil {
		return t.n + t.front.n
	}
	return t.n
}

// Size returns the bytes that the table holds on the heap.
func (t *Table) Size() int {
	if t.front != nil {
		return cap(t.slots)*entryBytes + len(t.front.hashes)*bucketSlots*(8+4)
	}
	return cap(t.slots) * entryBytes
}

// Room returns how many more entries fit before the table grows.
func (t *Table) Room() int {
	if t.front != nil {
		return len(t.front.hashes)*bucketLoad - t.Len()
	}
	return t.room()
}

// All yields the entries some at a time, in slices that are for reading only and
// valid until the next.
func (t *Table) All(yield func([]Entry) bool) {
	var entries []Entry
	if t.scramble != 0 {
		entries = make([]Entry, stretch)
	}
	for slots := range slices.Chunk(t.slots, stretch) {
		if entries != nil {
			slots = compact(entries, slots)
		}
		if !yield(slots) {
			return
		}
	}
	if t.front != nil {
		t.front.all(yield)
	}
}

// Clone returns an independent copy.
func (t *Table) Clone() Table {
	var c Table
	if t.n > 0 {
		c = Table{slots: slices.Clone(t.slots), n: t.n, scramble: t.scramble, isOrdered: t.isOrdered}
	}
	if t.front != nil {
		c.front = t.front.clone()
	}
	return c
}

// Reset empties the table, and keeps the memory of its slots.
func (t *Table) Reset() { *t = Table{slots: t.slots[:0], wasReset: true} }

// WasReset reports whether the table has had an earlier use, so that its memory is
// likely in the cache already.
func (t *Table) WasReset() bool { return t.wasReset }

// Spare returns how many entries an empty table can be reserved for without allocating.
func (t *Table) Spare() int { return cap(t.slots) / 4 * 3 }

// Add adds w, which must not be 0, to a hash's count. A count that reaches 0
// removes the entry.
func (t *Table) Add(hash uint64, w int64) {
	if t.StaysInOrder() {
		t.addInOrder(hash, w)
		return
	}
	if t.front != nil && (hash > t.front.limit || !t.front.admit(w)) {
		t.dissolve()
	}
	if t.front == nil {
		t.addToSlots(hash, w)
	} else if out := t.front.add(hash, uint32(w)); out.Count != 0 {
		t.addToSlots(out.Hash, out.Count)
	}
}

// Count adds 1 for each of the hashes. No count in the table may be negative.
func (t *Table) Count(hashes []uint64) {
	if t.front != nil {
		if t.front.admit(int64(len(hashes))) {
			t.countInFront(hashes)
			return
		}
		t.dissolve()
	}
	if len(hashes) >= 2*maxListed {
		t.reserve(maxListed + 1) // scanning a list mispredicts on each of many rows, however short it is
	}
	for len(hashes) > 0 {
		t.startList(len(hashes))
		n := min(t.room(), len(hashes))
		if t.scramble == 0 || n <= 0 {
			n = 1
			t.addToSlots(hashes[0], 1)
		} else {
			t.countIndexed(hashes[:n])
		}
		hashes = hashes[n:]
	}
}

// Reserve makes room for n entries in all.
func (t *Table) Reserve(n int) {
	if t.front == nil {
		t.reserve(n)
	}
}

// Warm loads the places that adding some entries will need.
func (t *Table) Warm(entries []Entry) {
	if t.front == nil {
		t.touchSlots(entries)
		return
	}
	var room [frontBatch]uint64
	hashes := room[:0]
	for _, e := range entries {
		hashes = append(hashes, e.Hash)
	}
	t.front.touch(hashes)
}

// Evict removes the entries whose hash is above limit. It hands them to drop,
// unless that is nil, a few at a time in a slice that is valid during the call.
func (t *Table) Evict(limit uint64, drop func([]Entry)) {
	if t.front != nil {
		t.front.evict(limit, drop)
	}
	if drop == nil {
		drop = func([]Entry) {}
	}
	t.evictSlots(limit, drop)
}

func flag(b bool) int {
	if b {
		return 1
	}
	return 0
}
