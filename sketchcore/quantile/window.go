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
func (w *window) count(xs []float64, m *mapping, outside *[windowRows]float64) (n int) {
	terms, shift := m.terms[:2*len(w.counts)], m.slotBits&63
	start := w.firstExponent<<fractionBits + 1 // a bucket has its upper edge
	for len(xs) > 0 {
		xs = countFours(w.counts, xs, terms, start, shift)
		few := xs[:min(len(xs), 4)]
		for _, x := range few {
			offset := math.Float64bits(x) - start
			if slot := offset >> shift; slot < uint64(len(terms)) {
				w.counts[(offset+terms[slot])>>shift]++
			} else {
				outside[n] = x
				n++
			}
		}
		xs = xs[len(few):]
	}
	return n
}

// countFours counts four rows at a time until one is outside the window, and returns the rest.
// It finds the four places before it changes any, for the reason that cells.addAll gives.
func countFours(counts []int64, xs []float64, terms []uint64, start uint64, shift uint) []float64 {
	shift &= 63
	slots := uint64(len(terms))
	for ; len(xs) >= 4; xs = xs[4:] {
		a, b := math.Float64bits(xs[0])-start, math.Float64bits(xs[1])-start
		c, d := math.Float64bits(xs[2])-start, math.Float64bits(xs[3])-start
		if a>>shift >= slots || b>>shift >= slots || c>>shift >= slots || d>>shift >= slots {
			break
		}
		a, b, c, d = a+terms[a>>shift], b+terms[b>>shift], c+terms[c>>shift], d+terms[d>>shift]
		counts[a>>shift]++
		counts[b>>shift]++
		counts[c>>shift]++
		counts[d>>shift]++
	}
	return xs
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
