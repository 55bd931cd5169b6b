package quantile

import (
	"math"
	"math/bits"
	"slices"
)

// A level holds items of one weight: 2^h for level h.
type level struct {
	items    []key
	sorted   int // the length of the prefix that is in order
	capacity int // the length at which it is compacted
}

// A ladder is the KLL sketch. Levels below floor would hold too few items to be
// worth sorting, so a sampler stands in for them: it passes on one row, picked
// at random, from each block of 2^floor.
type ladder struct {
	levels   []level
	min, max key
	noise

	k, top, floor int // top is the highest level that can fill
	reserved      int // the sum of the levels' allocations

	sample       key    // a random row of the unfinished block
	sampleWeight uint64 // the rows in that block

	// Compactions of a level come in pairs with opposite coins, whose errors
	// cancel or stand alone, but never add. Bit h of owed says that level h is
	// halfway through a pair, and bit h of coins is then its next coin.
	owed, coins uint64
}

func newLadder(seed uint64) *ladder {
	return &ladder{min: nanKey, max: lowestKey, noise: noise{state: seed}}
}

func (l *ladder) clone() *ladder {
	c := *l
	c.levels, c.reserved = slices.Clone(l.levels), 0
	for h := range c.levels {
		c.levels[h].items = slices.Clone(c.levels[h].items)
		c.reserved += cap(c.levels[h].items)
	}
	return &c
}

// shape returns the top and the floor for a total weight of n. They keep
// 2^top <= n/k and 2^floor <= 4n/k², as varianceConstant assumes.
func shape(k int, n uint64) (top, floor int) {
	top = max(bits.Len64(n/uint64(k))-1, 0)
	return top, max(top-bits.Len(uint(k-1)/4), 0)
}

// fit adapts the ladder to a size of k and a total weight of n.
func (l *ladder) fit(k int, n uint64) {
	if k != l.k || n>>(l.top+1) >= uint64(k) {
		l.reshape(k, n)
	}
}

func (l *ladder) reshape(k int, n uint64) {
	l.k = k
	l.top, l.floor = shape(k, n)
	for h := range l.levels {
		l.levels[h].capacity = capacityAt(k, l.top-h)
	}
	for h := range min(l.floor, len(l.levels)) {
		for _, x := range l.levels[h].items {
			l.offer(x, 1<<h)
		}
		l.levels[h].items, l.levels[h].sorted = l.levels[h].items[:0], 0
		l.resize(&l.levels[h], 0)
	}
	for h := l.floor; h < len(l.levels); h++ {
		l.settle(h)
		if v := &l.levels[h]; cap(v.items) > 2*v.capacity+chunkRows {
			l.resize(v, v.capacity)
		}
	}
}

func (l *ladder) resize(v *level, size int) {
	l.reserved += size - cap(v.items)
	v.items = append(make([]key, 0, size), v.items...)
}

// reserve returns level h with room for n more items.
func (l *ladder) reserve(h, n int) *level {
	for len(l.levels) <= h {
		l.levels = append(l.levels, level{capacity: capacityAt(l.k, l.top-len(l.levels))})
	}
	v := &l.levels[h]
	if need := len(v.items) + n; need > cap(v.items) {
		l.resize(v, max(need+need/8, min(2*need, v.capacity)))
	}
	return v
}

func (l *ladder) push(h int, x key) {
	v := l.reserve(h, 1)
	if v.items = append(v.items, x); len(v.items) >= v.capacity {
		l.settle(h)
	}
}

// settle compacts level h if it is full, and then those that this fills.
func (l *ladder) settle(h int) {
	for ; h < len(l.levels) && len(l.levels[h].items) >= l.levels[h].capacity; h++ {
		l.compact(h)
	}
}

// compact splits a level into pairs of neighbours, and moves one of each to the
// next. That is an error only for a rank that falls inside a pair. The pairs
// start at random on the first item or the second, which makes the chance of
// that a half on any input, and so lets the intervals count on it.
func (l *ladder) compact(h int) {
	start := int(l.draw() >> 63)
	half := (len(l.levels[h].items) - start) / 2
	up := l.reserve(h+1, half)
	v := &l.levels[h]
	sortTail(v.items, v.sorted)

	items := v.items[start:]
	for i, from := 0, l.toss(h); i < half; i++ {
		items[i] = items[2*i+from]
	}
	if up.sorted == len(up.items) {
		up.items = mergeInto(up.items, items[:half])
		up.sorted = len(up.items)
	} else {
		up.items = append(up.items, items[:half]...)
	}
	v.items = append(v.items[:start], items[2*half:]...)
	v.sorted = len(v.items)
}

func (l *ladder) toss(h int) int {
	bit := uint64(1) << h
	if l.owed ^= bit; l.owed&bit == 0 {
		coin := l.coins >> h & 1
		l.coins &^= bit
		return int(coin)
	}
	choice := l.draw()
	l.record(&l.compacted, square(bit)/2, choice)
	l.coins |= ^choice >> 63 << h
	return int(choice >> 63)
}

