package hashcount

import (
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/resident"
)

const (
	bucketSlots = 8
	bucketLoad  = 5 // entries expected in a bucket; about one in thirty then overflows
	frontBatch  = 256
)

// front holds most of a large table whose limit only falls and whose counts only
// rise, in under half the memory of slots.
//
// Each bucket has the smallest hashes that ever came to it, in order, and larger
// ones overflow to the table's slots. So a hash above the limit is as good as an
// empty place, and lowering the limit moves nothing.
type front struct {
	hashes [][bucketSlots]uint64
	counts [][bucketSlots]uint32 // 0 where there has been no hash
	limit  uint64
	n      int   // of the hashes up to limit
	total  int64 // at least the sum of the counts, which therefore fit
}

// frontScramble is secret, as a table's is, but the same for all fronts, so that
// merging two walks through both in order.
var frontScramble = rand.Uint64() | 1

// Expect says that the table will have about n entries, that no weight will be
// negative, and that no hash will be above an earlier limit of Evict. Add still
// takes those, as it does counts past 32 bits, by going back to plain slots.
func (t *Table) Expect(n int) {
	if t.front != nil {
		return
	}
	buckets := n/bucketLoad + 1
	f := &front{
		hashes: make([][bucketSlots]uint64, buckets), counts: resident.Make[[bucketSlots]uint32](buckets),
		limit: math.MaxUint64,
	}
	for i := range f.hashes {
		for j := range bucketSlots {
			f.hashes[i][j] = math.MaxUint64
		}
	}
	old := *t
	*t = Table{front: f}
	for entries := range old.All {
		t.Warm(entries)
		for _, e := range entries {
			t.Add(e.Hash, e.Count)
		}
	}
}

// dissolve moves the front's entries to the slots.
func (t *Table) dissolve() {
	f := t.front
	t.front = nil
	t.Reserve(t.n + f.n)
	for entries := range f.all {
		for _, e := range entries {
			t.addToSlots(e.Hash, e.Count)
		}
	}
}

func (f *front) clone() *front {
	c := *f
	c.hashes, c.counts = slices.Clone(f.hashes), slices.Clone(f.counts)
	return &c
}

// admit books more weight, and reports whether the counts still surely fit.
func (f *front) admit(w int64) bool {
	if w < 0 || w > math.MaxUint32-f.total {
		return false
	}
	f.total += w
	return true
}

func (f *front) bucket(hash uint64) uint64 {
	i, _ := bits.Mul64(hash*frontScramble, uint64(len(f.hashes)))
	return i
}

// add returns the entry that overflows, whose count is 0 if none does.
func (f *front) add(hash uint64, w uint32) (out Entry) {
	b := f.bucket(hash)
	hashes, counts := &f.hashes[b], &f.counts[b]
	at := 0
	for _, h := range hashes {
		at += flag(h < hash)
	}
	switch {
	case at == bucketSlots || hash == math.MaxUint64:
		return Entry{hash, int64(w)}
	case hashes[at] == hash:
		counts[at] += w
		return Entry{}
	}
	const last = bucketSlots - 1
	if hashes[last] <= f.limit {
		out = Entry{hashes[last], int64(counts[last])}
	}
	for i := last; i > at; i-- {
		hashes[i], counts[i] = hashes[i-1], counts[i-1]
	}
	hashes[at], counts[at] = hash, w
	f.n += flag(out.Count == 0)
	return out
}

// countEach adds 1 for each hash, and returns the overflow in out's memory.
func (f *front) countEach(hashes []uint64, out *[frontBatch]Entry) []Entry {
	f.touch(hashes)
	n := 0
	for _, h := range hashes {
		out[n] = f.add(h, 1)
		n += flag(out[n].Count != 0)
	}
	return out[:n]
}

//go:noinline
func (f *front) touch(hashes []uint64) (sum uint64) {
	for _, h := range hashes {
		b := f.bucket(h)
		sum += f.hashes[b][0] + uint64(f.counts[b][0])
	}
	return sum
}

func (t *Table) countInFront(hashes []uint64) {
	var out [frontBatch]Entry
	for first := 0; first < len(hashes); first += frontBatch {
		overflow := t.front.count(hashes[first:min(first+frontBatch, len(hashes))], &out)
		t.touchSlots(overflow)
		for _, e := range overflow {
			t.addToSlots(e.Hash, e.Count)
		}
	}
}

func (f *front) countUpTo(limit uint64) int {
	if limit >= f.limit {
		return f.n
	}
	return countBuckets(f.hashes, limit)
}

// countEachBucket returns how many of the hashes are at most limit.
func countEachBucket(buckets [][bucketSlots]uint64, limit uint64) (n int) {
	for i := range buckets {
		b := &buckets[i]
		n += flag(b[0] <= limit) + flag(b[1] <= limit) + flag(b[2] <= limit) + flag(b[3] <= limit) +
			flag(b[4] <= limit) + flag(b[5] <= limit) + flag(b[6] <= limit) + flag(b[7] <= limit)
	}
	return n
}

func (f *front) all(yield func([]Entry) bool) { f.from(0, yield) }

// from yields the entries whose hash is at least low.
func (f *front) from(low uint64, yield func([]Entry) bool) {
	const buckets = 16
	var entries [buckets * bucketSlots]Entry
	span := f.limit - low
	for first := 0; first < len(f.hashes); first += buckets {
		n := uint(0)
		for b := first; b < min(first+buckets, len(f.hashes)); b++ {
			counts := &f.counts[b]
			for i, h := range &f.hashes[b] {
				entries[n%uint(len(entries))] = Entry{h, int64(counts[i])}
				n += uint(flag(h-low <= span) & flag(counts[i] != 0))
			}
		}
		if !yield(entries[:n]) {
			return
		}
	}
}

func (f *front) evict(limit uint64, drop func([]Entry)) {
	if limit >= f.limit {
		return
	}
	if drop != nil {
		f.from(limit+1, func(entries []Entry) bool { drop(entries); return true })
	}
	f.n, f.limit = f.countUpTo(limit), limit
}
