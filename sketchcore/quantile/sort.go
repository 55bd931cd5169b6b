package quantile

import (
	"slices"
	"sync"

	"github.com/sqlsketch/sqlsketch/internal/tally"
)

// On random data a comparison sort spends its time on mispredicted branches. This is a
// merge sort whose comparisons all compile to conditional moves, for the CPUs and the
// sizes that sortVector leaves to it.

var scratchPool = sync.Pool{New: func() any { return new([]key) }}

// takeScratch returns n keys of any value, to be put back in the pool.
func takeScratch(n int) *[]key {
	scratch := scratchPool.Get().(*[]key)
	*scratch = slices.Grow((*scratch)[:0], n)[:n]
	return scratch
}

func sortKeys(keys []key) {
	switch {
	case len(keys) <= networkSize:
		sortFew(keys, keys)
	case slices.IsSorted(keys):
	case slices.IsSortedFunc(keys, func(a, b key) int { return -tally.Bit(a > b) }):
		slices.Reverse(keys)
	case !sortVector(keys):
		scratch := takeScratch(len(keys))
		defer scratchPool.Put(scratch)
		copy(*scratch, keys)
		sortInto(keys, *scratch)
	}
}

// sortInto sorts dst, given a copy of it in src, which it overwrites.
func sortInto(dst, src []key) {
	if len(dst) <= networkSize {
		sortFew(dst, src)
		return
	}
	half := len(dst) / 2
	sortInto(src[:half], dst[:half])
	sortInto(src[half:], dst[half:])
	mergeHalves(dst, src)
}

// mergeHalves merges the sorted halves of src from both ends at once, as in Igor
// van den Hoven's parity merge. The two chains of loads overlap, and neither can
// run out of its half before they meet.
func mergeHalves(dst, src []key) {
	dst = dst[:len(src)]
	half := len(src) / 2
	i, j := 0, half
	p, q := half-1, len(src)-1
	for front, back := 0, q; front < back; front, back = front+1, back-1 {
		a, b := src[i], src[j]
		step := tally.Bit(b < a)
		i, j = i+(step^1), j+step
		dst[front] = min(a, b)

		a, b = src[p], src[q]
		step = tally.Bit(b < a)
		p, q = p-step, q-(step^1)
		dst[back] = max(a, b)
	}
	if len(src)%2 == 1 {
		dst[half] = src[j+(i-j)*tally.Bit(i <= p)]
	}
}

const networkSize = 8

// sortFew sorts up to networkSize items into dst, by Batcher's odd-even network.
func sortFew(dst, src []key) {
	const last = ^key(0)
	v := [networkSize]key{last, last, last, last, last, last, last, last}
	for i, x := range src {
		v[i%networkSize] = x
	}
	a, b, c, d, e, f, g, h := v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7]
	a, b = ordered(a, b)
	c, d = ordered(c, d)
	e, f = ordered(e, f)
	g, h = ordered(g, h)
	a, c = ordered(a, c)
	b, d = ordered(b, d)
	e, g = ordered(e, g)
	f, h = ordered(f, h)
	b, c = ordered(b, c)
	f, g = ordered(f, g)
	v[0], e = ordered(a, e)
	b, f = ordered(b, f)
	c, g = ordered(c, g)
	d, v[7] = ordered(d, h)
	c, e = ordered(c, e)
	d, f = ordered(d, f)
	v[1], v[2] = ordered(b, c)
	v[3], v[4] = ordered(d, e)
	v[5], v[6] = ordered(f, g)
	for i := range dst {
		dst[i] = v[i%networkSize]
	}
}

func ordered(a, b key) (key, key) { return min(a, b), max(a, b) }
