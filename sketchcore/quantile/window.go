package quantile

import (
	"iter"
	"math"
	"slices"

	"github.com/sqlsketch/sqlsketch/internal/tally"
)

// window has a plain counter for each bucket of a few octaves of positive numbers, which
// is several times as quick as a hash table.
type window struct {
	firstExponent uint64 // as a float64 stores it
	counts        []int64
}

// A window has at most so many octaves, and beyond one octave at most so many buckets.
const maxWindowOctaves, maxWindowBuckets = 32, 1 << 15

// windowAround returns an empty window for numbers like these.
func windowAround(xs []float64, m *mapping) window {
	const stride, spareOctaves, lastExponent = 31, 3, 2046
	var exponents []int
	for i := 0; i < len(xs); i += stride {
		if isOrdinary(math.Float64bits(xs[i])) {
			exponents = append(exponents, int(math.Float64bits(xs[i])>>fractionBits))
		}
	}
	if len(exponents) == 0 {
		exponents = append(exponents, 1023)
	}
	slices.Sort(exponents)
	most := max(min(maxWindowOctaves, maxWindowBuckets>>m.scale), 1)
	first := max(exponents[0]-spareOctaves, exponents[len(exponents)/2]-most/2, 1)
	last := min(exponents[len(exponents)-1]+spareOctaves, first+most-1, lastExponent)
	return window{uint64(first), make([]int64, (last-first+1)<<m.scale)}
}

// count copies the numbers that are outside the window, and returns how many those are.
func (w *window) count(xs []float64, m *mapping, outside *[256]float64) (n int) {
	counts, slots, scale := w.counts, m.slots, m.scale&63
	start := w.firstExponent<<fractionBits + 1 // a bucket has its upper edge
	for _, x := range xs {
		offset := math.Float64bits(x) - start
		fraction := offset & fractionMask
		s := &slots[fraction>>((fractionBits-1-scale)&63)]
		if i := offset>>fractionBits<<scale + uint64(s.bucket) + uint64(tally.Bit(fraction >= s.edge)); i < uint64(len(counts)) {
			counts[i]++
		} else {
			outside[uint8(n)] = x
			n++
		}
	}
	return n
}

// all yields the buckets that have rows.
func (w *window) all(scale int) iter.Seq2[bucket, int64] {
	return func(yield func(bucket, int64) bool) {
		first := firstWideBucket + (int64(w.firstExponent)-1023-lowestExponent)<<scale
		for i, n := range w.counts {
			if n > 0 && !yield(first+int64(i), n) {
				return
			}
		}
	}
}
