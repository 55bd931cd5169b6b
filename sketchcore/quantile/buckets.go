package quantile

import (
	"slices"
	"unsafe"

	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/value"
)

// buckets is the relative form: the weight in each bucket of a mapping.
type buckets struct {
	scale   int
	deletes bool
	// The first rows only wait, so that a small group is read by selecting one of them.
	fresh []float64
	// Most later rows of weight 1 are counted here.
	window window
	// These have the two halves of each bucket's amount. One with a fraction is in both.
	counts, fractions tally.Table
}

// freshBucketRows lets the fresh rows take about as much memory as the buckets of latencies do.
const freshBucketRows = 4096

// isRaw reports whether all the rows are fresh.
func (b *buckets) isRaw() bool { return len(b.counts.Entries)+len(b.window.counts) == 0 }

func (b *buckets) addAll(xs []float64) {
	m := mappingAt(b.scale)
	if b.window.counts == nil {
		n := min(len(xs), freshBucketRows-len(b.fresh))
		if b.fresh, xs = append(tally.Grow(b.fresh, n), xs[:n]...), xs[n:]; len(b.fresh) < freshBucketRows {
			return
		}
		first := b.fresh
		b.fresh, b.window = nil, windowAround(first, m)
		b.addAll(first)
	}
	var outside [windowRows]float64
	for xs := range slices.Chunk(xs, len(outside)) {
		if n := b.window.count(xs, m, &outside); n > 0 {
			b.countAll(outside[:n])
		}
	}
}

// gather moves the fresh rows and the window's into the table.
func (b *buckets) gather() {
	if len(b.fresh)+len(b.window.counts) == 0 {
		return
	}
	b.countAll(b.fresh)
	for at, n := range b.window.all(b.scale) {
		i, _ := b.counts.Add(value.Key(at))
		b.counts.Entries[i].Count += n
	}
	b.fresh, b.window = b.fresh[:0], window{}
}

// countAll doesn't check for overflow. Unless some bucket is below zero, the total would
// overflow first; and while one is, the sketch can't be read.
func (b *buckets) countAll(xs []float64) {
	m := mappingAt(b.scale)
	var room [256]value.Key
	for xs := range slices.Chunk(xs, len(room)) {
		found := room[:len(xs)]
		for i, x := range xs {
			found[i] = value.Key(m.bucketOf(x))
		}
		for len(found) > 0 {
			if found = found[tally.CountKnown(&b.counts, found):]; len(found) > 0 {
				b.counts.Append(found[0], 1)
				found = found[1:]
			}
		}
	}
}

// add reports whether the bucket's weight still fits.
func (b *buckets) add(to bucket, w amount) bool {
	b.gather()
	i, _ := b.counts.Add(value.Key(to))
	sum, ok := b.weightAt(i).plus(w)
	if b.counts.Entries[i].Count = sum.whole; w.fraction != 0 {
		j, _ := b.fractions.Add(value.Key(to))
		b.fractions.Entries[j].Count = int64(sum.fraction)
	}
	return ok
}

// weightAt returns the weight of the bucket at a position in counts.
func (b *buckets) weightAt(i int) amount {
	w := amount{whole: b.counts.Entries[i].Count}
	if j := b.fractions.Find(b.counts.Entries[i].Key); j >= 0 {
		w.fraction = uint64(b.fractions.Entries[j].Count)
	}
	return w
}

// combine adds or subtracts o, and reports whether each bucket's weight still fits.
func (b *buckets) combine(o *buckets, subtract bool) (ok bool) {
	ok, b.deletes = true, b.deletes || o.deletes
	if o.scale < b.scale {
		fine := *b
		*b = buckets{scale: o.scale, deletes: b.deletes}
		ok = b.combine(&fine, false)
	}
	if o.isRaw() && !subtract {
		b.addAll(o.fresh)
		return ok
	}
	o = o.gathered()
	for i, e := range o.counts.Entries {
		w := o.weightAt(i)
		if subtract {
			w = w.negated()
		}
		ok = b.add(coarsened(bucket(e.Key), o.scale-b.scale), w) && ok
	}
	return ok
}

// gathered returns the same rows all in the table, and leaves b as it is.
func (b *buckets) gathered() *buckets {
	if len(b.fresh)+len(b.window.counts) == 0 {
		return b
	}
	c := &buckets{b.scale, b.deletes, b.fresh, b.window, b.counts.Clone(), b.fractions}
	c.counts.Reserve(len(b.counts.Entries) + len(b.window.counts)/2)
	c.gather()
	return c
}

// inOrder yields the buckets whose weight isn't zero.
func (b *buckets) inOrder(yield func(bucket, amount) bool) {
	b = b.gathered()
	// A key is a bucket above its position, which then sorts with it.
	const offset = 2 * infiniteBucket
	keys := make([]key, len(b.counts.Entries))
	for i, e := range b.counts.Entries {
		keys[i] = key(bucket(e.Key)+offset)<<32 | key(i)
	}
	sortKeys(keys)
	for _, k := range keys {
		if w := b.weightAt(int(uint32(k))); w != (amount{}) && !yield(bucket(k>>32)-offset, w) {
			return
		}
	}
}

func (b *buckets) isEmpty() bool {
	b = b.gathered()
	for i := range b.counts.Entries {
		if b.weightAt(i) != (amount{}) {
			return false
		}
	}
	return true
}

// summary returns an item for each bucket, at its middle, in the memory of items.
func (b *buckets) summary(items []item) (m summary, hasNegative bool) {
	mapping := mappingAt(b.scale)
	m.items = items[:0]
	for at, w := range b.inOrder {
		m.items = append(m.items, item{value: keyOf(mapping.middle(at)), weight: w.float()})
		m.fractional, hasNegative = m.fractional || w.fraction != 0, hasNegative || w.whole < 0
	}
	return m, hasNegative
}

func (b *buckets) clone() *buckets {
	window := window{b.window.firstExponent, slices.Clone(b.window.counts)}
	return &buckets{b.scale, b.deletes, slices.Clone(b.fresh), window, b.counts.Clone(), b.fractions.Clone()}
}

func (b *buckets) reset() {
	b.fresh, b.window = b.fresh[:0], window{}
	b.counts.Reset()
	b.fractions.Reset()
}

func (b *buckets) size() int {
	return int(unsafe.Sizeof(*b)) + 8*(cap(b.fresh)+cap(b.window.counts)) + b.counts.Size() + b.fractions.Size()
}
