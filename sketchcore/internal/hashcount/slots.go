package hashcount

import (
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/resident"
)

// A table's slots are a plain list at first, and then probed linearly.
const (
	entryBytes = 16
	stretch    = 64 // slots handled at a time
	lineSlots  = 4
	maxListed  = 16 // up to here a scan beats an index
	// A table that outgrows the first-level cache is worth loading ahead.
	prefetchSlots = 1 << 12
)

func (t *Table) room() int { return len(t.slots)/4*3 - t.n }

// home returns where the search for a hash starts: at the start of a cache line,
// so that it mostly needs no other. The slots of a line fill from the front.
func (t *Table) home(hash uint64) int {
	i, _ := bits.Mul64(hash*t.scramble, uint64(len(t.slots)))
	return int(i) &^ (lineSlots - 1)
}

// find returns the slot that holds hash, or the empty one where it belongs.
func (t *Table) find(hash uint64) int {
	for i := t.home(hash); ; i = (i + lineSlots) & (len(t.slots) - 1) {
		line := (*[lineSlots]Entry)(t.slots[i:])
		stop := func(j int) int { return (flag(line[j].Hash == hash) | flag(line[j].Count == 0)) << j }
		if stops := stop(0) | stop(1) | stop(2) | stop(3); stops != 0 {
			return i + bits.TrailingZeros(uint(stops))
		}
	}
}

// place stores entries that the table doesn't have, without counting them.
func (t *Table) place(entries []Entry) {
	for _, e := range entries {
		i := t.home(e.Hash)
		for t.slots[i+lineSlots-1].Count != 0 {
			i = (i + lineSlots) & (len(t.slots) - 1)
		}
		line := (*[lineSlots]Entry)(t.slots[i:])
		line[(flag(line[0].Count != 0)+flag(line[1].Count != 0)+flag(line[2].Count != 0))%lineSlots] = e
	}
}

func (t *Table) addToSlots(hash uint64, w int64) {
	if t.scramble == 0 && t.addListed(hash, w) {
		return
	}
	i := t.find(hash)
	switch e := &t.slots[i]; e.Count {
	case 0:
		*e = Entry{hash, w}
		if t.n++; t.room() < 0 {
			t.reserve(t.n)
		}
	case -w:
		t.remove(i)
	default:
		e.Count += w
	}
}

// addListed adds to a short list, or else builds the index and returns false.
func (t *Table) addListed(hash uint64, w int64) bool {
	t.isOrdered = false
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
		t.reserve(t.n + 1)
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

// touchSlots is touch for entries, where the table is large enough to need it.
//
//go:noinline
func (t *Table) touchSlots(entries []Entry) (sum int64) {
	for i := 0; i < len(entries) && t.scramble != 0 && len(t.slots) > prefetchSlots; i++ {
		sum += t.slots[t.home(entries[i].Hash)].Count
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

func (t *Table) reserve(n int) {
	if n <= maxListed || t.scramble != 0 && t.room() >= n-t.n {
		return
	}
	if t.scramble == 0 {
		t.isOrdered = false
		t.scramble = rand.Uint64() | 1 //nolint:gosec // no secret depends on it
	}
	size := 64
	for size/4*3 < max(n, t.n) {
		size *= 2
	}
	old := t.slots
	switch {
	case size > cap(old):
		t.slots = resident.Make[Entry](size)
	case t.n == 0:
		t.slots, old = old[:size], nil
		clear(t.slots)
	default: // the table was reset, and grows within its memory
		t.slots, old = old[:size], slices.Clone(old)
		clear(t.slots)
	}
	var entries [stretch]Entry
	for slots := range slices.Chunk(old, stretch) {
		t.place(compact(entries[:], slots))
	}
}

func (t *Table) evictSlots(limit uint64, drop func([]Entry)) {
	if t.n == 0 {
		return
	}
	if t.isOrdered {
		kept, above := t.split(limit)
		drop(above)
		t.slots, t.n = kept, len(kept)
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
	// Going round from a line with room, each entry can only move back, into
	// slots that are done. Entries are lifted out a stretch at a time so that
	// the test against limit needs no branch.
	var stay, leave [stretch + 1]Entry
	mask := len(t.slots) - 1
	start := slices.IndexFunc(t.slots, func(e Entry) bool { return e.Count == 0 })&^(lineSlots-1) + lineSlots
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
		t.place(stay[:staying])
		t.n -= leaving
		drop(leave[:leaving])
	}
}

// compact copies the entries among some slots, without a branch.
func compact(entries, slots []Entry) []Entry {
	n := 0
	for _, e := range slots {
		entries[n] = e
		n += flag(e.Count != 0)
	}
	return entries[:n]
}
