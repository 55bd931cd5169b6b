// Package hashcount is a map from 64-bit hashes to non-zero counts.
package hashcount

import (
	"math/bits"
	"math/rand/v2"
	"slices"
)

// Entry is a hash with its count.
type Entry struct {
	Hash  uint64
	Count int64
}

const (
	entryBytes = 16
	maxListed  = 16  // up to here a scan beats an index
	keptSlots  = 256 // clearing and reading more would cost more than allocating
	// A table that outgrows the first-level cache is worth loading ahead.
	prefetchSlots = 1 << 12
)

// Table is the map. The zero value is empty. The order of its slots is
// arbitrary, and differs from run to run.
type Table struct {
	slots []Entry
	n     int
	// scramble is 0 while slots is a plain list, and then a random odd number.
	// The hashes can be chosen, through the values or a stored sketch, and
	// must not be able to pile up in one run of slots.
	scramble uint64
}

// FromList returns the table of entries, which it keeps. Their hashes must be
// distinct and their counts non-zero. The index is built on the first Add.
func FromList(entries []Entry) Table { return Table{slots: entries, n: len(entries)} }

// Len returns the number of entries.
func (t *Table) Len() int { return t.n }

// Size returns the bytes that the table holds on the heap.
func (t *Table) Size() int { return cap(t.slots) * entryBytes }

// Room returns how many more entries fit before the table grows.
func (t *Table) Room() int { return len(t.slots)/4*3 - t.n }

// Slots returns the entries, mixed with empty slots whose Count is 0.
func (t *Table) Slots() []Entry { return t.slots }

// Clone returns an independent copy.
func (t *Table) Clone() Table {
	if t.n == 0 {
		return Table{}
	}
	return Table{slices.Clone(t.slots), t.n, t.scramble}
}

// Reset empties the table. It keeps the memory of a small one.
func (t *Table) Reset() {
	switch {
	case cap(t.slots) > keptSlots:
		*t = Table{}
	case t.scramble == 0:
		t.slots, t.n = t.slots[:0], 0
	default:
		clear(t.slots)
		t.n = 0
	}
}

func (t *Table) home(hash uint64) int {
	i, _ := bits.Mul64(hash*t.scramble, uint64(len(t.slots)))
	return int(i)
}

// find returns the slot that holds hash, or the empty one where it belongs.
func (t *Table) find(hash uint64) int {
	slots := t.slots
	i := t.home(hash)
	for slots[i].Hash != hash && slots[i].Count != 0 {
		i = (i + 1) & (len(slots) - 1)
	}
	return i
}

// Add adds w, which must not be 0, to a hash's count. A count that reaches 0
// removes the entry.
func (t *Table) Add(hash uint64, w int64) {
	if t.scramble == 0 && t.addListed(hash, w) {
		return
	}
	i := t.find(hash)
	switch e := &t.slots[i]; e.Count {
	case 0:
		*e = Entry{hash, w}
		if t.n++; t.Room() < 0 {
			t.Reserve(t.n)
		}
	case -w:
		t.remove(i)
	default:
		e.Count += w
	}
}

// addListed adds to a short list, or else builds the index and returns false.
func (t *Table) addListed(hash uint64, w int64) bool {
	if t.n <= maxListed {
		for i := range t.slots {
			if e := &t.slots[i]; e.Hash == hash {
				if e.Count += w; e.Count == 0 {
					t.n--
					*e = t.slots[t.n]
					t.slots = t.slots[:t.n]
				}
				return true
			}
		}
	}
	if t.n >= maxListed {
		t.Reserve(t.n + 1)
		return false
	}
	t.startList(1)
	t.slots = append(t.slots, Entry{hash, w})
	t.n++
	return true
}

// startList gives an empty table a list for about n entries.
func (t *Table) startList(n int) {
	if t.slots == nil {
		t.slots = make([]Entry, 0, min(1<<bits.Len(uint(n-1)|3), maxListed))
	}
}

