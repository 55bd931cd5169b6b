package hashcount

import (
	"cmp"
	"math/bits"
	"slices"
	"sort"
)

// shiftFor returns the shift that spreads hashes up to limit over at most
// 2^width bins.
func shiftFor(limit uint64, width int) uint { return uint(max(bits.Len64(limit)-width, 0)) }

// CountUpTo returns the number of entries whose hash is at most limit.
func (t *Table) CountUpTo(limit uint64) (n int) {
	for _, e := range t.slots {
		n += flag(e.Hash <= limit)
	}
	if t.front != nil {
		n += t.front.countUpTo(limit)
	}
	return n - (len(t.slots) - t.n) // an empty slot's hash is 0
}

// Select returns the hash that has rank smaller ones in the table. No hash may
// be above limit, and rank must be below Len.
func (t *Table) Select(rank int, limit uint64) uint64 {
	if t.isOrdered {
		return t.slots[rank].Hash
	}
	const width = 10
	var bins [1 << width]int
	shift := shiftFor(limit, width)
	for entries := range t.All {
		for _, e := range entries {
			bins[e.Hash>>shift%(1<<width)]++
		}
	}
	bin := 0
	for ; rank >= bins[bin]; bin++ {
		rank -= bins[bin]
	}
	near := make([]uint64, 0, bins[bin])
	for entries := range t.All {
		for _, e := range entries {
			if e.Hash>>shift == uint64(bin) {
				near = append(near, e.Hash)
			}
		}
	}
	slices.Sort(near)
	return near[rank]
}

func byHash(a, b Entry) int { return cmp.Compare(a.Hash, b.Hash) }

// Sorted returns the entries in order of hash, for reading only. No hash may be
// above limit.
func (t *Table) Sorted(limit uint64) []Entry {
	if t.isOrdered || t.scramble == 0 && t.front == nil && slices.IsSortedFunc(t.slots, byHash) {
		return t.slots
	}
	width := max(bits.Len(uint(t.Len()))-1, 1)
	shift := shiftFor(limit, width)
	next := make([]int32, 1<<width+1)
	for entries := range t.All {
		for _, e := range entries {
			next[e.Hash>>shift+1]++
		}
	}
	for i := 1; i < len(next); i++ {
		next[i] += next[i-1]
	}
	sorted := make([]Entry, t.Len())
	for entries := range t.All {
		for _, e := range entries {
			sorted[next[e.Hash>>shift]] = e
			next[e.Hash>>shift]++
		}
	}
	// A bin has an entry or two, unless the hashes were chosen to crowd it.
	const crowded = 16
	from := int32(0)
	for _, to := range next {
		if to-from > crowded {
			slices.SortFunc(sorted[from:to], byHash)
		}
		from = to
	}
	sortNearlySorted(sorted)
	return sorted
}

// sortNearlySorted is an insertion sort.
func sortNearlySorted(entries []Entry) {
	for i := 1; i < len(entries); i++ {
		for j := i; j > 0 && entries[j].Hash < entries[j-1].Hash; j-- {
			entries[j], entries[j-1] = entries[j-1], entries[j]
		}
	}
}

// split returns the entries of an ordered table that are at most limit, and the others.
func (t *Table) split(limit uint64) (kept, above []Entry) {
	n := sort.Search(len(t.slots), func(i int) bool { return t.slots[i].Hash > limit })
	return t.slots[:n], t.slots[n:]
}

// maxEdits is how many moves of half a list cost about as much as building its index and
// sorting it again.
const maxEdits = 64

// StaysInOrder reports whether the table is a long ordered list that Add will keep so. That
// suits a stored sketch which is decoded, given a few rows and encoded again.
func (t *Table) StaysInOrder() bool { return t.isOrdered && t.n > maxListed && t.edits < maxEdits }

func (t *Table) addInOrder(hash uint64, w int64) {
	switch i, found := slices.BinarySearchFunc(t.slots, Entry{Hash: hash}, byHash); {
	case !found:
		t.slots = slices.Insert(t.slots, i, Entry{hash, w})
	case t.slots[i].Count == -w:
		t.slots = slices.Delete(t.slots, i, i+1)
	default:
		t.slots[i].Count += w
	}
	t.n = len(t.slots)
	t.edits++
}

// MergeInOrder adds o's entries up to limit and gives the others to drop, if both tables
// are still the ordered lists that were decoded and a pass over both is worth it. It
// reports whether it did. No count may be negative.
func (t *Table) MergeInOrder(o *Table, limit uint64, drop func([]Entry)) bool {
	const editsInAPass = 16
	if !t.isOrdered || !o.isOrdered {
		return false
	}
	a := t.slots
	b, above := o.split(limit)
	if 16*o.n < t.n {
		if len(b) < editsInAPass || !t.StaysInOrder() {
			return false
		}
		t.edits += editsInAPass
	}
	drop(above)
	// From the back, so that the result can take a's place. Which side comes next is a
	// coin toss, so it takes no branch.
	merged := slices.Grow(a, len(b))[:len(a)+len(b)]
	i, j, next := len(a)-1, len(b)-1, len(merged)
	for i >= 0 && j >= 0 {
		x, y := merged[i], b[j]
		takeX, takeY := flag(x.Hash >= y.Hash), flag(y.Hash >= x.Hash)
		next--
		merged[next] = Entry{max(x.Hash, y.Hash), x.Count&-int64(takeX) + y.Count&-int64(takeY)}
		i, j = i-takeX, j-takeY
	}
	front := i + 1 + copy(merged, b[:j+1])
	t.slots = merged[:front+copy(merged[front:], merged[next:])]
	t.n = len(t.slots)
	return true
}

// Histogram calls visit for each absolute count among the hashes up to limit,
// in rising order, with the number of entries that have it. It reports whether
// any is negative.
func (t *Table) Histogram(limit uint64, visit func(count int64, entries int)) (negative bool) {
	var (
		small [32]int32
		room  [32]int64
		large = room[:0]
	)
	count := func(entries []Entry) bool {
		for _, e := range entries {
			if e.Count &= -int64(flag(e.Hash <= limit)); uint64(e.Count) < uint64(len(small)) {
				small[e.Count]++
				continue
			}
			negative = negative || e.Count < 0
			if c := max(e.Count, -e.Count); c < int64(len(small)) {
				small[c]++
			} else {
				large = append(large, c)
			}
		}
		return true
	}
	if count(t.slots); t.front != nil {
		t.front.all(count)
	}
	for c := 1; c < len(small); c++ {
		if small[c] > 0 {
			visit(int64(c), int(small[c]))
		}
	}
	slices.Sort(large)
	from := 0
	for i, c := range large {
		if i+1 == len(large) || large[i+1] != c {
			visit(c, i+1-from)
			from = i + 1
		}
	}
	return negative
}