func square(w uint64) float64 { return float64(w) * float64(w) }

// add counts x as w rows: an item for each set bit, without error, but for the
// bits below the floor.
func (l *ladder) add(x key, w uint64) {
	l.min, l.max = min(l.min, x), max(l.max, x)
	l.stir(x)
	if low := w & (1<<l.floor - 1); low > 0 {
		l.offer(x, low)
		w -= low
	}
	for ; w != 0; w &= w - 1 {
		l.push(bits.TrailingZeros64(w), x)
	}
}

// offer gives the sampler w rows of x, at most a block.
func (l *ladder) offer(x key, w uint64) {
	for w > 0 {
		n := min(w, 1<<l.floor-l.sampleWeight)
		if l.pick(n) < n {
			l.sample = x
		}
		l.finishBlock()
		w -= n
	}
}

// pick adds n rows to the block. It returns which of them becomes the sample,
// or at least n if the sample stays.
func (l *ladder) pick(n uint64) uint64 {
	l.sampleWeight += n
	i, _ := bits.Mul64(l.draw(), l.sampleWeight)
	return i
}

func (l *ladder) finishBlock() {
	if l.sampleWeight == 1<<l.floor {
		l.record(&l.sampled, square(l.sampleWeight)/4, l.draw())
		l.sampleWeight = 0
		l.push(l.floor, l.sample)
	}
}

// addAll counts a chunk of rows, which must not be empty.
func (l *ladder) addAll(xs []float64) {
	l.widen(xs)
	l.stir(keyOf(xs[0]) + 3*keyOf(xs[len(xs)/2]) + 5*keyOf(xs[len(xs)-1]))
	block := uint64(1) << l.floor
	for len(xs) > 0 {
		if l.sampleWeight == 0 && uint64(len(xs)) >= block {
			xs = xs[l.addBlocks(xs):]
			continue
		}
		n := min(uint64(len(xs)), block-l.sampleWeight)
		if i := l.pick(n); i < n {
			l.sample = keyOf(xs[i])
		}
		l.finishBlock()
		xs = xs[n:]
	}
}

// addBlocks samples the whole blocks at the front of xs, and returns their rows.
func (l *ladder) addBlocks(xs []float64) int {
	floor := l.floor & 63
	n := len(xs) >> floor
	v := l.reserve(floor, n)
	v.items = v.items[:len(v.items)+n]
	picked := v.items[len(v.items)-n:]
	if floor == 0 {
		for i, x := range xs {
			picked[i] = keyOf(x)
		}
	} else {
		for i := range picked {
			picked[i] = keyOf(xs[i<<floor+int(l.draw()>>(64-floor))])
		}
		l.record(&l.sampled, float64(n<<(2*floor-2)), l.draw())
	}
	l.settle(floor)
	return n << floor
}

// widen extends min and max over xs. It is all that most rows of a long stream
// cost, so it compares floats, and leaves NaN to the rare branch.
func (l *ladder) widen(xs []float64) {
	lo, hi := numberOf(l.min), numberOf(min(l.max, zeroKey+infinity))
	for i, x := range xs {
		if !(x >= lo && x <= hi) {
			least, most := l.min, l.max
			for _, x := range xs[i:] {
				k := keyOf(x)
				least, most = min(least, k), max(most, k)
			}
			l.min, l.max = least, most
			return
		}
	}
}

// merge takes in o. The ladder must already fit the sum of their weights.
func (l *ladder) merge(o *ladder) {
	l.min, l.max = min(l.min, o.min), max(l.max, o.max)
	l.noise.merge(&o.noise)
	l.coins |= o.coins &^ l.owed
	l.owed |= o.owed
	if o.sampleWeight > 0 {
		l.record(&l.sampled, square(o.sampleWeight)/4, l.draw())
		l.offer(o.sample, o.sampleWeight)
	}
	for h, from := range o.levels {
		if h < l.floor {
			for _, x := range from.items {
				l.offer(x, 1<<h)
			}
			continue
		}
		v, rest := l.reserve(h, len(from.items)), from.items
		if v.sorted == len(v.items) {
			v.items, rest = mergeInto(v.items, rest[:from.sorted]), rest[from.sorted:]
			v.sorted = len(v.items)
		}
		v.items = append(v.items, rest...)
		l.settle(h)
	}
}

// exact reports whether no random choice has been made yet.
func (l *ladder) exact() bool { return l.compacted+l.sampled == 0 && l.sampleWeight < 2 }

// deviation bounds the standard deviation of a rank that has at most tail rows
// on its shorter side. The sampler can't misjudge a few rows by much: a block
// of w rows, t of them in the tail, adds a variance of t·(w - t).
func (l *ladder) deviation(tail float64) float64 {
	sampled := l.sampled + float64(square(l.sampleWeight)/4)
	sampled = min(sampled, float64(tail*float64(uint64(1)<<l.floor)))
	return math.Sqrt(l.repetition() * (l.compacted + sampled))
}
