package quantile

import (
	"math"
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
	// Most later rows are counted here. A bucket's weight is the sum of all its parts.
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

// add reports whether the bucket's weight still fits. To know that, it keeps the weight in
// one place: the window if it can, and otherwise the table.
func (b *buckets) add(to bucket, w amount) bool {
	var inWindow amount
	if counter := b.window.counter(to, b.scale); counter != nil {
		if w.fraction == 0 && w.whole > 0 && w.whole <= math.MaxInt64-*counter && b.counts.Find(value.Key(to)) < 0 {
			*counter += w.whole
			return true
		}
		inWindow.whole, *counter = *counter, 0
	}
	i, _ := b.counts.Add(value.Key(to))
	before, beforeFits := b.weightAt(i).plus(inWindow)
	sum, sumFits := before.plus(w)
	if b.counts.Entries[i].Count = sum.whole; w.fraction != 0 {
		j, _ := b.fractions.Add(value.Key(to))
		b.fractions.Entries[j].Count = int64(sum.fraction)
	}
	return beforeFits && sumFits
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
	add := func(at bucket, w amount) {
		if subtract {
			w = w.negated()
		}
		ok = b.add(coarsened(at, o.scale-b.scale), w) && ok
	}
	if subtract {
		o = o.withoutFresh()
	}
	b.addAll(o.fresh)
	for i, n := range o.window.counts {
		if n > 0 {
			add(o.window.first(o.scale)+bucket(i), amount{whole: n})
		}
	}
	for i, e := range o.counts.Entries {
		add(bucket(e.Key), o.weightAt(i))
	}
	return ok
}

// withoutFresh returns the same rows, for reading, with the fresh ones in the table.
func (b *buckets) withoutFresh() *buckets {
	if len(b.fresh) == 0 {
		return b
	}
	c := &buckets{b.scale, b.deletes, nil, b.window, b.counts.Clone(), b.fractions}
	c.countAll(b.fresh)
	return c
}

// inOrder yields the buckets whose weight isn't zero.
func (b *buckets) inOrder(yield func(bucket, amount) bool) {
	b = b.withoutFresh()
	// A key is a bucket above its position, which then sorts with it.
	const offset = 2 * infiniteBucket
	keys := make([]key, len(b.counts.Entries))
	for i, e := range b.counts.Entries {
		keys[i] = key(bucket(e.Key)+offset)<<32 | key(i)
	}
	sortKeys(keys)
	bucketIn := func(k key) bucket { return bucket(k>>32) - offset }
	// The table and the window are merged, and a bucket may be in both.
	counters, nextInWindow := b.window.counts, b.window.first(b.scale)
	for len(keys)+len(counters) > 0 {
		at, w := nextInWindow, amount{}
		if len(keys) > 0 && (len(counters) == 0 || bucketIn(keys[0]) <= nextInWindow) {
			at, w = bucketIn(keys[0]), b.weightAt(int(uint32(keys[0])))
			keys = keys[1:]
		}
		if len(counters) > 0 && at == nextInWindow {
			w.whole += counters[0]
			counters, nextInWindow = counters[1:], nextInWindow+1
		}
		if w != (amount{}) && !yield(at, w) {
			return
		}
	}
}

func (b *buckets) isEmpty() bool {
	for range b.inOrder {
		return false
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
