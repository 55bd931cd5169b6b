package quantile

import (
	"math"
	"slices"
)

// window has a plain counter for each bucket of a few octaves of positive numbers, which
// is several times as quick as a hash table.
type window struct {
	firstExponent uint64 // as a float64 stores it
	counts        []int64
}

// windowOctaves returns the most octaves that a window has at a scale.
func windowOctaves(scale uint) int {
	const maxOctaves, maxBuckets = 32, 1 << 15
	return max(min(maxOctaves, maxBuckets>>scale), 1)
}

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
	most := windowOctaves(m.scale)
	first := max(exponents[0]-spareOctaves, exponents[len(exponents)/2]-most/2, 1)
	last := min(exponents[len(exponents)-1]+spareOctaves, first+most-1, lastExponent)
	return window{uint64(first), make([]int64, (last-first+1)<<m.scale)}
}

// windowRows is the most rows that count takes.
const windowRows = 256

// count copies the numbers that are outside the window, and returns how many those are.
// Like cells.addAll, it finds every row's place before it changes any.
func (w *window) count(xs []float64, m *mapping, outside *[windowRows]float64) (n int) {
	var places [windowRows]uint16
	terms, shift := m.terms[:2*len(w.counts)], m.slotBits&63
	start := w.firstExponent<<fractionBits + 1 // a bucket has its upper edge
	for i, x := range xs {
		offset := math.Float64bits(x) - start
		if slot := offset >> shift; slot < uint64(len(terms)) {
			places[uint8(i)] = uint16((offset + terms[slot]) >> shift)
		} else {
			outside[uint8(n)] = x
			n++
		}
	}
	// The rows that have no place are counted in the first, and taken back.
	counts, rounded := w.counts, (len(xs)+3)&^3
	for i := 0; i < rounded; i += 4 {
		four := places[uint8(i)&^3:]
		a, b, c, d := four[0], four[1], four[2], four[3]
		counts[a]++
		counts[b]++
		counts[c]++
		counts[d]++
	}
	counts[0] -= int64(n + rounded - len(xs))
	return n
}

// first returns the bucket of the first counter.
func (w *window) first(scale int) bucket {
	return firstWideBucket + (int64(w.firstExponent)-1023-lowestExponent)<<scale
}

// counter returns nil for a bucket that is outside the window.
func (w *window) counter(b bucket, scale int) *int64 {
	if i := uint64(b - w.first(scale)); i < uint64(len(w.counts)) {
		return &w.counts[i]
	}
	return nil
}
