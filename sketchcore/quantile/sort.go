package quantile

import (
	"slices"
	"sync"
)

// Sorting is most of what a row costs until the sampler takes over, and on
// random data a comparison sort spends its time on mispredicted branches. This
// is a merge sort whose comparisons all compile to conditional moves, for the CPUs
// and the sizes that sortVector leaves to it.

var scratchPool = sync.Pool{New: func() any { return new([]key) }}

// takeScratch returns n keys of any value, to be put back in the pool.
func takeScratch(n int) *[]key {
	scratch := scratchPool.Get().(*[]key)
	*scratch = slices.Grow((*scratch)[:0], n)[:n]
	return scratch
}

// sortTail sorts a, whose first n items are in order already.
func sortTail(a []key, n int) {
	if n == len(a) {
		return
	}
	if len(a) <= networkSize {
		sortFew(a, a)
		return
	}
	scratch := takeScratch(len(a) - n)
	defer scratchPool.Put(scratch)
	tail := *scratch
	copy(tail, a[n:])
	if !slices.IsSorted(tail) && !sortVector(tail) {
		sortInto(tail, a[n:])
	}
	mergeInto(a[:n], tail)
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
		step := count(b < a)
		i, j = i+(step^1), j+step
		dst[front] = min(a, b)

		a, b = src[p], src[q]
		step = count(b < a)
		p, q = p-step, q-(step^1)
		dst[back] = max(a, b)
	}
	if len(src)%2 == 1 {
		dst[half] = src[j+(i-j)*count(i <= p)]
	}
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

// mergeInto merges b into a, which must have the capacity, and returns the result.
func mergeInto(a, b []key) []key {
	i, j := len(a)-1, len(b)-1
	a = a[:len(a)+len(b)]
	if i < 0 || j < 0 || a[i] <= b[0] {
		copy(a[i+1:], b)
		return a
	}
	if mergeVector(a, a[:i+1], b) {
		return a
	}
	for i >= 0 && j >= 0 {
		x, y := a[i], b[j]
		a[i+j+1] = max(x, y)
		step := count(y < x)
		i, j = i-step, j-1+step
	}
	copy(a, b[:j+1])
	return a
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
