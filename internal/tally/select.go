package tally

import (
	"math/bits"
	"slices"
)

// Select returns what xs[rank] would be if xs were sorted, and reorders xs.
// It is Hoare's selection with partitions that don't branch on the data, and
// it sorts what is left if the pivots keep being bad.
func Select[T int64 | uint64 | float64](xs []T, rank int) T {
	for tries := 2 * bits.Len(uint(len(xs))); len(xs) > 12 && tries > 0; tries-- {
		a, b, c := xs[len(xs)/4], xs[len(xs)/2], xs[len(xs)/4*3]
		pivot := max(min(a, b), min(max(a, b), c))
		less := 0
		for i, x := range xs {
			xs[i], xs[less] = xs[less], x
			less += Bit(x < pivot)
		}
		if rank < less {
			xs = xs[:less]
			continue
		}
		xs, rank = xs[less:], rank-less
		equal := 0
		for i, x := range xs {
			xs[i], xs[equal] = xs[equal], x
			equal += Bit(x == pivot)
		}
		if rank < equal {
			return pivot
		}
		xs, rank = xs[equal:], rank-equal
	}
	slices.Sort(xs)
	return xs[rank]
}

// SumPositive returns the sum of some weights, and whether each is from 1 to 2^32,
// as counts are. They then need no check one by one.
func SumPositive(weights []int64) (sum int64, ok bool) {
	var every uint64
	for _, w := range weights {
		sum += w
		every |= uint64(w - 1)
	}
	return sum, every < 1<<32 && len(weights) < 1<<30
}