// Count adds 1 for each of the hashes. No count in the table may be negative.
func (t *Table) Count(hashes []uint64) {
	for len(hashes) > 0 {
		t.startList(len(hashes))
		n := min(t.Room(), len(hashes))
		if t.scramble == 0 || n <= 0 {
			n = 1
			t.Add(hashes[0], 1)
		} else {
			t.countIndexed(hashes[:n])
		}
		hashes = hashes[n:]
	}
}

// countEach is Count for an indexed table with room for all the hashes.
func (t *Table) countEach(hashes []uint64) {
	if len(t.slots) > prefetchSlots {
		t.touch(hashes)
	}
	for _, h := range hashes {
		e := &t.slots[t.find(h)]
		t.n += flag(e.Count == 0)
		*e = Entry{h, e.Count + 1}
	}
}

// touch loads the hashes' slots in a loop without branches, so that the cache
// misses overlap. Go has no prefetch, and drops loads whose result is unused.
//
//go:noinline
func (t *Table) touch(hashes []uint64) (sum int64) {
	for _, h := range hashes {
		sum += t.slots[t.home(h)].Count
	}
	return sum
}

// remove empties slot i and closes the gap in its run (Knuth's Algorithm R).
func (t *Table) remove(i int) {
	mask := len(t.slots) - 1
	for j := (i + 1) & mask; t.slots[j].Count != 0; j = (j + 1) & mask {
		if (j-t.home(t.slots[j].Hash))&mask >= (j-i)&mask {
			t.slots[i], i = t.slots[j], j
		}
	}
	t.slots[i] = Entry{}
	t.n--
}

// Reserve makes room for n entries in all.
func (t *Table) Reserve(n int) {
	if n <= maxListed || t.scramble != 0 && t.Room() >= n-t.n {
		return
	}
	if t.scramble == 0 {
		t.scramble = rand.Uint64() | 1 //nolint:gosec // no secret depends on it
	}
	size := 64
	for size/4*3 < max(n, t.n) {
		size *= 2
	}
	if size == 128 {
		size = 256 // among many small groups, allocating is the main cost
	}
	old := t.slots
	t.slots = make([]Entry, size)
	for _, e := range old {
		if e.Count != 0 {
			t.slots[t.find(e.Hash)] = e
		}
	}
}

// Evict removes the entries whose hash is above limit. It hands them to drop,
// a few at a time, in a slice that is valid during the call.
func (t *Table) Evict(limit uint64, drop func([]Entry)) {
	if t.n == 0 {
		return
	}
	if t.scramble == 0 {
		kept := 0
		for i, e := range t.slots {
			if e.Hash <= limit {
				t.slots[i], t.slots[kept] = t.slots[kept], e
				kept++
			}
		}
		drop(t.slots[kept:])
		t.slots, t.n = t.slots[:kept], kept
		return
	}
	// Going round from an empty slot, each entry can only move back, into
	// slots that are done. Entries are lifted out a stretch at a time so that
	// the test against limit needs no branch.
	const stretch = 32
	var stay, leave [stretch + 1]Entry
	mask := len(t.slots) - 1
	start := slices.IndexFunc(t.slots, func(e Entry) bool { return e.Count == 0 })
	for done := 0; done < len(t.slots); done += stretch {
		staying, leaving := 0, 0
		for i := range stretch {
			slot := &t.slots[(start+done+i)&mask]
			e := *slot
			*slot = Entry{}
			stay[staying], leave[leaving] = e, e
			used, above := flag(e.Count != 0), flag(e.Hash > limit)
			staying += used &^ above
			leaving += used & above
		}
		for _, e := range stay[:staying] {
			t.slots[t.find(e.Hash)] = e
		}
		t.n -= leaving
		drop(leave[:leaving])
	}
}

func flag(b bool) int {
	if b {
		return 1
	}
	return 0
}
