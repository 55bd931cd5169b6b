// Package tower is a stack of counter arrays. A hash's leading zeros pick the
// level and its low bits the bucket, so each level has half the values of the
// one before. It is linear: towers add, subtract and fold exactly.
package tower

import (
	"math/bits"
	"slices"
)

// Tower holds 32-bit counters until Widen is called. The caller keeps the sums
// in range.
type Tower struct {
	narrow []int32
	wide   []int64
	width  uint // a level has 2^width buckets
	levels int
}

// New returns a tower of the given number of levels of 2^width buckets.
func New(width uint, levels int, wide bool) *Tower {
	t := &Tower{width: width, levels: levels}
	if wide {
		t.wide = make([]int64, levels<<width)
	} else {
		t.narrow = make([]int32, levels<<width)
	}
	return t
}

// Levels returns the number of levels.
func (t *Tower) Levels() int { return t.levels }

// Buckets returns the number of counters in a level.
func (t *Tower) Buckets() int { return 1 << t.width }

// Size returns the bytes that the tower holds on the heap.
func (t *Tower) Size() int { return 64 + 4*cap(t.narrow) + 8*cap(t.wide) }

// Clone returns an independent copy.
func (t *Tower) Clone() *Tower {
	return &Tower{slices.Clone(t.narrow), slices.Clone(t.wide), t.width, t.levels}
}

// Widen switches to 64-bit counters.
func (t *Tower) Widen() {
	if t.wide == nil {
		t.wide = make([]int64, len(t.narrow))
		addInto(t.wide, t.narrow, 1)
		t.narrow = nil
	}
}

// Resize adds empty levels at the deep end, or drops levels from it.
func (t *Tower) Resize(levels int) {
	if levels != t.levels {
		resized := New(t.width, levels, t.wide != nil)
		copy(resized.narrow, t.narrow)
		copy(resized.wide, t.wide)
		*t = *resized
	}
}

// Fold shrinks the levels to 2^width buckets, if they are larger.
func (t *Tower) Fold(width uint) {
	if width < t.width {
		folded := New(width, t.levels, t.wide != nil)
		folded.Merge(t, 1)
		*t = *folded
	}
}

// floor is the bit that sends every deeper hash to the last level.
func (t *Tower) floor() uint64 { return 1 << (64 - t.levels) }

// Add adds w to a hash's counter.
func (t *Tower) Add(hash uint64, w int64) {
	i := bits.LeadingZeros64(hash|t.floor())<<t.width | int(hash)&(1<<t.width-1)
	if t.wide != nil {
		t.wide[i] += w
	} else {
		t.narrow[i] += int32(w)
	}
}

// AddAll adds w, which is 1 or -1, to the counter of each hash.
func (t *Tower) AddAll(hashes []uint64, w int64) {
	if t.wide != nil {
		addAll(t.wide, hashes, t.floor(), t.width, w)
	} else {
		hashes = addVector(t.narrow, hashes, t.floor(), t.width, int32(w))
		addAll(t.narrow, hashes, t.floor(), t.width, int32(w))
	}
}

type counter interface{ int32 | int64 }

func addAll[C counter](counters []C, hashes []uint64, floor uint64, width uint, w C) {
	buckets := uint64(1) << width
	if uint64(len(counters)) == buckets {
		for _, h := range hashes {
			counters[h&(buckets-1)] += w
		}
		return
	}
	for _, h := range hashes {
		counters[uint64(bits.LeadingZeros64(h|floor))*buckets+h&(buckets-1)] += w
	}
}

// Merge adds sign times o, which must have no more levels than t, and no
// fewer buckets.
func (t *Tower) Merge(o *Tower, sign int64) {
	n := t.Buckets()
	for from := 0; from < o.levels<<o.width; from += n {
		to := from >> o.width << t.width
		switch {
		case t.wide != nil && o.wide != nil:
			addInto(t.wide[to:], o.wide[from:from+n], sign)
		case t.wide != nil:
			addInto(t.wide[to:], o.narrow[from:from+n], sign)
		case o.wide != nil:
			addInto(t.narrow[to:], o.wide[from:from+n], int32(sign))
		default:
			addInto(t.narrow[to:], o.narrow[from:from+n], int32(sign))
		}
	}
}

func addInto[D, S counter](dst []D, src []S, sign D) {
	dst = dst[:len(src)]
	for i, c := range src {
		dst[i] += sign * D(c)
	}
}

// Level copies level j into dst, whose length must be Buckets, and returns it.
func (t *Tower) Level(j int, dst []int64) []int64 {
	if t.wide != nil {
		copy(dst, t.wide[j<<t.width:])
		return dst
	}
	for i, c := range t.narrow[j<<t.width:][:len(dst)] {
		dst[i] = int64(c)
	}
	return dst
}

// Total returns the sum of level j's counters.
func (t *Tower) Total(j int) int64 {
	if t.wide != nil {
		return total(t.wide[j<<t.width:][:t.Buckets()])
	}
	return total(t.narrow[j<<t.width:][:t.Buckets()])
}

func total[C counter](counters []C) (sum int64) {
	for ; len(counters) >= 4; counters = counters[4:] {
		sum += int64(counters[0]) + int64(counters[1]) + int64(counters[2]) + int64(counters[3])
	}
	return sum
}

// SetLevel is the inverse of Level.
func (t *Tower) SetLevel(j int, src []int64) {
	if t.wide != nil {
		copy(t.wide[j<<t.width:], src)
		return
	}
	dst := t.narrow[j<<t.width:][:len(src)]
	for i, c := range src {
		dst[i] = int32(c)
	}
}
