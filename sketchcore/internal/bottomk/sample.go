// Package bottomk samples a set by keeping its smallest hashes.
//
// Under one hash function, two sets are sampled at the same values. So the sample
// of their union, intersection or difference follows from their samples alone, as
// far up as both reach.
package bottomk

import (
	"math"
	"math/bits"
	"sort"

	"github.com/sqlsketch/sqlsketch/internal/tally"
	"github.com/sqlsketch/sqlsketch/sketchcore/internal/golomb"
)

// Sample is all of a set's hashes up to a limit. Its hashes never change, so
// copies share them. The zero value is the whole of the empty set.
type Sample struct {
	// Hashes rise, and none is above the limit.
	Hashes []uint64
	// unseen is how many of the 2^64 hashes are above the limit.
	unseen uint64
}

// NewSample returns the sample with some rising hashes, none above limit.
func NewSample(hashes []uint64, limit uint64) Sample { return Sample{hashes, ^limit} }

// Limit returns the highest hash of which the sample knows whether the set has it.
func (s Sample) Limit() uint64 { return ^s.unseen }

// Complete reports whether the sample is the whole set.
func (s Sample) Complete() bool { return s.unseen == 0 }

// Share returns the chance that a member of the set is in the sample.
func (s Sample) Share() float64 {
	if s.Complete() {
		return 1
	}
	return min(float64(s.Limit()+1), 1<<64-1<<11) / (1 << 64)
}

// UpTo returns the sample with a limit of at most the given one.
func (s Sample) UpTo(limit uint64) Sample {
	if limit >= s.Limit() {
		return s
	}
	n := sort.Search(len(s.Hashes), func(i int) bool { return s.Hashes[i] > limit })
	return NewSample(s.Hashes[:n], limit)
}

// Smallest returns the sample with at most k hashes, for k > 0. Its limit is just
// below the first hash left out, which makes k over the share an unbiased count.
func (s Sample) Smallest(k int) Sample {
	if len(s.Hashes) <= k {
		return s
	}
	return NewSample(s.Hashes[:k], s.Hashes[k]-1)
}

// Union returns the sample of the values in either set.
func Union(a, b Sample) Sample {
	a, b = a.UpTo(b.Limit()), b.UpTo(a.Limit())
	xs, ys := a.Hashes, b.Hashes
	switch {
	case len(xs) == 0:
		return b
	case len(ys) == 0:
		return a
	}
	// Which side comes next is a coin toss, so it takes no branch.
	out := make([]uint64, len(xs)+len(ys))
	i, j, n := 0, 0, 0
	for ; i < len(xs) && j < len(ys); n++ {
		x, y := xs[i], ys[j]
		out[n] = min(x, y)
		i, j = i+tally.Bit(x <= y), j+tally.Bit(y <= x)
	}
	return Sample{append(append(out[:n], xs[i:]...), ys[j:]...), a.unseen}
}

// Intersection returns the sample of the values in both sets.
func Intersection(a, b Sample) Sample { return filter(a, b, true) }

// Difference returns the sample of the values in a that aren't in b.
func Difference(a, b Sample) Sample { return filter(a, b, false) }

// filter keeps the hashes of a that b has, or those that it lacks.
func filter(a, b Sample, shared bool) Sample {
	a = a.UpTo(b.Limit())
	xs, ys := a.Hashes, b.Hashes
	out := make([]uint64, len(xs))
	i, j, n := 0, 0, 0
	for i < len(xs) && j < len(ys) {
		x, y := xs[i], ys[j]
		out[n] = x
		n += tally.Bit(x <= y) & tally.Bit((x == y) == shared)
		i, j = i+tally.Bit(x <= y), j+tally.Bit(y <= x)
	}
	if !shared {
		n += copy(out[n:], xs[i:])
	}
	return Sample{out[:n], a.unseen}
}

// gapOrder returns the order of Rice's code that suits n hashes up to limit.
func gapOrder(limit uint64, n int) uint { return uint(max(bits.Len64(limit/uint64(max(n, 1))), 1) - 1) }

// WriteHashes stores the gaps between the hashes, but not their number or the limit.
func (s Sample) WriteHashes(w *golomb.Writer) {
	order, next := gapOrder(s.Limit(), len(s.Hashes)), uint64(0)
	for _, hash := range s.Hashes {
		w.Rice(hash-next, order)
		next = hash + 1
	}
}

// ReadHashes reads what WriteHashes stored, and reports whether that is a sample.
func ReadHashes(r *golomb.Reader, n, limit uint64) (Sample, bool) {
	if n > math.MaxInt32 {
		return Sample{}, false
	}
	order := gapOrder(limit, int(n))
	if int64(n)*int64(order+1) > r.Left() {
		return Sample{}, false
	}
	hashes := make([]uint64, n)
	r.Rice(hashes, order)
	for i := 1; i < len(hashes); i++ {
		if hashes[i] += hashes[i-1] + 1; hashes[i] <= hashes[i-1] {
			return Sample{}, false
		}
	}
	return NewSample(hashes, limit), n == 0 || hashes[n-1] <= limit
}
